"""Fertility rates, or births and exposure, out of any table by age."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from genealogy_sim.errors import InputError, located
from genealogy_sim.rates import Fertility
from genealogy_sim.readers.rates import socsim
from genealogy_sim.readers.rates.fertility_units import Tables, per_woman
from genealogy_sim.readers.rates.layout.by_age import ByAge, Schedule, by_age_of
from genealogy_sim.readers.rates.layout.series import Candidate, Found, find_series
from genealogy_sim.readers.rates.life_columns import by_start, is_maternity
from genealogy_sim.readers.rates.pages import Page, Pages, Paths
from genealogy_sim.readers.rates.socsim_files import RateFile
from genealogy_sim.readers.rates.total_fertility import check_usual
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.readers.tables.choices import ChoiceError, Fix, WrongTableError
from genealogy_sim.readers.tables.selection import EVERYTHING, Reading, Selection
from genealogy_sim.readers.tables.trials import Trials

_MEASURES = ("asfr", "births", "pasfr", "mx", "bx")  # in order of preference
_WHAT = "fertility (asfr, fx, or births and exposure)"


def read_fertility(
    path: Paths,
    selection: Selection = EVERYTHING,
    *,
    per: float | None = None,
    daughters_only: bool | None = None,
    has_level: bool = False,
) -> Reading:
    """The arguments of `Fertility.from_asfr`. The file's rates are for `per` women.

    With `has_level` the caller will rescale them, so shares of the TFR will do.
    """
    if per is not None and not 0 < per < math.inf:
        raise InputError(f"per is {per:g}. Give the number of women that the rates are for.")
    pages = Pages(path)

    def read(fix: Fix) -> Reading:
        keys = {"per": per, "daughters_only": daughters_only, **fix}
        options = {key: keys.pop(key) for key in ("per", "daughters_only")}
        of_page = partial(_of_page, has_level=has_level, **options)
        return pages.reading(replace(selection, **keys), of_page)

    return Trials(read, partial(_tfr, has_level=has_level), settle=_confirmed).reading()


def _confirmed(working: list[tuple[Fix, Reading]]) -> Reading | None:
    """Takes a column without asking, if it alone gives the TFR that the file states."""
    confirmed = [(fix, reading) for fix, reading in working if reading.is_confirmed]
    if len(confirmed) != 1 or set(confirmed[0][0]) != {"column"}:
        return None
    fix, reading = confirmed[0]
    note = f"'{fix['column']}' is used, because only it gives the file's own TFR."
    return replace(reading, notes=(*reading.notes, note))


def _tfr(reading: Reading, has_level: bool) -> str:
    year, table = list(reading.tables.items())[-1]
    fertility = Fertility.from_asfr(**table)
    check_usual(fertility.tfr)
    if len(table["asfr"]) > 3 and len(set(table["asfr"])) == 1:
        raise InputError("fertility would be the same at every age. Is this the right file?")
    peak = table["ages"][table["asfr"].index(max(table["asfr"]))]
    figure = f"highest from age {peak:g}" if has_level else f"TFR {fertility.tfr:.3f}"
    return figure + (f" in {year}" if year else "")


def _of_page(
    page: Page,
    selection: Selection,
    *,
    per: float | None,
    daughters_only: bool | None,
    has_level: bool,
) -> Reading:
    if isinstance(page, RateFile):
        if per not in (None, 1):
            raise InputError("SOCSIM's rates are per woman. Remove `per`.")
        return socsim.read_births(page, selection, bool(daughters_only))
    with located(page.source):
        data = by_age_of(page, selection)
        found = find_series(data, _MEASURES, _WHAT)
        rates = _rates_column(data, found)
        _refuse_sex_of_child(data, found, rates)
        series = {"asfr": rates.series}
        if rates.measure == "births":
            series["exposure"] = _exposure(found).series
        if daughters_only is None:
            daughters_only = _counts_daughters(data, found, rates)
        tables: Tables = {}
        given = data.values(rates.series)
        for year, schedule in data.schedules(series, fertile=True).items():
            with located(data.place(year)):
                blank = [age.start for age, value in given[year].items() if math.isnan(value)]
                tables[year] = _table(schedule, blank) | {"daughters_only": daughters_only}
                if all(group.age.last is None for group in schedule.groups):
                    _settle_midpoints(data, tables[year])
                _check_edges(data, tables[year], blank)
        scale = per_woman(data, rates, tables, per, has_level)
        understood = _understood(data, rates, scale.unit, list(tables.values()))
        if scale.own is not None:
            understood += f"; the file's own TFR is {scale.own:.3f}"
        notes = tuple(dict.fromkeys(data.notes))
        return Reading(
            tables,
            understood,
            notes,
            found.sex,
            data.year_is_idle,
            scale.is_confirmed,
            data.table.left_out,
        )


def _rates_column(data: ByAge, found: Found) -> Candidate:
    present = {candidate.measure for candidate in found.candidates}
    passed_over = "births" if "pasfr" in present and "exposure" not in present else None
    rates = found.named or next(filter(None, (found.one(m) for m in _MEASURES if m != passed_over)))
    if rates.measure not in (*_MEASURES, None):
        raise WrongTableError(
            f"'{rates.label}' holds {rates.measure}, not {_WHAT}. Is this the right file?"
        )
    if rates.measure != "asfr" and rates.measure != "births":
        pairs = by_start(data, rates)
        if pairs and not is_maternity(pairs, data.selection.sex):
            raise WrongTableError(
                f"'{rates.label}' does not rise and fall over the ages of childbearing, so it is "
                f"not {_WHAT}. Is this the right file?"
            )
    if rates.measure is None:
        data.notes.append("The values are taken as fertility, because of their shape by age.")
    return rates


def _exposure(found: Found) -> Candidate:
    exposure = found.one("exposure")
    if exposure is None:
        raise InputError("there are births and no exposure. Add a column 'exposure', or give asfr.")
    return exposure


def _refuse_sex_of_child(data: ByAge, found: Found, rates: Candidate) -> None:
    """Beside a total or births of males, "female" may mean daughters, which would halve the TFR."""
    if data.selection.column or rates.sex != data.selection.sex:
        return
    rivals = [
        other
        for other in found.other_sexes
        if other.measure in (rates.measure, None)
        and (other.sex == "total" or other.measure == "births")
    ]
    if any(value for other in rivals for _, value in by_start(data, other)):
        fixes: list[Fix] = [{"column": "total"}, {"column": rates.sex}]
        if rates.sex == "female":
            fixes.append({"column": "female", "daughters_only": True})
        raise ChoiceError("fertility is given for several sexes, which may be the child's.", fixes)


def _counts_daughters(data: ByAge, found: Found, rates: Candidate) -> bool:
    if rates.measure not in ("mx", "bx"):
        return False
    if not any(candidate.measure in ("lx", "Lx") for candidate in found.candidates):
        raise ChoiceError(
            f"'{rates.label}' may count daughters, as in textbooks, or all births.",
            [{"daughters_only": True}, {"daughters_only": False}],
        )
    data.notes.append(
        f"'{rates.label}' beside lx is taken as daughters per woman a year, as in textbooks. If it "
        "counts sons too, add: daughters_only = false"
    )
    return True


def _table(schedule: Schedule, blank: list[float]) -> dict[str, Any]:
    ages, widths, rates = schedule.ages, schedule.widths, schedule.values["asfr"]
    if "exposure" in schedule.values:
        rates = list(map(_ratio, ages, rates, schedule.values["exposure"]))
    if schedule.groups[-1].end is None and (later := [a for a in blank if a > ages[-1]]):
        widths[-1] = min(widths[-1], min(later) - ages[-1])
    if len(ages) > 1 and ages[0] == 0 and schedule.groups[0].age.last is not None:
        widths[0] = min(widths[:2])  # "under 15" is as wide as the group after it
        ages[0] = ages[1] - widths[0]
    return {"ages": ages, "asfr": rates, "widths": widths}


def _settle_midpoints(data: ByAge, table: dict[str, Any]) -> None:
    """Detect the midpoints of groups. Read as starts, they would make every mother older."""
    groups = list(zip(table["ages"], table["widths"], strict=True))
    if all(age % 1 == 0.5 and width % 2 == 1 for age, width in groups):
        table["ages"] = [age - width / 2 for age, width in groups]
        data.notes.append("The ages are taken as the middles of their groups.")
    elif all(age % 5 == 2 and width == 5 for age, width in groups):
        raise InputError(
            f"the ages {listing(f'{age:g}' for age, _ in groups)} may be the starts of their "
            "groups or the middles. Label them as ranges, such as 15-19."
        )


def _check_edges(data: ByAge, table: dict[str, Any], blank: list[float]) -> None:
    """A blank at either end is a zero, unless that would cut the schedule off near its peak."""
    ages, rates = table["ages"], table["asfr"]
    end = ages[-1] + table["widths"][-1]
    edges = (
        (f"before age {ages[0]:g}", ages[0] > 17, rates[0], any(15 <= a < ages[0] for a in blank)),
        (f"from age {end:g}", end < 44, rates[-1], any(end <= a < 44 for a in blank)),
    )
    for side, early, rate, is_blank in edges:
        if early and rate > max(rates) / 10:
            if is_blank:
                raise InputError(
                    f"there is a gap: the rates {side} are missing. Fill them in, with 0 if none."
                )
            data.notes.append(f"There are no rows {side}, so no births are assumed there.")


def _ratio(age: float, births: float, exposure: float) -> float:
    if births and not exposure > 0:
        raise InputError(f"there are births and no exposure at age {age:g}. Add the exposure.")
    return births / exposure if births else 0.0


def _understood(data: ByAge, rates: Candidate, unit: str, tables: list[dict[str, Any]]) -> str:
    name = "births over exposure" if rates.measure == "births" else "asfr"
    source = "" if rates.label.lower() in ("asfr", "births", "value") else f" from '{rates.label}'"
    counted = "daughters only" if tables[0]["daughters_only"] else "sons and daughters"
    groups = (g for t in tables for g in zip(t["ages"], t["widths"], t["asfr"], strict=True))
    fertile = [(age, age + width - 1) for age, width, rate in groups if rate] or [(0, 0)]
    ages = f"ages {min(fertile)[0]:g} to {max(fertile)[1]:g}"
    return "; ".join([f"{name}{source} {unit}", counted, *data.chosen, ages])
