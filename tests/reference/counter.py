"""A plain kin counter, short enough to trust on sight. The fast one has to match it."""

import math
from collections import defaultdict

SAME_TIME = 1e-9


class PlainPedigree:
    """Lists by row: the mother's row or -1, birth, and death (inf if alive; NaN if unknown)."""

    def __init__(self, mother, birth, death):
        self.mother, self.birth, self.death = list(mother), list(birth), list(death)
        self.daughters = defaultdict(list)
        for woman, her_mother in enumerate(self.mother):
            self.daughters[her_mother].append(woman)

    def kin(self, ego, relation):
        """Her kin's rows, or None if it cannot be known who they are."""
        line, ancestor = None, ego
        for _ in range(relation.up):
            line, ancestor = ancestor, self.mother[ancestor]
            if ancestor < 0:
                return None
        if relation.down == 0:
            return [ancestor]
        kin = [woman for woman in self.daughters[ancestor] if woman != line]
        if relation.side != "both":
            if any(math.isnan(self.birth[woman]) for woman in [line, *kin]):
                return None
            older = relation.side == "older"
            kin = [w for w in kin if ((self.birth[w], w) < (self.birth[line], line)) == older]
        for _ in range(relation.down - 1):
            kin = [daughter for woman in kin for daughter in self.daughters[woman]]
        return kin

    def counted(self, ego, relation, status, age):
        """The kin who have the status when ego is of that exact age, or None if unknown."""
        kin = self.kin(ego, relation)
        if kin is None:
            return None
        low, high = relation.age_range
        needs_birth = relation.down > 0 or (low, high) != (0, math.inf)
        if needs_birth and any(math.isnan(self.birth[woman]) for woman in kin):
            return None
        if status != "ever_born" and any(math.isnan(self.death[woman]) for woman in kin):
            return None
        now = self.birth[ego] + age + SAME_TIME
        if status == "recently_lost":
            kin = [w for w in kin if self.death[w] > now - 1]
        if status in ("lost", "recently_lost"):
            if (low, high) != (0, math.inf):
                kin = [w for w in kin if low <= self.death[w] - self.birth[w] + SAME_TIME < high]
            return [w for w in kin if self.died_since_birth_of(ego, w) and self.death[w] <= now]
        if needs_birth:
            kin = [w for w in kin if low <= now - self.birth[w] < high]
        return kin if status == "ever_born" else [w for w in kin if self.death[w] > now]

    def died_since_birth_of(self, ego, woman):
        if woman == self.mother[ego] or self.birth[woman] > self.birth[ego] - SAME_TIME:
            return self.death[woman] > self.birth[ego] - SAME_TIME
        return self.death[woman] > self.birth[ego] + SAME_TIME

    def counts(self, egos, relation, status, age, end):
        """The count of each ego who is alive and observed at that age, and whose count is known."""
        seen = [
            ego
            for ego in egos
            if self.death[ego] > self.birth[ego] + age + SAME_TIME
            and self.birth[ego] + age <= end + SAME_TIME
        ]
        kin = {ego: self.counted(ego, relation, status, age) for ego in seen}
        return {ego: len(each) for ego, each in kin.items() if each is not None}


class PlainFamily:
    """Both sexes, with kin as sets. `sex` is "female", "male" or None, and `left` a time or inf."""

    def __init__(self, mother, father, sex, birth, death, left, recorded_only=False):
        self.parents = {"female": list(mother), "male": list(father)}
        self.sex, self.birth, self.death, self.left = map(list, (sex, birth, death, left))
        self.recorded_only = recorded_only
        self.children = defaultdict(set)
        for child, parents in enumerate(zip(mother, father, strict=True)):
            for parent in set(parents) - {-1}:
                self.children[parent].add(child)

    def shared(self, one, other):
        return {role for role, of in self.parents.items() if of[one] == of[other] >= 0}

    def kin(self, ego, path):
        """The kin on record; whether there may be others; and whose later children would count."""
        people, doubtful, bearing = {ego}, False, set()
        for step in path.steps:
            wanted = {sex.name.lower() for sex in step.sexes}
            if step.to == "parent":
                people = {self.parents[role][each] for each in people for role in wanted}
                doubtful |= -1 in people and not self.recorded_only
                people -= {-1}
                continue
            if step.to == "child":
                bearing |= people
                people = {child for each in people for child in self.children[each]}
            else:
                found = [self.siblings(each, step) for each in people]
                people = set().union(*(siblings for siblings, _, _ in found))
                doubtful |= any(doubt for _, doubt, _ in found)
                bearing |= {each for _, _, of in found for each in of if step.side != "older"}
            if len(wanted) == 1:
                doubtful |= any(self.sex[each] is None for each in people)
                people = {each for each in people if self.sex[each] in wanted}
        return people - {ego} - self.nearer(ego, path), doubtful, bearing

    def nearer(self, ego, path):
        """Nearer kin of the same generation: for second cousins, first cousins and siblings."""
        if not path.across or path.is_matrilineal:
            return set()
        kinds = type(path.across.siblings)
        shared = kinds.ANY if kinds.PATERNAL_HALF in path.across.siblings else kinds.SAME_MOTHER
        anyone = path.across._replace(side="both", siblings=shared)
        found = set()
        for less in range(1, min(path.up, path.down) + 1):
            up, down, people = path.up - less, path.down - less, {ego}
            turns = bool(up and down)
            for _ in range(up - turns):
                people = {of[each] for each in people for of in self.parents.values()} - {-1}
            if turns:
                people = {sibling for each in people for sibling in self.siblings(each, anyone)[0]}
            for _ in range(down - turns):
                people = {child for each in people for child in self.children[each]}
            found |= people
        return found

    def siblings(self, person, step):
        kinds = {
            "FULL": {"female", "male"},
            "MATERNAL_HALF": {"female"},
            "PATERNAL_HALF": {"male"},
        }
        wanted = [kinds[kind.name] for kind in step.siblings]
        # Which parent's children are searched, and whether the other parent tells them apart.
        through, told_apart = {
            "FULL": (["female"], True),
            "MATERNAL_HALF": (["female"], True),
            "PATERNAL_HALF": (["male"], True),
            "HALF": (["female", "male"], True),
            "SAME_MOTHER": (["female"], False),
            "SAME_FATHER": (["male"], False),
            "ANY": (["female", "male"], False),
        }[step.siblings.name]
        parents = {self.parents[role][person] for role in through}
        others = {child for parent in parents for child in self.children[parent]} - {person}
        doubtful = -1 in parents or (
            told_apart and any(of[x] < 0 for of in self.parents.values() for x in {person, *others})
        )
        siblings = {each for each in others if self.shared(person, each) in wanted}
        if step.side != "both":
            place = {each: (self.birth[each], each) for each in {person, *siblings}}
            siblings = {x for x in siblings if (place[x] < place[person]) == (step.side == "older")}
        return siblings, doubtful and not self.recorded_only, parents - {-1}

    def count(self, ego, relations, status, age):
        """Of the kin in any of the (path, ages), each once. None if it cannot be known."""
        born, counted = self.birth[ego], set()
        now = born + age
        for path, (low, high) in relations:
            kin, doubtful, watched = self.kin(ego, path)
            if status != "ever_born":
                watched |= kin
                doubtful |= any(math.isnan(self.death[each]) for each in kin)
            if doubtful or any(self.left[each] < now for each in watched):
                return None
            for each in kin:
                birth, death = self.birth[each], self.death[each]
                if status in ("lost", "recently_lost"):
                    at_birth = each == self.parents["female"][ego] or birth >= born
                    since = death > born or (death == born and at_birth)
                    since &= status == "lost" or death > now - 1
                    counts = since and death <= now and low <= death - birth < high
                else:
                    counts = low <= now - birth < high and (status == "ever_born" or death > now)
                counted |= {each} if counts else set()
        return len(counted)
