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
        if status == "lost":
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
