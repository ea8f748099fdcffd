"""A relation as a path from ego: steps to a parent, a sibling or a child, each with a sex.

The counter and the theory both walk these steps, so neither has code for a particular kind of kin.
"""

import math
from collections.abc import Iterable, Iterator
from enum import IntFlag
from typing import Literal, NamedTuple

MAX_UP = 6
MAX_DOWN = 8

Side = Literal["older", "younger", "both"]
AgeRange = tuple[float, float]  # from the first exact age, up to but not at the second
ANY_AGE: AgeRange = (0, math.inf)


class Sex(IntFlag):
    """One person's sex, or the set of sexes that a step accepts."""

    FEMALE = 1
    MALE = 2
    UNKNOWN = 4
    KNOWN = FEMALE | MALE
    EITHER = FEMALE | MALE | UNKNOWN

    @property
    def label(self) -> str:
        return str(self.name).lower()


class Siblings(IntFlag):
    """The kinds of sibling that a step across accepts."""

    FULL = 1
    MATERNAL_HALF = 2
    PATERNAL_HALF = 4
    SAME_MOTHER = FULL | MATERNAL_HALF
    SAME_FATHER = FULL | PATERNAL_HALF
    HALF = MATERNAL_HALF | PATERNAL_HALF
    ANY = FULL | HALF


class Step(NamedTuple):
    to: Literal["parent", "sibling", "child", "partner", "former_partner"]
    sex: Sex = Sex.FEMALE
    side: Side = "both"  # a sibling is older or younger than the person that the step starts from
    siblings: Siblings = Siblings.SAME_MOTHER

    @property
    def sexes(self) -> list[Sex]:
        return [sex for sex in (Sex.FEMALE, Sex.MALE) if sex & self.sex]


class KinPath(NamedTuple):
    """Steps up to ancestors, at most one across to a sibling, and then steps down.

    One step to a partner may join two such paths. `up` and `down` are for paths without it.
    """

    steps: tuple[Step, ...] = ()

    @classmethod
    def of(cls, up: int, down: int, side: Side = "both", sex: Sex = Sex.FEMALE) -> "KinPath":
        """Up to a common ancestor, then down a branch other than ego's, through one `sex`."""
        turns = bool(up and down)
        return cls(
            (Step("parent", sex & Sex.KNOWN),) * (up - turns)
            + (Step("sibling", sex, side),) * turns
            + (Step("child", sex),) * (down - turns)
        )

    @property
    def up(self) -> int:
        """Generations up to the common ancestor."""
        return sum(step.to in ("parent", "sibling") for step in self.steps)

    @property
    def down(self) -> int:
        """Generations down from the common ancestor."""
        return sum(step.to in ("child", "sibling") for step in self.steps)

    @property
    def across(self) -> Step | None:
        return next((step for step in self.steps if step.to == "sibling"), None)

    @property
    def side(self) -> Side:
        return self.across.side if self.across else "both"

    @property
    def union_step(self) -> int | None:
        """The place of the step to a partner, if there is one."""
        return next((n for n, step in enumerate(self.steps) if step.to.endswith("partner")), None)

    def passes_a_father(self, ego: Sex) -> bool:
        """Whether any of its links can be a man's fatherhood."""
        before = (ego, *(step.sex for step in self.steps))
        return any(
            Sex.MALE in (step.sex if step.to == "parent" else last)
            for step, last in zip(self.steps, before, strict=False)
            if step.to != "sibling"
        )

    @property
    def is_ancestor(self) -> bool:
        return all(step.to == "parent" for step in self.steps)

    @property
    def is_matrilineal(self) -> bool:
        return (
            all(
                step.sex == Sex.FEMALE and step.siblings == Siblings.SAME_MOTHER
                for step in self.steps
            )
            and self.union_step is None
        )

    @property
    def shape(self) -> tuple[str, ...]:
        return tuple(step.to for step in self.steps)

    @property
    def without_first(self) -> "KinPath":
        return KinPath(self.steps[1:])

    @property
    def without_last(self) -> "KinPath":
        return KinPath(self.steps[:-1])

    def with_step(self, place: int, step: Step) -> "KinPath":
        steps = list(self.steps)
        steps[place] = step
        return KinPath(tuple(steps))

    def on_side(self, side: Side) -> "KinPath":
        return KinPath(
            tuple(step._replace(side=side) if step.to == "sibling" else step for step in self.steps)
        )


Member = tuple[KinPath, AgeRange]


def disjoint(members: Iterable[Member]) -> tuple[Member, ...]:
    """The same kin, as members that do not overlap and that each lie on one side of ego's line."""
    sided = {
        (path.on_side(side), ages)
        for path, ages in members
        for side in ("older", "younger")
        if path.side in (side, "both")
    }
    kept: list[Member] = []
    # The widest come first, so that they are not cut up by the narrow ones that they contain.
    for member in sorted(sided, key=lambda each: (-_width(each[0]), each)):
        parts = [member]
        for earlier in kept:
            parts = [rest for part in parts for rest in _without(part, earlier)]
        kept += parts
    merged: list[Member] = []
    for path, (low, high) in sorted(kept, key=lambda each: (each[0].up, each[0].down, each)):
        if merged and merged[-1][0] == path and merged[-1][1][1] == low:
            low = merged.pop()[1][0]
        merged.append((path, (low, high)))
    return tuple(merged)


def _width(path: KinPath) -> int:
    return math.prod(step.sex.bit_count() * step.siblings.bit_count() for step in path.steps)


def _without(member: Member, other: Member) -> Iterator[Member]:
    """Peel off, one choice at a time, the parts of `member` that lie outside `other`."""
    (path, (low, high)), (other_path, (first, last)) = member, other
    pairs = list(zip(path.steps, other_path.steps, strict=False))
    if (
        (path.shape, path.side) != (other_path.shape, other_path.side)
        or not all(a.sex & b.sex and a.siblings & b.siblings for a, b in pairs)
        or max(low, first) >= min(high, last)
    ):
        yield member
        return
    for place, (step, theirs) in enumerate(pairs):
        if outside := step.sex & ~theirs.sex:
            yield path.with_step(place, step._replace(sex=outside)), (low, high)
        step = step._replace(sex=step.sex & theirs.sex)
        if others := step.siblings & ~theirs.siblings:
            yield path.with_step(place, step._replace(siblings=others)), (low, high)
        path = path.with_step(place, step._replace(siblings=step.siblings & theirs.siblings))
    yield from ((path, ages) for ages in ((low, first), (last, high)) if ages[0] < ages[1])
