"""Several countries beside each other: ranked at one age of ego, and by her age."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.country_names import Country, countries_named
from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import (
    MEDIUM,
    Axis,
    Chart,
    Panel,
    Series,
    evenly,
    points_on_line,
    with_keys,
)
from genealogy_sim.report.figures.choice import Kin, column
from genealogy_sim.report.figures.styles import (
    EXACT_POINT,
    GUIDE,
    SEVERAL,
    SIMULATED,
    Style,
)
from genealogy_sim.results.findings import Findings

Countries = str | int | Iterable[str | int] | None
_MOST_NAMED, _LONGEST_NAME = 20, 24
_ROW_INCHES = 0.17


def ranking(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    age: float | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
    countries: Countries = None,
) -> Chart:
    table, scope = choice.at_moment(_rows(findings, countries), age, year, ego_sex)
    rows, left_out = _main(table, kin, status)
    number = table["country_code"].nunique()
    named = number if countries is not None or number < 2 * _MOST_NAMED else _MOST_NAMED
    caption = "Each panel ranks the countries by their mean number of such kin."
    if named < number:
        caption += f" The line runs through all {number}, and {named} are named at even steps."
    panels = [_ranked(name, each, named) for name, each in rows.items()]
    size = (MEDIUM[0], 0.9 + _ROW_INCHES * named)
    return Chart("Countries compared", caption + left_out, panels, size, scope)


def _ranked(name: str, rows: pd.DataFrame, named: int) -> Panel:
    rows = rows.iloc[np.argsort(_best(rows), kind="stable")]
    rank = np.arange(len(rows))
    at = np.array(evenly(list(rank), named))
    shown = rows.iloc[at]
    mean, reach, gaps = column(shown, "mean"), 1.96 * column(shown, "se"), np.full(len(at), np.nan)
    ends = np.column_stack([mean - reach, mean + reach, gaps]).ravel()
    series = [
        Series(Style(SIMULATED.colour, "-", width=0.8), ends, np.repeat(at, 3) + 0 * ends),
        Series(SIMULATED, mean, at + 0 * mean, "Simulated, 95% interval"),
        Series(EXACT_POINT, column(shown, "expected"), at + 0 * column(shown, "expected"), "Exact"),
    ]
    if named < len(rows):
        series.insert(0, Series(GUIDE, _best(rows), rank))
    names = [each.name_within(_LONGEST_NAME) for each in _listed(shown)]
    room = 0.6 * len(rows) / named
    y = Axis("", (-room, len(rows) - 1 + room), dict(zip(at.tolist(), names, strict=True)))
    x = Axis(f"{choice.status_title(rows)}, per ego", (0, None))
    return Panel(choice.kin_title(name), x, y, series)


def by_age(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
    countries: Countries = None,
) -> Chart:
    table, whose = choice.of_sex(choice.observed(_rows(findings, countries)), ego_sex)
    table, when = choice.in_year(table, year)
    rows, remarks = _main(table, kin, status)
    sizes = pd.Series(_best(table)).groupby(table["country_code"].to_numpy()).sum()
    codes = evenly(list(sizes.sort_values(ascending=False).index))
    if len(codes) < len(sizes):
        if countries is not None:
            raise InputError(f"This figure can tell {len(SEVERAL)} countries apart. Name fewer.")
        remarks += f" These are {len(codes)} of {len(sizes)} countries, from most kin to fewest."
    styles, panels = dict(zip(codes, SEVERAL, strict=False)), []
    for name, each in rows.items():
        series = []
        for code, style in styles.items():
            own = each[each["country_code"] == code]
            mean, reach = column(own, "mean"), 1.96 * column(own, "se")
            exact = column(own, "expected")
            series += points_on_line(style, own["age"], exact, mean, mean - reach, mean + reach)
        y = Axis(f"{choice.status_title(each)}, per ego", (0, None))
        panels.append(Panel(choice.kin_title(name), Axis("Ego's age"), y, series))
    names = dict(zip(table["country_code"], table["country"], strict=True))
    caption, scope = (
        f"Each panel shows the mean number of kin.{remarks}",
        choice.scope_of(whose, when),
    )
    chart = Chart("Kin by ego's age and country", caption, panels, scope=scope)
    return with_keys(chart, {names[code]: style for code, style in styles.items()}, "simulated")


def _rows(findings: Findings, countries: Countries) -> pd.DataFrame:
    table, listed = findings.tables["kin"], findings.tables["countries"]
    if countries is None:
        return table
    given = [countries] if isinstance(countries, str | int) else countries
    known = _listed(listed)
    codes = [each.code for each in countries_named(map(str, given), known, "This result has")]
    return table[table["country_code"].isin(codes)]


def _listed(rows: pd.DataFrame) -> list[Country]:
    return [Country(*each) for each in zip(rows["country"], rows["country_code"], strict=True)]


def _main(table: pd.DataFrame, kin: Kin, status: str | None) -> tuple[dict[str, pd.DataFrame], str]:
    rows = choice.by_kin(table, kin, status)
    if kin is None:
        rows = {name: rows[name] for name in choice.main_kin(table) if name in rows}
    return choice.worth_showing(rows, kin)


def _best(rows: pd.DataFrame) -> np.ndarray:
    """The exact mean, or the simulated one where there is none."""
    exact = column(rows, "expected")
    return np.where(np.isfinite(exact), exact, column(rows, "mean"))
