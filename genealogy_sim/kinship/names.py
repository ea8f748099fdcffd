"""Relations on the female line, and their names."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship.paths import ANY_AGE, MAX_DOWN, MAX_UP, AgeRange, KinPath, Side


@dataclass(frozen=True, kw_only=True)
class Relation:
    """A kind of kin on the female line, given by its steps. It can be used in place of a name.

    The steps go up from ego to an ancestor, and then down through that ancestor's other daughters.

    Args:
        up: The number of generations up to the common ancestor.
        down: The number of generations down from her.
        side: `"older"` or `"younger"` keeps only the branches that start with an older, or a
            younger, sister of ego or of ego's ancestor.
        min_age: The youngest completed age of the kin. For lost kin, it is the age at death.
        max_age: The oldest completed age, in the same sense.

    Example:
        >>> gs.Relation(up=2, down=2, side="older").name
        'cousins_via_older_aunts'
    """

    up: int
    down: int
    side: Side = "both"
    min_age: int = 0
    max_age: int | None = None

    def __post_init__(self) -> None:
        if self.up not in range(MAX_UP + 1) or self.down not in range(MAX_DOWN + 1):
            raise InputError(
                f"A relation goes 0 to {MAX_UP} whole steps up and 0 to {MAX_DOWN} down, "
                f"not {self.up} up and {self.down} down. Choose a closer relative."
            )
        if self.up == self.down == 0:
            raise InputError("No steps up and none down is ego herself. Give at least one step.")
        if self.side not in ("older", "younger", "both"):
            raise InputError(f"side is 'older', 'younger' or 'both', not {self.side!r}.")
        if self.side != "both" and not (self.up and self.down):
            raise InputError("Only kin reached by steps both up and down have a side. Remove it.")
        _checked(self.age_range)

    @property
    def age_range(self) -> AgeRange:
        return (self.min_age, math.inf if self.max_age is None else self.max_age + 1)

    @property
    def path(self) -> KinPath:
        return KinPath.of(self.up, self.down, self.side)

    @property
    def name(self) -> str:
        name = plain_name(self.up, self.down)
        if self.side != "both" and self.down == 1:
            name = f"{self.side}_{name}"
        elif self.side != "both":
            name = f"{name}_via_{self.side}_{plain_name(self.up, 1)}"
        return name + age_suffix(self.age_range)


class Words(NamedTuple):
    """What the closest kin of one sex, or of either, are called."""

    parents: str = "mother"
    children: str = "daughters"
    siblings: str = "sisters"
    siblings_children: str = "nieces"
    parents_siblings: str = "aunts"


def plain_name(up: int, down: int, words: Words = Words()) -> str:  # noqa: B008 (it is immutable)
    if up == 0:
        return "great_" * (down - 2) + "grand" * (down > 1) + words.children
    if down == 0:
        return "great_" * (up - 2) + "grand" * (up > 1) + words.parents
    if up == 1:
        return words.siblings if down == 1 else "great_" * (down - 2) + words.siblings_children
    if down == 1:
        return "great_" * (up - 2) + words.parents_siblings
    name = ("", "second_", "third_", "fourth_", "fifth_")[min(up, down) - 2] + "cousins"
    if up == down:
        return name
    times = ("once", "twice", "three_times", "four_times", "five_times", "six_times")
    return f"{name}_{times[abs(up - down) - 1]}_removed_{'up' if up > down else 'down'}"


@cache
def named_relations() -> dict[str, Relation]:
    sides: tuple[Side, ...] = ("both", "older", "younger")
    relations = [
        Relation(up=up, down=down, side=side)
        for up in range(MAX_UP + 1)
        for down in range(MAX_DOWN + 1)
        for side in (sides if up and down else sides[:1])
        if up or down
    ]
    return {each.name: each for each in relations} | {"first_cousins": Relation(up=2, down=2)}


def _checked(ages: AgeRange) -> AgeRange:
    if not 0 <= ages[0] < ages[1] or any(age % 1 > 0 for age in ages):
        raise InputError(
            "Give the limits on the ages of kin as whole years from 0, with the lower one first."
        )
    return ages


def age_suffix(ages: AgeRange) -> str:
    low, high = ages
    if high == math.inf:
        return f"_over_{low}" if low else ""
    return f"_aged_{low}_to_{high - 1}" if low else f"_under_{high}"


def stem_and_ages(given: str) -> tuple[str, AgeRange]:
    """A name in lower case with underscores, and apart from it the ages that its suffix keeps."""
    name = re.sub(r"[\s-]+", "_", str(given).strip().lower())
    limit = re.fullmatch(r"(.+)_(?:under_(\d+)|over_(\d+)|aged_(\d+)_to_(\d+))", name)
    if not limit:
        return name, ANY_AGE
    stem, under, over, low, high = limit.groups()
    stop = int(under) if under else int(high) + 1 if high else math.inf
    return stem, _checked((int(over or low or 0), stop))


def relation(given: str | Relation) -> Relation:
    """Read `sisters`, `up2_down3_older`, `daughters_under_15` and the like."""
    if isinstance(given, Relation):
        return given
    name, (low, high) = stem_and_ages(given)
    if (low, high) != ANY_AGE:
        max_age = None if high == math.inf else int(high) - 1
        return replace(relation(name), min_age=int(low), max_age=max_age)
    if steps := re.fullmatch(r"up_?(\d+)_down_?(\d+)(?:_(older|younger))?", name):
        return Relation(up=int(steps[1]), down=int(steps[2]), side=steps[3] or "both")  # type: ignore[arg-type]
    if name in named_relations():
        return named_relations()[name]
    raise InputError(
        f"There is no relation called '{given}'. {suggestion(name, DEFAULT_KIN + _FURTHER_KIN)} "
        "Any other can be given as steps, such as 'up2_down3'."
    )


DEFAULT_KIN = (
    *("daughters", "granddaughters", "great_granddaughters"),
    *("mother", "grandmother", "great_grandmother", "great_great_grandmother"),
    *("older_sisters", "younger_sisters", "sisters"),
    *("nieces_via_older_sisters", "nieces_via_younger_sisters", "nieces"),
    *("older_aunts", "younger_aunts", "aunts"),
    *("cousins_via_older_aunts", "cousins_via_younger_aunts", "cousins"),
)
_FURTHER_KIN = (
    *("great_great_granddaughters", "great_nieces", "great_aunts", "second_cousins"),
    *("third_cousins", "cousins_once_removed_up", "cousins_once_removed_down"),
)
