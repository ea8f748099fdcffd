"""Loss at a glance, as small tables of text: orphans, the bereaved, and causes of death."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from genealogy_sim.kinship import ALL_CAUSES, LOSSES
from genealogy_sim.report.leading import EGOS, last_year, usual_age
from genealogy_sim.results.findings import Findings

Glance = tuple[str, pd.DataFrame]
_ORPHANS = {"mother": "maternal", "father": "paternal", "parents": "double"}
_MOST_ROWS, _MOST_KIN, _MOST_CAUSES, _MOST_BANDS = 8, 4, 5, 3
_YOUNG = 19


def loss_glances(findings: Findings) -> list[Glance]:
    """Each with its caption. They are of the last period, and the tables hold the rest."""
    if "kin" not in findings.tables:
        return []
    if "totals" not in findings.tables:
        return list(_by_cause(findings.tables["kin"]))
    totals, when = last_year(findings.tables["totals"])
    bands = list(totals["band"].unique())[:_MOST_BANDS]
    totals = totals[totals["band"].isin(bands)]
    both = (
        totals[totals["ego_sex"] == totals["ego_sex"].iloc[-1]] if "ego_sex" in totals else totals
    )
    ages = findings.summary["config"]["population"]["age_bands"]
    youngest = min(bands, key=lambda band: ages[band][1])
    found = [
        *_orphans(both[both["band"] == youngest], "aged {} to {}".format(*ages[youngest]) + when),
        *_bereaved(both, when),
        *_bereaved_parents(totals[[ages[x][1] > _YOUNG for x in totals["band"]]], when),
    ]
    kinless = both[both["figure"] == "none"]
    return found or [_across(kinless, "band", f"With no such relative alive{when}", 100)]


def _orphans(rows: pd.DataFrame, whom: str) -> Iterator[Glance]:
    rows = rows[(rows["figure"] == "none") & rows["kin"].isin(_ORPHANS)]
    if len(rows):
        table = _in_full(rows).set_axis(rows["kin"].map(_ORPHANS))
        yield f"Orphans {whom}: {_kinds(rows)}", table.rename_axis(index=None)


def _bereaved(rows: pd.DataFrame, when: str) -> Iterator[Glance]:
    """The shares, and then the numbers for each death, in the band that has most."""
    rows = rows[(rows["figure"] == "at_least_one") & rows["status"].isin(LOSSES)]
    if rows.empty:
        return
    rows = _few_causes(rows[rows["kin"].isin(_main_kin(rows))])
    lost = rows[rows["status"] == rows["status"].iloc[0]]
    verb = "recently lost" if lost["status"].iloc[0] == "recently_lost" else "lost"
    sizes = lost[[name for name in ("value", "expected") if name in lost]].max(axis=1)
    lost = lost[(sizes.groupby(lost["kin"] + _to(lost)).transform("max") > 0) | (_to(lost) == "")]
    yield _across(lost, "band", f"Have {verb} at least one{when}", 100)
    names = [name for name in ("per_death", "expected_per_death") if name in rows]
    counted = rows[rows[names].notna().any(axis=1)]
    if len(counted):
        widest = counted.groupby("band")[names].sum().sum(axis=1).idxmax()
        counted = counted[counted["band"] == widest]
        ranks = counted.groupby("kin")[names].sum().sum(axis=1)
        counted = counted[counted["kin"] == ranks.idxmax()]
        caption = f"Bereaved of {ranks.idxmax()}, in the band '{widest}'{when}: {_kinds(rows)}"
        labels = counted["status"].str.replace("_", " ") + _to(counted)
        yield caption, _in_full(counted).set_axis(labels.tolist())


def _bereaved_parents(totals: pd.DataFrame, when: str) -> Iterator[Glance]:
    rows = totals[(totals["figure"] == "at_least_one_given_any") & (totals["status"] == "lost")]
    rows = rows[rows["kin"].str.match("(?:children|daughters|sons)_under_") & (_to(rows) == "")]
    rows = rows[rows["ego_sex"] == "female"] if "ego_sex" in rows else rows
    if len(rows):
        yield _across(rows, "band", f"Mothers who have lost at least one{when}", 100)


def _by_cause(kin: pd.DataFrame) -> Iterator[Glance]:
    if "cause" not in kin or not (rows := kin["status"].isin(LOSSES)).any():
        return
    kin, when = last_year(kin[rows])
    age = usual_age(kin["age"])
    first = [name for name in ("status", "ego_sex") if name in kin]
    kin = kin[(kin[first] == kin[first].iloc[0]).all(axis=1) & (kin["age"] == age)]
    kin = _few_causes(kin[kin["kin"].isin(kin["kin"].unique()[:_MOST_ROWS])])
    ego = EGOS[kin["ego_sex"].iloc[0] if "ego_sex" in kin else "female"]
    what = f"Kin {kin['status'].iloc[0].replace('_', ' ')} by cause, of {ego} aged {age:g}{when}"
    yield _across(kin.rename(columns={"mean": "value"}), "cause", what, 1)


def _main_kin(rows: pd.DataFrame) -> list[str]:
    """Parents stand for the mother and the father."""
    names = list(rows["kin"].unique())
    names = [name for name in names if "parents" not in names or name not in ("mother", "father")]
    return names if len(names) <= _MOST_KIN else [*names[: _MOST_KIN - 1], names[-1]]


def _few_causes(rows: pd.DataFrame) -> pd.DataFrame:
    if "cause" not in rows:
        return rows
    return rows[rows["cause"].isin(rows["cause"].unique()[:_MOST_CAUSES])]


def _to(rows: pd.DataFrame) -> pd.Series:
    causes = rows.get("cause", pd.Series(ALL_CAUSES, rows.index, dtype=object))
    return (" to " + causes).where(causes != ALL_CAUSES, "")


def _kinds(rows: pd.DataFrame) -> str:
    kinds = {"value": "simulated", "expected": "exact"}
    if "expected" not in rows:
        return "mean"
    return " / ".join(label for name, label in kinds.items() if name in rows)


def _pairs(rows: pd.DataFrame, names: tuple[str, str], form: str, times: float = 1) -> list[str]:
    values = rows[[name for name in names if name in rows]].to_numpy(dtype=float) * times
    return [" / ".join(format(x, form) if np.isfinite(x) else "-" for x in row) for row in values]


def _across(rows: pd.DataFrame, column: str, caption: str, times: int) -> Glance:
    """A row for each kin, and each cause unless the causes are the columns."""
    cells = _pairs(rows, ("value", "expected"), ".2f" if times == 100 else ".4f", times)
    long = rows.assign(row=rows["kin"] + ("" if column == "cause" else _to(rows)), cell=cells)
    table = long.pivot(index="row", columns=column, values="cell")
    table = table.loc[long["row"].unique(), long[column].unique()]
    caption += f"{', in percent' * (times == 100)}: {_kinds(rows)}"
    return caption, table.rename_axis(index=None, columns=None)


def _in_full(rows: pd.DataFrame) -> pd.DataFrame:
    table = {"percent": _pairs(rows, ("value", "expected"), ".2f", 100)}
    if "people" in rows:
        table["people"] = _pairs(rows, ("number", "expected_number"), ",.0f")
    if "number_low" in rows:
        ends = _pairs(rows, ("number_low", "number_high"), ",.0f")
        table["95% interval"] = [each.replace("/", "to") for each in ends]
    if "expected_per_death" in rows and (rows["status"] != "living").all():
        table["for each death"] = _pairs(rows, ("per_death", "expected_per_death"), ".2f")
    return pd.DataFrame(table)
