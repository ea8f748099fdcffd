"""A life table, death rates, or deaths and exposure, out of any table by age."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.rates import Mortality
from genealogy_sim.readers.rates import life_columns, socsim
from genealogy_sim.readers.rates.layout.by_age import ByAge, Schedule, by_age_of
from genealogy_sim.readers.rates.layout.series import Candidate, Found, find_series
from genealogy_sim.readers.rates.oldest_ages import OLD, life_table
from genealogy_sim.readers.rates.pages import Page, Pages, Paths
from genealogy_sim.readers.rates.socsim_files import RateFile
from genealogy_sim.readers.tables.choices import WrongTableError
from genealogy_sim.readers.tables.selection import EVERYTHING, Reading, Selection
from genealogy_sim.readers.tables.trials import Trials

CURVES = ("lx", "qx", "px", "mx", "deaths", "Lx")  # in order of preference
_COMPANIONS = {
    "lx": ("qx", "mx", "ax", "Lx", "ex", "Tx"),
    "qx": ("mx", "ax", "ex"),
    "px": ("mx", "ax", "ex"),
    "mx": ("ax", "ex"),
    "deaths": ("exposure",),
    "Lx": (),
}
_WHAT = "mortality (lx, Lx, qx, px, mx, or deaths and exposure)"
USUAL_E0 = (12, 100)
_LARGEST_GAP = 0.1  # years between our e0 and the file's; rounding and conventions explain less


def read_mortality(path: Paths, selection: Selection = EVERYTHING) -> Reading:
    """The arguments of `Mortality.from_table`, for women unless the selection says otherwise."""
    pages = Pages(path)
    return Trials(lambda fix: pages.reading(replace(selection, **fix), _of_page), _e0).reading()


def _e0(reading: Reading) -> str:
    year, table = list(reading.tables.items())[-1]
    mortality = Mortality.from_table(**table)
    e0, alive = mortality.e0, mortality.survival([10, 20, 70, 80, 90, 100])
    if not USUAL_E0[0] < e0 < USUAL_E0[1]:
        raise InputError(f"e0 would be {e0:.1f} years. Is this the right file?")
    rises = alive[3] * alive[0] ** 3 < alive[2] * alive[1] ** 3
    # Counts of deaths pass for rates until old age, where they level off and fall.
    goes_on = alive[5] * alive[2] ** 1.5 <= alive[4] * alive[3] ** 1.5
    if not (rises and goes_on):
        raise InputError("mortality would hardly rise with age. Is this the right file?")
    whose = {"male": ", of men", "total": ", of both sexes"}.get(reading.sex or "", "")
    return f"e0 {e0:.2f}" + (f" in {year}" if year else "") + whose


def _of_page(page: Page, selection: Selection) -> Reading:
    if isinstance(page, RateFile):
        return socsim.read_deaths(page, selection)
    with located(page.source):
        data = by_age_of(page, selection)
        found = find_series(data, (*CURVES, "Sx"), _WHAT)
        used = _columns(data, found)
        curve = next(iter(used))
        if "ax" in used:  # R and pandas write an infinity for the open group
            data.table = data.table.with_blanked(used["ax"].series.column, "inf")
        gapped = _cut_after_gaps(data, used[curve])
        series = {measure: candidate.series for measure, candidate in used.items()}
        schedules = data.schedules(series, any_spacing=curve == "lx")
        first = next(iter(schedules.values()))
        units = _units(data, used, first)
        tables = {}
        for year, schedule in schedules.items():
            with located(data.place(year)):
                tables[year] = life_table(_on_one_scale(data, schedule, units), curve)
        cuts = [
            table["ages"][-1]
            for year, table in tables.items()
            if year in gapped or table["ages"][-1] < schedules[year].ages[-1]
        ]
        if cuts:
            ages = " to ".join(f"{age:g}" for age in sorted({min(cuts), max(cuts)}))
            data.notes.append(
                f"There are gaps or zeros at the oldest ages, so the table ends at age {ages}."
            )
        own = {year: each.values.get("ex", [math.nan])[0] for year, each in schedules.items()}
        data.notes += _gap_notes(tables, own, curve)
        understood = _understood(data, used, units, next(iter(tables.values())))
        if own.get(None, 0) > 0:
            understood += f"; the file's own e0 is {own[None]:.2f}"
        notes = tuple(dict.fromkeys(data.notes))
        return Reading(
            tables, understood, notes, found.sex, data.year_is_idle, left_out=data.table.left_out
        )


def _gap_notes(
    tables: dict[int | None, dict[str, Any]], own: dict[int | None, float], curve: str
) -> list[str]:
    """A note on the year in which our e0 is furthest from the file's, if the gap is wide."""
    gaps = {}
    for year in (year for year in tables if own[year] > 0):
        with suppress(InputError):  # told when the schedule is built
            gaps[year] = Mortality.from_table(**tables[year]).e0 - own[year]
    wide = [year for year, gap in gaps.items() if abs(gap) > _LARGEST_GAP]
    if not wide:
        return []
    year = max(wide, key=lambda year: abs(gaps[year]))
    if 0.4 < gaps[year] < 0.6:
        cause = "The file's ex most likely counts whole years only (it is curtate)."
    elif abs(gaps[year]) < 1:
        cause = (
            "The publisher may have distributed deaths differently within age groups, or in the "
            "last group."
        )
    else:
        cause = (
            f"Check that {curve} and ex come from the same table, and that the columns are named "
            "correctly."
        )
    when = f" in {year}" if year else ""
    others = f" They differ in {len(wide) - 1} more of the years." * (len(wide) > 1)
    return [
        f"e0 from {curve} is {own[year] + gaps[year]:.2f}{when}, and the file's own is "
        f"{own[year]:.2f}.{others} {cause}"
    ]


def _columns(data: ByAge, found: Found) -> dict[str, Candidate]:
    """The measure that gives the curve, then those that help."""
    if found.named and found.named.measure is None:
        inferred = life_columns.infer_measure(data, found.named)
        found = replace(found, candidates=[inferred], named=inferred)
    found = life_columns.settle_survivors(data, found)
    maternity = [
        candidate
        for candidate in found.candidates
        if candidate.measure == "mx"
        and life_columns.is_maternity(life_columns.by_start(data, candidate))
    ]
    usable = [c for c in found.candidates if c not in maternity]
    found = replace(found, candidates=usable)
    present = {candidate.measure for candidate in usable}
    if "exposure" not in present and "Lx" in present:
        present.discard("deaths")
    curve = found.named.measure if found.named else next((m for m in CURVES if m in present), None)
    if curve not in CURVES or found.named in maternity:
        wrong = found.named or [*maternity, *usable][0]
        held = "births per woman, by its shape" if wrong in maternity else wrong.measure
        raise WrongTableError(f"'{wrong.label}' holds {held}, not {_WHAT}. Is this the right file?")
    used = {curve: found.one(curve)}
    for companion in _COMPANIONS[curve]:
        if companion == "exposure" or sum(c.measure == companion for c in usable) == 1:
            used[companion] = found.one(companion)
    if curve == "deaths" and not used["exposure"]:
        raise InputError("there are deaths and no exposure. Add a column 'exposure', or give mx.")
    return {measure: candidate for measure, candidate in used.items() if candidate}


def _cut_after_gaps(data: ByAge, curve: Candidate) -> set[int | None]:
    """Drops the rows from the first missing value in old age on. Gives the years that had one."""
    gapped = set()
    starts = np.array([age.start if age else 0 for age in data.ages])
    for year, values in data.values(curve.series).items():
        given = [age for age, value in values.items() if not math.isnan(value)]
        covered = {age.start for age in given}
        spans = [(age.start, age.last) for age in given if age.last is not None]
        gaps = [
            age.start
            for age in values
            if age.start not in covered and not any(a <= age.start <= b for a, b in spans)
        ]
        if not gaps or not given:
            continue
        gap = min(gaps)
        extinct = any(values[a] == 0 and a.start < gap for a in given) and curve.measure == "lx"
        if gap < OLD and not extinct:
            raise InputError(
                f"{data.place(year)}: there is a gap: '{curve.label}' has no value at age "
                f"{gap:g}. Fill it in, or choose another column or year."
            )
        data.rows_of_year[year] = data.rows_of_year[year] & (starts < gap)
        gapped.add(year)
    return gapped


def _units(data: ByAge, used: dict[str, Candidate], schedule: Schedule) -> dict[str, int]:
    """What each column must be divided by. A column that contradicts the curve gets no unit."""
    curve, *companions = used
    units = dict.fromkeys(used, 1)
    if curve in ("qx", "px", "mx"):
        units[curve] = life_columns.unit_of(data, used[curve], schedule)
    for name in (name for name in companions if name in ("qx", "mx")):
        if unit := life_columns.unit_from_curve(schedule, name, curve, units[curve]):
            units[name] = unit
        else:
            del units[name]
            data.notes.append(f"'{used[name].label}' was left out, as it does not match {curve}.")
    return units


def _on_one_scale(data: ByAge, schedule: Schedule, units: dict[str, int]) -> Schedule:
    values = {name: [x / unit for x in schedule.values[name]] for name, unit in units.items()}
    if "lx" in values and "Lx" in values:
        most = values["lx"][0] * schedule.widths[0]
        if not 0.5 * most <= values["Lx"][0] <= most:
            data.notes.append("Lx was left out, as it is not on the radix of lx.")
            del values["Lx"]
            values.pop("Tx", None)
    return replace(schedule, values=values)


def _understood(
    data: ByAge, used: dict[str, Candidate], units: dict[str, int], table: dict[str, list[float]]
) -> str:
    curve, candidate = next(iter(used.items()))
    source = "" if candidate.label in (curve, "value") else f" from '{candidate.label}'"
    unit = f" per {units[curve]:,}" if units[curve] > 1 else ""
    radix = f" (radix {table['lx'][0]:,.10g})" if curve == "lx" else ""
    companions = ", ".join(name for name in used if name != curve and name in table)
    parts = [f"{curve}{unit}{source}{radix}" + (f" with {companions}" if companions else "")]
    parts += data.chosen
    parts.append(f"ages 0 to {table['ages'][-1]:g}" + ("+" if table["open_ended"] else ""))
    return "; ".join(parts)
