"""Relations on the female line, and their names."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship.paths import MAX_DOWN, MAX_UP, AgeRange, KinPath, Side


@dataclass(frozen=True, kw_only=True)
class Relation:
    """Kin reached by `up` steps to an ancestor and `down` steps from her, off ego's own line.

    `side` keeps the branches that are older, or younger, than ego's line. `min_age` and `max_age`
    keep living kin of those completed ages, and lost kin who died at them.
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
        low, high = self.age_range
        if not 0 <= low < high or low % 1 or (self.max_age or 0) % 1:
            raise InputError("Limits on the ages of kin are whole years from 0, the lower first.")

    @property
    def age_range(self) -> AgeRange:
        return (self.min_age, math.inf if self.max_age is None else self.max_age + 1)

    @property
    def path(self) -> KinPath:
        return KinPath.of(self.up, self.down, self.side)

    @property
    def name(self) -> str:
        name = _plain_name(self.up, self.down)
        if self.side != "both" and self.down == 1:
            name = f"{self.side}_{name}"
        elif self.side != "both":
            name = f"{name}_via_{self.side}_{_plain_name(self.up, 1)}"
        if self.max_age is None:
            return f"{name}_over_{self.min_age}" if self.min_age else name
        if self.min_age:
            return f"{name}_aged_{self.min_age}_to_{self.max_age}"
        return f"{name}_under_{self.max_age + 1}"


def _plain_name(up: int, down: int) -> str:
    if up == 0:
        return "daughters" if down == 1 else "great_" * (down - 2) + "granddaughters"
    if down == 0:
        return "mother" if up == 1 else "great_" * (up - 2) + "grandmother"
    if up == 1:
        return "sisters" if down == 1 else "great_" * (down - 2) + "nieces"
    if down == 1:
        return "great_" * (up - 2) + "aunts"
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


def relation(given: str | Relation) -> Relation:
    """Read `sisters`, `up2_down3_older`, `daughters_under_15` and the like."""
    if isinstance(given, Relation):
        return given
    name = re.sub(r"[\s-]+", "_", str(given).strip().lower())
    if limit := re.fullmatch(r"(.+)_(?:under_(\d+)|over_(\d+)|aged_(\d+)_to_(\d+))", name):
        stem, under, over, low, high = limit.groups()
        max_age = int(under) - 1 if under else int(high) if high else None
        return replace(relation(stem), min_age=int(over or low or 0), max_age=max_age)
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
