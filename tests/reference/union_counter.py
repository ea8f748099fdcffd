"""Kin through a union, one ego and one moment at a time, as docs/unions.md defines them."""

import math
from functools import cache
from typing import NamedTuple


class Union(NamedTuple):
    woman: int
    man: int
    start: float
    end: float
    is_separation: bool


class PlainKin:
    """Every date is known. A parent who is not on record is -1."""

    def __init__(self, mother, father, birth, death, unions, siblings_share):
        self.mother, self.father, self.birth, self.death = mother, father, birth, death
        self.unions, self.siblings_share = unions, siblings_share
        self.ties, self.children = cache(self.ties), cache(self.children)

    def parents(self, person):
        return {self.mother[person], self.father[person]} - {-1}

    def children(self, person):
        return {each for each in range(len(self.birth)) if person in self.parents(each)}

    def siblings(self, person, share=None):
        by_mother, by_father = (self.children(x[person]) for x in (self.mother, self.father))
        return {
            "mother": by_mother,
            "either": by_mother | by_father,
            "both": by_mother & by_father,
        }[share or self.siblings_share] - {person}

    def partners(self, people):
        """Pairs of a partner of any of them, and the union."""
        return [
            (other, union)
            for union in self.unions
            for one, other in ((union.woman, union.man), (union.man, union.woman))
            if one in people
        ]

    def ties(self, ego, relation):
        """Pairs of a person and a union through which that person may be such kin."""

        def onward(ties, step):
            return [(kin, union) for person, union in ties for kin in step(person)]

        def without(ties, people):
            return [(kin, union) for kin, union in ties if kin not in {ego, *people}]

        own, parents, children = self.partners({ego}), self.parents(ego), self.children(ego)
        stepparents = without(self.partners(parents), parents)
        by_siblings = onward(own, self.siblings) + self.partners(self.siblings(ego))
        return {
            "partner": own,
            "former_partners": own,
            "parents_in_law": without(onward(own, self.parents), parents),
            "children_in_law": without(self.partners(children), children),
            "siblings_in_law": without(by_siblings, self.siblings(ego, "either")),
            "stepparents": stepparents,
            "stepchildren": without(onward(own, self.children), children),
            "stepsiblings": without(
                onward(stepparents, self.children), self.siblings(ego, "either")
            ),
        }[relation]

    def _holds(self, relation, union, time, just_before):
        """With `just_before`, what ends at that very time has not ended yet."""

        def is_past(moment):
            return moment < time if just_before else moment <= time

        separation = union.end if union.is_separation else math.inf
        if relation == "former_partners":
            again = [x for x in self.unions if x[:2] == union[:2] and x.start > union.start]
            return separation <= time and not any(is_past(each.start) for each in again)
        return union.start <= time and not is_past(
            union.end if relation == "partner" else separation
        )

    def kin(self, ego, relation, status, age):
        born = self.birth[ego]
        now, found = born + age, set()
        for kin, union in self.ties(ego, relation):
            birth, death = self.birth[kin], self.death[kin]
            if union.end < max(born, birth):
                continue
            if status == "living":
                counts = birth <= now < death and self._holds(relation, union, now, False)
            else:
                # On the date of ego's birth, only a twin's death or the mother's comes after it.
                is_close = birth == born or kin == self.mother[ego]
                is_since = born < death or (born == death and is_close)
                counts = is_since and death <= now and self._holds(relation, union, death, True)
            if counts:
                found.add(kin)
        return found
