"""Several scenarios or countries as small tables of text, with a row for each."""

import pandas as pd

from genealogy_sim.report.glances import MAIN_KIN, MOST_ROWS, rounded, some_of
from genealogy_sim.report.leading import EGOS, usual_age
from genealogy_sim.report.replicates import pooled
from genealogy_sim.results.findings import Findings

_SWEPT_KIN = ("sisters", "daughters", "aunts", "cousins", "siblings", "children", "father")
_SWEPT_COLUMNS = 4  # as many as fit beside the swept keys


def sweep_glances(findings: Findings) -> list[tuple[str, pd.DataFrame]]:
    """Captions and tables of text for the first scenarios: their main kin, and their Z."""
    summary, scenarios = findings.summary, findings.tables["scenarios"]
    if "cohort" in scenarios:  # periods and totals bring a cohort for each age
        few = scenarios.groupby("scenario")["cohort"].transform(
            lambda years: years.isin(some_of(years.unique())) | years.isna()
        )
        scenarios = scenarios[few.astype(bool)]
    cohorts = scenarios[scenarios["replicate"] == 1].groupby("scenario").size()

    def first(table: pd.DataFrame, last: int) -> tuple[pd.DataFrame, str]:
        remark = f"; the mean of {summary['replicates']} replicates" * (summary["replicates"] > 1)
        remark += f"; the first {last} of {len(cohorts):,} scenarios" * (last < len(cohorts))
        return table[table["scenario"] <= last], remark

    kin, of_kin = first(findings.of_cause().tables["sweep"], 2 * MOST_ROWS)
    sisters, of_z = first(scenarios, max(int((cohorts.cumsum() <= 2 * MOST_ROWS).sum()), 1))
    caption, table = _kin_by_scenario(kin, summary["swept"])
    return [
        (caption + of_kin, table),
        (f"Goldman's Z by scenario{of_z}", _z_by_scenario(sisters, summary["swept"])),
    ]


def countries_glance(findings: Findings) -> tuple[str, pd.DataFrame]:
    """The main kin of the first countries."""
    kin, codes = findings.of_cause().tables["kin"], findings.tables["countries"]["country_code"]
    shown = codes[: 2 * MOST_ROWS]
    kin = kin[kin["country_code"].isin(shown)]
    caption, table = _kin_by_scenario(
        kin.assign(scenario=kin["country_code"].factorize()[0]), ["country"]
    )
    caption += f"; the first {len(shown)} of {len(codes)} countries" * (len(shown) < len(codes))
    return caption.replace("scenario", "country"), table.set_index("country").rename_axis(None)


def _kin_by_scenario(kin: pd.DataFrame, swept: list[str]) -> tuple[str, pd.DataFrame]:
    """Each scenario at its own last year and its age nearest to mid-life, as these may be swept."""
    years = [name for name in ("cohort", "period") if name in kin]
    whose = ""
    if "ego_sex" in kin:
        sex = kin["ego_sex"].fillna("female")
        kin = kin[sex == sex.groupby(kin["scenario"]).transform("first")]
        whose = f" of {' or '.join(map(EGOS.__getitem__, sex[kin.index].unique()))}"
    for name in years:
        kin = kin[kin[name].isna() | (kin[name] == kin.groupby("scenario")[name].transform("max"))]
    ages = kin.groupby("scenario")["age"].transform(usual_age)
    kin = kin[kin["age"] == ages]
    firsts = kin.drop_duplicates("scenario").set_index("scenario")
    moment = {name: firsts[name].map("{:g}".format) for name in ("age", *years)}
    varying = {name: each for name, each in moment.items() if each.nunique() > 1}
    table = firsts[swept].assign(**varying)
    names = sorted(
        kin["kin"].unique(), key=lambda name: (name not in _SWEPT_KIN, name not in MAIN_KIN)
    )
    shown = {"mean": "simulated"} if "mean" in kin else {}
    shown["expected"] = "exact"
    for name in names[:_SWEPT_COLUMNS]:
        rows = kin[kin["kin"] == name]
        status = "living" if (rows["status"] == "living").any() else rows["status"].iloc[0]
        rows = rows[rows["status"] == status]
        means = pooled(rows, rows["scenario"]).reindex(table.index)
        cells = means[list(shown)].map(lambda value: rounded(value, 3))
        table[f"{name} {status.replace('_', ' ')}"] = cells.agg(" / ".join, axis=1)
    fixed = "".join(f", {name} {moment[name].iloc[0]}" for name in moment if name not in varying)
    caption = f"Kin{whose} by scenario{fixed}: {' / '.join(shown.values())}"
    caption = caption.replace(", age", ", ego's age")
    return caption, table.rename_axis(index=None)


def _z_by_scenario(scenarios: pd.DataFrame, swept: list[str]) -> pd.DataFrame:
    cohort = ["cohort"] if "cohort" in scenarios else []
    row = scenarios.groupby(["scenario", *cohort], sort=False, dropna=False).ngroup()
    firsts, means = scenarios[~row.duplicated()], pooled(scenarios, row)
    digits = {"z_simulated": 3, "z_se": 3, "z_expected": 3, "r_estimated": 4, "r_true": 4}
    figures = {name: [rounded(each, n) for each in means[name]] for name, n in digits.items()}
    return firsts[[*swept, *cohort]].assign(**figures).set_axis(firsts["scenario"].to_numpy())
