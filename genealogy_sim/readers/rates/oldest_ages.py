"""Where a life table ends: gaps and zeros at the oldest ages, and the open group."""

import math
from typing import Any

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.layout.by_age import Schedule

OLD = 80  # from this age on, a gap or a zero may come from there being too few people


def life_table(schedule: Schedule, curve: str) -> dict[str, Any]:
    """The arguments of `Mortality.from_table`. Counts in rows that are cut join the last group."""
    ages = schedule.ages
    if ages[0] != 0:
        raise InputError(
            f"the life table starts at age {ages[0]:g}, and kin are counted from birth. Add the "
            "rows from age 0, or choose another table."
        )
    if len(ages) == 1 and curve == "lx":
        raise InputError("lx is given only at age 0. Add the other ages, or change `where`.")
    columns = {name: list(values) for name, values in schedule.values.items()}
    size = _sound_rows(ages, columns, curve)
    cut = size < len(ages)
    if cut:
        for name in columns.keys() & {"deaths", "exposure", "Lx"}:
            columns[name][size - 1] = sum(x for x in columns[name][size - 1 :] if x > 0)
    columns = {name: values[:size] for name, values in columns.items()}
    for age, exposure in zip(ages, columns.get("exposure", []), strict=False):
        if math.isnan(exposure):
            raise InputError(f"there are deaths and no exposure at age {age:g}. Add the exposure.")
    open_ended = _is_open(schedule, columns, curve, cut)
    if "Tx" in columns and "lx" in columns:
        pairs = zip(columns["Tx"], columns["lx"], strict=True)
        columns.setdefault("ex", [total / alive if alive else 0.0 for total, alive in pairs])
    columns.pop("Tx", None)
    for name in columns.keys() & {"ax", "Lx", "ex", "mx", "qx"} - {curve}:
        if math.isnan(columns[name][-1]) and (open_ended or columns[curve][-1] == 0):
            columns[name][-1] = 1.0 if name == "qx" else 0.0  # often left blank in the open group
    columns = {name: v for name, v in columns.items() if not any(map(math.isnan, v))}
    if (
        open_ended is False
        and columns.keys().isdisjoint({"qx", "px", "mx", "ex"})
        and curve == "lx"
    ):
        columns = {"lx": columns["lx"]}  # a closed group's Lx or ax is not what is left to live
    return {"ages": ages[:size], **columns, "open_ended": open_ended}


def _sound_rows(ages: list[float], columns: dict[str, list[float]], curve: str) -> int:
    """How many rows come before the table runs out of people."""
    values = columns[curve]
    extinct = {"lx": 0, "px": 0, "qx": 1}.get(curve)
    for row, (age, value) in enumerate(zip(ages, values, strict=True)):
        rest = values[row + 1 :]
        if value == extinct and (age >= OLD or all(later == extinct for later in rest)):
            return row + 1
        if value == extinct:
            raise InputError(
                f"{curve} is {value:g} at age {age:g}, so nobody lives longer, yet the table goes "
                "on. Correct that value."
            )
        no_deaths = value == (1 if curve == "px" else 0)
        no_exposure = curve == "deaths" and not columns["exposure"][row] > 0
        if age >= OLD and row and (no_deaths or no_exposure):
            return row
    return len(ages)


def _is_open(
    schedule: Schedule, columns: dict[str, list[float]], curve: str, cut: bool
) -> bool | None:
    end = schedule.groups[-1].end
    if cut:
        return None if curve in ("qx", "px") else True
    if end == math.inf:
        return True
    if end is None or columns.get("qx", [0])[-1] == 1 or columns.get("px", [1])[-1] == 0:
        return None
    return False
