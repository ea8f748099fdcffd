"""The kinship diagram: ego among the kin, a row for each generation, with their mean numbers."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from genealogy_sim.kinship import Relation, Sex, everyday_name
from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import Axis, Box, Chart, Frame, Panel, Series
from genealogy_sim.report.figures.choice import Kin
from genealogy_sim.report.figures.diagram_places import Place, place_of, placed
from genealogy_sim.report.figures.styles import GUIDE, PALE_BLUE
from genealogy_sim.results.findings import Findings

_ROW_INCHES = 0.64
_COLUMN = {"female": (0.86, 12), "both": (1.08, 15)}  # inches, and letters to a line
_FEWEST_COLUMNS = 4
_MOST_LISTED = 8
_EGO, _LINEAL = "#f8d9a0", "#e9edf0"
_BRANCH = {Sex.KNOWN: PALE_BLUE, Sex.FEMALE: "#f3dde9", Sex.MALE: "#d3eee3"}
_PARENTS = [Place(1, 0, line=Sex.FEMALE), Place(1, 0, line=Sex.MALE)]
_GAP = (np.nan, np.nan)
_WHO_IS_EGO = {
    "female": "Ego is the woman whose kin are counted. Only women who are related to her through "
    "women count.",
    "both": "Ego is the person whose kin are counted.",
}


def diagram(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    age: float | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
) -> Chart:
    table, scope = choice.at_moment(findings.tables["kin"], age, year, ego_sex)
    if kin is not None:  # a genealogy may have counted them, and yet have no ego at this age
        table = table[table["kin"].isin(choice.by_kin(findings.tables["kin"], kin, None))]
    if table.empty:
        return Chart()
    if status is None:
        statuses = pd.concat(choice.by_kin(table, None, None).values())["status"]
        status = statuses.value_counts().index[0]
    table = pd.concat(choice.by_kin(table, None, status).values())
    sexes, groups = choice.sexes_of(table), findings.summary["config"].get("groups") or {}
    fits = [name not in groups and place_of(name, sexes) is not None for name in table["kin"]]
    others, table = list(table["kin"][np.logical_not(fits)]), table.loc[fits]
    source = "mean" if "mean" in table and not _all_exact(table) else "expected"
    table = table[choice.is_known(table, source)]
    if len(table) < 2:
        return Chart()
    values = _values(table, source)
    places = placed(list(values), sexes)
    panel, size = _panel(places | _ancestors_between(places, sexes), values, sexes)
    whose = scope.replace("Ego", "Kin of a woman").removeprefix("Kin")
    scope = f"{choice.status_title(table).replace('Ever ', 'Ever-')} kin{whose}"
    kind = "exact" if source == "expected" else "simulated" if "expected" in table else "counted"
    return Chart(
        "Ego's kin",
        f"Each box gives the {kind} mean number of such kin. {_WHO_IS_EGO[sexes]} Each row is a "
        "generation." + _remarks(places, others, sexes),
        [panel],
        size=size,
        scope=scope,
        frames=list(_frames(findings.tables["kin"], table, source, panel, scope)),
    )


def _values(rows: pd.DataFrame, source: str) -> dict[str, str]:
    return {
        name: f"{mean:.{2 if mean < 100 else 0}f}"
        for name, mean in zip(rows["kin"], choice.column(rows, source), strict=True)
    }


def _frames(
    table: pd.DataFrame, shown: pd.DataFrame, source: str, panel: Panel, scope: str
) -> Iterator[Frame]:
    """The same kin of the same egos, at each age that has any of their numbers."""
    keys = [name for name in ("kin", "status", "ego_sex", "cohort", "period") if name in shown]
    table = table[choice.is_known(table, source)].merge(shown[keys])
    aged = f"aged {shown['age'].iloc[0]:g}"
    for age, rows in table.groupby("age"):
        values = dict.fromkeys(shown["kin"], "?") | _values(rows, source)
        yield Frame(
            rows["age"].iloc[0],
            scope.replace(aged, f"aged {age:g}"),
            [values.get(box.kin, box.value) for box in panel.boxes],
        )


def _all_exact(table: pd.DataFrame) -> bool:
    return bool(choice.is_known(table, "expected").all())


def _remarks(places: dict[Place, list[str]], others: list[str], sexes: str) -> str:
    lines, remarks = {each.line for each in places if each.up > 1}, ""
    if lines - {Sex.KNOWN}:
        remarks += " The mother's side is to the left, and the father's to the right."
    if sexes == "both" and Sex.KNOWN in lines:
        remarks += " Kin on the mother's and the father's side are counted together"
        remarks += ", unless they are called maternal or paternal." if len(lines) > 1 else "."
    if others:
        listed = "; ".join(map(choice.kin_title, others[:_MOST_LISTED]))
        more = ", and more" * (len(others) > _MOST_LISTED)
        remarks += f" The diagram has no box for these: {listed}{more}."
    return remarks


def _ancestors_between(places: dict[Place, list[str]], sexes: str) -> dict[Place, list[str]]:
    """Those who were not counted, but on whom others hang."""
    counted = {each.up for each in places if not each.down}
    missing = {
        Place(up, 0): [everyday_name(up, 0) if sexes == "both" else Relation(up=up, down=0).name]
        for up in range(1, max(each.up for each in places) + 1)
        if up not in counted
    }
    if sexes == "both" and Place(1, 0) not in places and any(each.up for each in places):
        missing.pop(Place(1, 0), None)
        missing |= {
            each: [everyday_name(1, 0, each.line)] for each in _PARENTS if each not in places
        }
    return missing


def _panel(
    places: dict[Place, list[str]], values: dict[str, str], sexes: str
) -> tuple[Panel, tuple[float, float]]:
    inches, letters = _COLUMN[sexes]
    (middles, width), is_forked = _columns(places), _PARENTS[0] in places
    boxes, links = [Box(middles[0], 0, "", "Ego", _EGO)], []
    for place, names in places.items():
        x, y = middles[place.column], place.up - place.down
        colour = _BRANCH[place.line] if place.is_collateral else _LINEAL
        spans_both = is_forked and place == Place(y, 0) and len(names) == 1
        span = 2 * (middles[_PARENTS[1].column] - x) + 1 if spans_both else 1
        for index, name in enumerate(names):
            at = x + index - (len(names) - 1) / 2
            value = values.get(name, "")
            boxes.append(Box(at, y, _name(name, letters), value, colour, span, name))
            links += [(x, y), (at, y), _GAP]
        links += _links(place, middles, is_forked)
    xs, ys = np.transpose(links)
    top, bottom = max(np.nanmax(ys), 0) + 0.5, min(np.nanmin(ys), 0) - 0.5
    columns = max(width, _FEWEST_COLUMNS)
    across = Axis(limits=((width - columns) / 2, (width + columns) / 2))
    panel = Panel("", across, Axis(limits=(bottom, top)), [Series(GUIDE, xs, ys)], boxes)
    return panel, (inches * columns, _ROW_INCHES * (top - bottom))


def _columns(places: dict[Place, list[str]]) -> tuple[dict[float, float], float]:
    """The middle of each column, and the width of all. Ego's lies between the two parents'."""
    widths: dict[float, int] = {0: 1}
    for place, names in places.items():
        widths[place.column] = max(len(names), widths.get(place.column, 0))
    if any(each.line != Sex.KNOWN for each in places):
        half = max(widths.get(each.column, 1) for each in _PARENTS)
        widths |= {0: 0} | {each.column: half for each in _PARENTS}
    columns = sorted(widths)
    ends = np.cumsum([widths[each] for each in columns])
    return {c: end - widths[c] / 2 for c, end in zip(columns, ends, strict=True)}, ends[-1]


def _links(
    place: Place, middles: dict[float, float], is_forked: bool
) -> Iterator[tuple[float, float]]:
    """From ego to the place, by way of each parent through whom such kin are related."""
    trunk, x, y = middles[0], middles[place.column], place.up - place.down
    fork = place.up - 0.5 if place.is_collateral else y
    if not is_forked or (place.line == Sex.KNOWN and place.up < 2):
        yield from [(trunk, 0), (trunk, fork), (x, fork), (x, y), _GAP]
        return
    # A bar under the ancestors of both sides would make ego's parents look like siblings.
    fork = place.up if place.line == Sex.KNOWN else fork
    for parent in (middles[each.column] for each in _PARENTS if each.line & place.line):
        yield from [
            (trunk, 0),
            (trunk, 0.5),
            (parent, 0.5),
            (parent, fork),
            (x, fork),
            (x, y),
            _GAP,
        ]


def _name(kin: str, letters: int) -> str:
    title = choice.kin_title(kin)
    name, _, via = (title if title[:2].isupper() else title.lower()).partition(" via ")
    if (greats := name.count("great-")) > 2:
        name = name.replace("great-" * greats, f"{greats}x great-")
    if via:
        name += f" via {via.split()[0]}"
    if letters < len("granddaughters"):
        name = name.replace("granddaughters", "grand-daughters")
    return textwrap.fill(name.replace(" removed", " rem."), letters, break_long_words=False)
