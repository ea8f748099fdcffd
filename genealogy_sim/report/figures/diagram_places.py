"""Where each relation stands in the kinship diagram, and which are shown where some overlap."""

from typing import NamedTuple

from genealogy_sim.kinship import ANY_AGE, Sex, Siblings, Side
from genealogy_sim.report.figures import choice

_NEAREST_WITH_SIDES = 2  # steps up; the branches of further kin take the room that sides need


class Place(NamedTuple):
    up: int
    down: int
    side: Side = "both"
    line: Sex = Sex.KNOWN  # of the parent through whom ego is related, where that is one parent

    @property
    def whole(self) -> "Place":
        return Place(self.up, self.down)

    @property
    def is_collateral(self) -> bool:
        return bool(self.up and self.down)

    @property
    def column(self) -> float:
        """Older lines and the mother's stand to the left; younger and the father's, far right."""
        across = self.up * self.is_collateral
        if self.line != Sex.KNOWN:
            return (across + 0.2) * (-1 if self.line == Sex.FEMALE else 1)
        return {"older": -across, "both": max(across - 0.5, 0), "younger": across}[self.side]


def place_of(name: str, sexes: str) -> tuple[Place, Sex] | None:
    """With the sex of the kin. None for groups, kin by marriage, and kin chosen in other ways."""
    found, path = choice.named(name, sexes), choice.path_named(name, sexes)
    if not (found and path) or found.ages != ANY_AGE:
        return None
    place = Place(path.up, path.down, path.side)
    if sexes != "both":
        return place, Sex.KNOWN
    each_sex = [step.sex & Sex.KNOWN for step in path.steps]
    if path.steps[0].to == "parent":
        place, each_sex[0] = place._replace(line=each_sex[0]), Sex.KNOWN
    is_plain = (
        path.shape == path.of(path.up, path.down).shape
        and all(sex == Sex.KNOWN for sex in each_sex[:-1])
        and all(step.siblings == Siblings.SAME_MOTHER for step in path.steps)
        and (place.side == "both" or place.line == Sex.KNOWN)
    )
    return (place, each_sex[-1]) if is_plain else None


def placed(names: list[str], sexes: str) -> dict[Place, list[str]]:
    """Nobody stands twice: a relation is whole, or by the parents' sides, or by older and younger.

    A place has one box for both sexes if that was counted, and else one for each sex that was.
    """
    known: dict[Place, dict[Sex, str]] = {}
    for name in names:
        if found := place_of(name, sexes):
            known.setdefault(found[0], {}).setdefault(found[1], name)
    has_room = all(each.up <= _NEAREST_WITH_SIDES for each in known if each.is_collateral)

    def share(places: list[Place]) -> float:
        """How much of the relation these parts of it cover."""
        covered = (len({sex for of in known.get(each, ()) for sex in of}) for each in places)
        return sum(covered) / len(places)

    shown = []
    for whole in dict.fromkeys(each.whole for each in known):
        lines = [whole._replace(line=sex) for sex in (Sex.FEMALE, Sex.MALE)]
        sides = [whole._replace(side="older"), whole._replace(side="younger")]
        ways = [lines, sides, [whole]] if has_room else [lines, [whole], sides]
        shown += [each for each in max(ways, key=share) if each in known]
    return {
        each: [known[each][Sex.KNOWN]]
        if Sex.KNOWN in known[each]
        else [name for _, name in sorted(known[each].items())]
        for each in shown
    }
