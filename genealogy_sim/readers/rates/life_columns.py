"""What a life table's numbers show that its headings do not: lx or Lx, px or qx, and the unit.

Each inference is made only where no other reading gives a possible table, and is put in a note.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise, takewhile

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.layout.by_age import ByAge, Schedule
from genealogy_sim.readers.rates.layout.measures import measure_named, stated_unit
from genealogy_sim.readers.rates.layout.series import (
    Candidate,
    Found,
    measure_in_file_name,
    several_columns,
)
from genealogy_sim.readers.rates.oldest_ages import OLD
from genealogy_sim.readers.tables.cells import fold
from genealogy_sim.readers.tables.choices import ChoiceError

_HAZARD_AT_80 = (0.015, 0.25)  # from the best projections to the worst records


def by_start(data: ByAge, candidate: Candidate) -> list[tuple[float, float]]:
    """The first year's (age, value) pairs, youngest first, without the missing ones."""
    values = next(iter(data.values(candidate.series).values()))
    finest_last = sorted(values, key=lambda age: (age.start, -(age.last or 0)))
    return list({a.start: values[a] for a in finest_last if not math.isnan(values[a])}.items())


def is_maternity(pairs: list[tuple[float, float]], sex: str = "female") -> bool:
    """Whether a column mx is the textbook's daughters per woman: no infant gives birth."""
    in_childhood = [value for age, value in pairs if age < 8]
    in_old_age = [value for age, value in pairs if age >= 65 and sex == "female"]
    peak = max(pairs, key=lambda pair: pair[1], default=(0, 0))[0]
    return (
        not any(in_childhood)
        and not any(in_old_age)
        and 10 <= peak < (45 if sex == "female" else 60)
    )


def infer_measure(data: ByAge, candidate: Candidate) -> Candidate:
    """The measure of a column whose name does not give one."""
    pairs = by_start(data, candidate.measuring("lx"))
    values = [value for _, value in pairs]
    measure, reason = None, ""
    if len(values) > 2:
        childhood = [value for age, value in pairs if age < 15] or [0]
        if _fall_from_radix(values):
            measure, reason = "lx", f"they fall from a radix of {values[0]:g}"
        elif max(values) <= 1 and min(childhood) > 0.4 and values[0] < values[1] > values[-1]:
            measure, reason = "px", "they are near 1 in youth, and lower in the first year"
        elif values[-1] == 1 == max(values) and max(childhood) < 0.4:
            measure, reason = "qx", "they are small in youth and end at exactly 1"
        elif (named := measure_in_file_name(data)) in ("mx", "qx", "Lx"):
            measure, reason = named, "the file's name says so"
    if measure == "px" and measure_in_file_name(data) == "Sx":
        raise InputError(
            "the file is named for Sx, the ratios of person-years, which look like px and give a "
            "different e0. Give px, qx or lx. If these values are px, say so with `column`."
        )
    if measure is None:
        name = data.selection.column or candidate.label
        name = "" if name == "value" else f"{name} "
        raise ChoiceError(  # not lx or Lx, as any falling column would pass for one of them
            "nothing says which measure the values are.",
            [{"column": name + each} for each in ("mx", "qx", "px")],
        )
    data.notes.append(f"The values are taken as {measure}, because {reason}.")
    return candidate.measuring(measure)


def settle_survivors(data: ByAge, found: Found) -> Found:
    """Tells lx from Lx by their values, as spreadsheets and databases lose the case of names."""
    family = [c for c in found.candidates if c.measure in ("lx", "Lx")]
    if not any(c.measure == "lx" for c in family):
        found = _with_sx_as_survivors(data, found)
    asked = data.selection.column or ""
    told = measure_named(asked) if "LX" not in asked else None
    if len(family) == 2 and family[0].measure == family[1].measure and _are_twins(family):
        settled = _settle_pair(data, family)
        if not settled and found.named in family:
            return found
        if not settled:
            raise several_columns(family, "lx")
    elif len(family) == 1 and told not in ("lx", "Lx") and "lx" in _letters(family[0].label):
        settled = {family[0]: _settle_one(data, family[0], found)}
    else:
        return found
    if len(family) == 2 and found.named in family:
        named = next(c for c in settled.values() if c.measure == (told or "lx"))
        found = replace(found, named=named)
    return found.with_replaced(settled)


def _with_sx_as_survivors(data: ByAge, found: Found) -> Found:
    """S(x) is the survivors in French tables, and a ratio of person-years in the UN's."""
    survivors = {
        candidate: candidate.measuring("lx")
        for candidate in found.candidates
        if candidate.measure == "Sx"
        and _fall_from_radix([value for _, value in by_start(data, candidate.measuring("lx"))])
    }
    return found.with_replaced(survivors)


def _fall_from_radix(values: list[float]) -> bool:
    falling = all(later <= earlier for earlier, later in pairwise(values))
    return len(values) > 2 and falling and _is_radix(values[0])


def _letters(label: str) -> str:
    return "".join(filter(str.isalpha, fold(label)))


def _are_twins(pair: list[Candidate]) -> bool:
    """Named alike but for the n of nLx, or the number that a program adds to a repeated name."""
    return len({_letters(c.label).replace("nlx", "lx") for c in pair}) == 1


def _is_radix(value: float) -> bool:
    return value > 0 and float(f"{value:.1e}") == value


def _share_lived(person_years: float, width: float, radix: float | None = None) -> float:
    """L(0) over its most possible, on the given radix or the next power of ten."""
    if person_years <= 0:
        return 0
    return person_years / width / (radix or 10 ** math.ceil(math.log10(person_years / width)))


def _settle_pair(data: ByAge, pair: list[Candidate]) -> dict[Candidate, Candidate]:
    for survivors, lived in (pair, pair[::-1]):
        lx, person_years = by_start(data, survivors), by_start(data, lived)
        if min(len(lx), len(person_years)) < 2 or lx[0][1] <= 0:
            break
        if 0.6 < _share_lived(person_years[0][1], lx[1][0] - lx[0][0], lx[0][1]) < 1:
            data.notes.append(
                f"Two columns are called '{survivors.label}'. By their values, column "
                f"{survivors.series.column + 1} is lx and column {lived.series.column + 1} is Lx."
            )
            return {survivors: survivors.measuring("lx"), lived: lived.measuring("Lx")}
    return {}


def _settle_one(data: ByAge, candidate: Candidate, found: Found) -> Candidate:
    pairs = by_start(data, candidate)
    if len(pairs) < 2 or pairs[0][0] != 0:
        return candidate
    (_, first), (width, second) = pairs[:2]
    share = _share_lived(first, width)
    if candidate.measure == "Lx":
        if not _is_radix(first) or second > first or (share == 1 and width > 1):
            return candidate
        measure, reason = "lx", f"it starts at a radix of {first:g}"
    elif _is_radix(first) or not 0.7 < share < 1:
        return candidate
    elif width > 1 or second > 2 * first:
        measure, reason = (
            "Lx",
            f"it starts at {first:g}, which looks like person-years and not a radix",
        )
    elif any(c.measure in ("qx", "px") for c in found.candidates):
        return candidate.measuring("Lx")
    else:
        raise ChoiceError(
            f"'{candidate.label}' starts at {first:g}, so it may be survivors (lx) on an unusual "
            "radix, or person-years (Lx).",
            [{"column": "lx"}, {"column": "Lx"}],
        )
    data.notes.append(f"'{candidate.label}' is taken as {measure}, because {reason}.")
    return candidate.measuring(measure)


def unit_of(data: ByAge, candidate: Candidate, schedule: Schedule) -> int:
    """What qx, px or mx must be divided by: 1, unless that gives an impossible table."""
    measure = candidate.measure or ""
    rows = zip(schedule.ages, schedule.widths, schedule.values[measure], strict=True)
    cells = [(age, width, value) for age, width, value in rows if not math.isnan(value)]
    over_one = sum(value > 1 for age, _, value in cells if age < 90)
    if over_one and (stated := stated_unit(" ".join(candidate.labels))):
        return stated
    if over_one < 3:
        return 1  # a stray value is a slip, which the life table's own checks will name
    if stated := stated_unit(" ".join(data.table.titles)):
        return stated
    possible = [unit for unit in (100, 1000, 100_000) if _is_possible(measure, cells, unit)]
    if len(possible) != 1:
        raise InputError(
            f"'{candidate.label}' has values above 1, and no unit is stated. Put the unit in the "
            f"column's name, as in '{measure} per 1000', or divide the values."
        )
    data.notes.append(
        f"'{candidate.label}' is taken as per {possible[0]:,}: no other unit is possible."
    )
    return possible[0]


def _is_possible(measure: str, cells: list[tuple[float, float, float]], unit: int) -> bool:
    if max(value for age, _, value in cells if age < 95) > unit:
        return False
    old = [(width, value / unit) for age, width, value in cells[:-1] if 70 <= age <= 80]
    if not old:
        return False
    width, value = old[-1]
    return _HAZARD_AT_80[0] <= _total_hazard(measure, width, value) / width <= _HAZARD_AT_80[1]


def _total_hazard(measure: str, width: float, value: float) -> float:
    surviving = value if measure == "px" else 1 - value
    return value * width if measure == "mx" else -math.log(max(surviving, 1e-9))


def unit_from_curve(schedule: Schedule, companion: str, curve: str, curve_unit: int) -> int | None:
    """The unit in which qx or mx gives the same mortality as the curve, if there is one."""

    def cumulative(measure: str, unit: int) -> list[float]:
        values = [value / unit for value in schedule.values[measure]]
        if measure == "lx":
            return [_total_hazard("px", 0, value / (values[0] or 1)) for value in values]
        return [0, *accumulate(map(partial(_total_hazard, measure), schedule.widths, values))]

    # Compared before old age, where rounding and the conventions for ax set the columns apart.
    hazards = zip(schedule.ages, cumulative(curve, curve_unit), strict=False)
    wanted = [total for _, total in takewhile(lambda at: at[0] <= OLD and at[1] < 3, hazards)]
    for unit in (10**power for power in range(6) if wanted):
        if not abs(cumulative(companion, unit)[len(wanted) - 1] - wanted[-1]) > 0.2 * wanted[-1]:
            return unit
    return None
