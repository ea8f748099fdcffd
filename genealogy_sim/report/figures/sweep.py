"""A sweep's results against one swept key. A second key gives the lines, and others are held."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures import goldman as z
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
from genealogy_sim.report.figures.styles import EXACT, GUIDE, SEVERAL, SIMULATED, Style
from genealogy_sim.report.leading import year_column
from genealogy_sim.report.replicates import pooled
from genealogy_sim.results.findings import Findings

_TICK_LETTERS = 24  # that fit under a small panel
_MOST_LISTED = 24


def varied(findings: Findings) -> list[str]:
    """The keys that `against` takes."""
    table = findings.tables["scenarios"]
    keys = [key for key in findings.summary["swept"] if len(_values(table, key)) > 1]
    return keys or ["replicate"]


def _text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, Real) else str(value)


def _short(key: str) -> str:
    """Mortality and fertility share the names of their keys, so theirs stay whole."""
    return key.removeprefix("births.").removeprefix("child_mortality.").removeprefix("simulation.")


def _values(table: pd.DataFrame, key: str) -> list[str]:
    return list(dict.fromkeys(map(_text, table[key].drop_duplicates())))


def _where(table: pd.DataFrame, key: str, value: str) -> pd.DataFrame:
    return table.loc[table[key].map(_text) == value] if len(table) else table


@dataclass(frozen=True)
class _Layout:
    key: str
    axis: Axis
    places: dict[str, float]
    legend: dict[str, Style]  # the values that are too long to stand under the axis
    second: str
    lines: list[str]
    held: dict[str, str]
    remarks: str

    @classmethod
    def of(cls, findings: Findings, against: str | None) -> "_Layout":
        table, keys = findings.tables["scenarios"], varied(findings)
        key = keys[0] if against is None else choice.one_of("swept key", against, keys)
        second, *rest = [each for each in keys if each != key] or [""]
        values, label, legend = _values(table, key), _short(key), {}
        places = {value: float(place) for place, value in enumerate(values, start=1)}
        limits = (0.5, len(values) + 0.5)
        if table[key].dtype.kind in "iuf" and table[key].notna().all():
            places = {value: float(value) for value in values}
            axis = Axis(label, ticks=_ticks(places), whole=table[key].dtype.kind != "f")
        elif len(values) * (1 + max(map(len, values))) <= _TICK_LETTERS:
            axis = Axis(label, limits, {place: value for value, place in places.items()})
        else:
            axis = Axis(f"{label}, no.", limits, whole=True)
            legend = {f"{places[value]:g}: {value}": Style() for value in values[:_MOST_LISTED]}
        lines, remarks = _values(table, second) if second else [], ""
        if len(lines) > len(SEVERAL):
            remarks += f" These are {len(SEVERAL)} of the {len(lines)} values of {second}."
        if key != "replicate" and findings.summary["replicates"] > 1:
            remarks += f" A point is the mean of {findings.summary['replicates']} replicates."
        held = {each: _values(table, each)[0] for each in rest}
        return cls(key, axis, places, legend, second, evenly(lines), held, remarks)

    def line_title(self, value: str) -> str:
        return f"{_short(self.second)} = {value}"

    def scope(self, moment: str) -> str:
        held = [f"{key} = {value}" for key, value in self.held.items()]
        return "; ".join(filter(None, [moment, *held]))

    def parts(self, rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        """For each value of the second key, a row for each place on the axis."""
        for key, value in self.held.items():
            rows = _where(rows, key, value)
        for value in self.lines or [""]:
            part = _where(rows, self.second, value) if self.second else rows
            if len(part):
                yield (
                    value,
                    pooled(part, part[self.key].map(_text).map(self.places).to_numpy(dtype=float)),
                )


def _ticks(places: dict[str, float]) -> dict[float, str] | None:
    """The swept numbers themselves, if each has room."""
    numbers = sorted(places.values())
    room = np.diff(numbers).min() / np.ptp(numbers) if len(numbers) > 1 else 1
    fits = room * _TICK_LETTERS >= 1 + max(map(len, places))
    return {place: value for value, place in places.items()} if fits else None


def _last_years(table: pd.DataFrame, year: int | None) -> tuple[pd.DataFrame, str]:
    """Where the years are themselves swept, each scenario stands for its own last one."""
    by = year_column(table)
    if by and year is None:
        last = table.groupby("scenario")[by].transform("max")
        if last.nunique(dropna=False) > 1:
            return table[(table[by] == last) | last.isna()], f"Each scenario's last {by}"
    return choice.in_year(table, year)


def _first_sexes(table: pd.DataFrame, ego_sex: str | None) -> tuple[pd.DataFrame, str]:
    """Where ego's sex is itself swept, each scenario stands for its own first one."""
    sexes = choice.ego_sexes(table)
    first = sexes.groupby(table["scenario"]).transform("first")
    if ego_sex is None and first.nunique() > 1:
        return table[sexes == first], "Kin of a woman, or of a man where egos are men alone"
    return choice.of_sex(table, ego_sex)


def _of_kin(
    title: str, caption: str, y_label: str, columns: tuple[str, str, str], par: float | None = None
) -> Callable[..., Chart]:
    """A figure of a simulated column, its standard error and its exact value."""

    def figure(
        findings: Findings,
        *,
        kin: Kin = None,
        status: str | None = None,
        age: float | None = None,
        year: int | None = None,
        ego_sex: str | None = None,
        against: str | None = None,
    ) -> Chart:
        layout = _Layout.of(findings, against)
        table, whose = _first_sexes(findings.tables["sweep"], ego_sex)
        table, aged = choice.at_age(table, age)
        table, when = _last_years(table, year)
        rows, left_out = choice.worth_showing(choice.by_kin(table, kin, status), kin)
        styles, panels = dict(zip(layout.lines, SEVERAL, strict=False)), []
        for name, each in rows.items():
            series = [
                one
                for value, part in layout.parts(each)
                for one in _estimates(part, columns, styles.get(value))
            ]
            if all(one.is_blank for one in series):
                continue
            if par is not None:
                ends = [min(layout.places.values()), max(layout.places.values())]
                series.insert(0, Series(GUIDE, ends, [par, par]))
            y = Axis(y_label.format(choice.status_title(each)))
            panels.append(Panel(choice.kin_title(name), layout.axis, y, series))
        chart = Chart(
            f"{title} against {layout.key}",
            caption + layout.remarks + left_out,
            panels,
            scope=layout.scope(choice.scope_of(whose, aged, when)),
            keys=layout.legend,
        )
        keys = {layout.line_title(value): each for value, each in styles.items()}
        return with_keys(chart, keys, "simulated")

    return figure


def _estimates(rows: pd.DataFrame, columns: tuple[str, ...], style: Style | None) -> list[Series]:
    seen, error, exact = (column(rows, name) for name in columns)
    x, low, high = rows.index, seen - 1.96 * error, seen + 1.96 * error
    if style is None:
        label = "Simulated, 95% interval"
        return [Series(EXACT, x, exact, "Exact"), Series(SIMULATED, x, seen, label, low, high)]
    return points_on_line(style, x, exact, seen, low, high)


bias = _of_kin(
    "Bias",
    "Each panel shows the mean number of kin, divided by what the classical formula gives from the "
    "same rates. The formula is right at 1, and counts too many kin below 1.",
    "{} / classical",
    ("ratio", "ratio_se", "ratio_expected"),
    par=1,
)
kin = _of_kin(
    "Kin", "Each panel shows the mean number of kin.", "{}, per ego", ("mean", "se", "expected")
)


def goldman(findings: Findings, *, year: int | None = None, against: str | None = None) -> Chart:
    layout = _Layout.of(findings, against)
    table, when = _last_years(findings.tables["scenarios"], year)
    panels = [
        Panel(
            layout.line_title(value) if layout.second else "",
            layout.axis,
            Axis(z.Z_LABEL),
            z.z_series(part, part.index, "Simulated"),
        )
        for value, part in layout.parts(table)
        if choice.is_known(part, "z_simulated", "z_expected").any()
    ]
    title, caption = f"{z.TITLE} against {layout.key}", z.CAPTION + layout.remarks
    return Chart(title, caption, panels, MEDIUM, layout.scope(when), layout.legend)
