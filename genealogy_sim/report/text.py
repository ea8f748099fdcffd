"""Findings at a glance, in plain text."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.kinship import DEFAULT_KIN
from genealogy_sim.report.losses import loss_glances
from genealogy_sim.report.near_kin import NEAR_KIN
from genealogy_sim.report.replicates import pooled
from genealogy_sim.results.findings import Findings
from genealogy_sim.system.file_names import legible

_MAIN_KIN = NEAR_KIN["female"]
_MOST_ROWS = 12
_EGOS = {"female": "a woman", "male": "a man"}
_SWEPT_KIN = ("sisters", "daughters", "aunts", "cousins", "siblings", "children", "father")
_SWEPT_COLUMNS = 4  # as many as fit beside the swept keys
_USUAL_AGE = 40


def describe(findings: Findings) -> str:
    summary = findings.summary
    blocks = [[summary["name"], *(f"  {label:<11}{text}" for label, text in facts(summary))]]
    if "countries" in findings.tables:
        caption, table = countries_glance(findings)
        blocks.append([caption, _indented(table)])
    elif "kin" in findings.tables:
        blocks[0] += _rates_in_periods(findings)
        caption, table = glance(findings.of_cause().tables["kin"])
        blocks.append([caption, _indented(table)])
        blocks += [[caption, _indented(table)] for caption, table in loss_glances(findings)]
        blocks.append(list(goldman_lines(findings.tables["goldman"])))
        if (households := findings.tables.get("households")) is not None:
            sizes = (f"{row.size:.2f} {row.household}" for row in households.itertuples())
            blocks.append([f"Mean size of a household: {', '.join(sizes)}"])
    else:
        blocks += [[caption, _indented(table)] for caption, table in sweep_glances(findings)]
    blocks.append([summary["verdict"]])
    blocks.append(textwrap.wrap(summary.get("credit", ""), 100))
    return legible("\n\n".join("\n".join(block) for block in blocks if block))


def _rates_in_periods(findings: Findings) -> list[str]:
    """The lines above are of the first year, which may be far from those asked about."""
    by_year, kin = findings.tables.get("rates_by_year"), findings.tables["kin"]
    if by_year is None or "period" not in kin:
        return []
    rows = by_year[by_year["year"].isin([kin["period"].min(), kin["period"].max()])]
    return [
        f"  {f'In {row.year}':<11}e0 {row.e0:.2f}"
        + (f" for women and {row.male_e0:.2f} for men" if "male_e0" in rows else "")
        + f", TFR {row.tfr:.3f}"
        for row in rows.itertuples()
    ]


def facts(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The rates as understood and the size of the job, as labelled lines."""
    if stable := summary.get("stable"):
        sources, years = summary["sources"], summary["years"]
        when = (f" in {years[0]}" if years else "") + " in scenario 1" * ("swept" in summary)
        yield "Mortality", f"e0 {stable['e0']:.2f}{when} ({sources['mortality']})"
        yield "Fertility", f"TFR {stable['tfr']:.3f}{when} ({sources['fertility']})"
        if years:
            yield "Years", f"{years[0]} to {years[1]}; stable before, and unchanging after"
        yield (
            "Stable",
            "r {r:.5f}, GRR {grr:.3f}, NRR {nrr:.3f}, kappa {kappa:.2f}, sigma {sigma:.2f}".format(
                **stable
            )
            + when,
        )
        if "swept" not in summary:
            yield "Births", _births(summary["config"])
        if "men" in summary:
            yield from _men(summary, when)
        for name, source in sources.items():
            label, _, own = name.partition(" ")
            if label in ("causes", "crisis", "population"):
                yield label.capitalize(), f"{own}, " * bool(own) + source
        if "swept" not in summary:
            yield from _family_sizes(summary.get("family_sizes", {}))
    if "countries" in summary:
        for part, source in summary["sources"].items():
            yield (
                {"male_mortality": "Men", "male_fertility": "Fathers"}.get(part, part.title()),
                source,
            )
    if "swept" in summary:
        times = f", {summary['replicates']} times each" if summary["replicates"] > 1 else ""
        yield "Sweep", f"{summary['scenarios']} scenarios{times}: {', '.join(summary['swept'])}"
    if summary["command"] in ("run", "sweep"):
        method = summary["config"]["simulation"].get("method", "each scenario's usual")
        is_both = "men" in summary or "male_mortality" in summary["sources"]
        people = "people" if is_both else "women"
        size = (
            f"{summary['egos']:,} egos among {summary['women']:,} {people}; seed {summary['seed']}"
        )
        yield "Simulated", f"{size}; {method} method"
    if (growth := summary.get("growth")) and growth["r_se"] is not None:
        yield (
            "Growth",
            "r {r_simulated:.5f} +/- {r_se:.5f} in the simulated births".format(**growth),
        )
    if unions := summary.get("unions"):
        yield from _unions(unions)
    if (precision := summary.get("precision")) and precision["reached"]:
        yield "Precision", f"every standard error is below {precision['target']:g}"


def _men(summary: Mapping[str, Any], when: str) -> Iterator[tuple[str, str]]:
    men, sources, config = summary["men"], summary["sources"], summary["config"]
    yield "Men", f"e0 {men['e0']:.2f}{when} ({sources['male_mortality']})"
    source = "implied by women's births"
    if factor := men["level_factor"]:
        use = "which men's descendants keep" if men["keep_level"] else "to match women's births"
        source = f"{sources['male_fertility']}; {factor:.3f} times its level, {use}"
    yield "Fathers", f"TFR {men['tfr']:.3f}, mean age {men['mean_age']:.2f}{when} ({source})"
    gap = " (a default, from the TFR)" * ("age_gap" in men["defaults"])
    spread = " (a default, and a rough guess)" * ("age_gap_sd" in men["defaults"])
    yield (
        "Age gap",
        f"{men['age_gap']:.2f} years{gap}, sd {men['age_gap_sd']:.2f}{spread}; "
        f"{men['age_gap_at_births']:.2f} among the births{when}",
    )
    if "swept" not in summary:
        inherited = config["births"] | {"non_susceptible_months": 0, "calibrate": True}
        inherited.pop("inheritance", None)
        if (births := _process(config.get("male_births", inherited))) != "Poisson":
            yield "To men", births + " (as for women)" * ("male_births" not in config)


def _family_sizes(fits: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for sex, fit in fits.items():
        shares = ", ".join(f"{share:.3f}" for share in fit["fitted"])
        whose = {"female": "women", "male": "men"}[sex]
        whose += "" if fit["cohort"] is None else f" born in {fit['cohort']}"
        yield (
            "Sizes",
            f"{shares} of {whose} end with 0 to {len(fit['fitted']) - 1}+ children (misfit "
            f"{fit['misfit']:.4f}), by parity factors {list(fit['parity_factors'])}",
        )


def _unions(found: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    def share(value: float | None, digits: int = 0) -> str:
        return "-" if value is None else f"{value:.{digits}%}"

    shares = ", ".join(
        f"{share(found['in_union'][age])} at {age}" for age in ("20", "30", "50", "70")
    )
    yield "In a union", f"{shares}, of women"
    gap = _number(found["age_gap"] or np.nan, 2)
    yield "Unions", f"age gap {gap}; {share(found['second_unions'], 2)} are a man's second at once"
    yield (
        "Families",
        f"{share(found['half_siblings'])} of siblings are half-siblings; childless are "
        f"{share(found['childless_women'])} of women at 50 and {share(found['childless_men'])} of "
        "men at 60 (these lines have no exact values)",
    )


def deaths_run_in_families(config: Mapping[str, Any]) -> bool:
    deaths = config["child_mortality"]
    return bool(deaths["older_sibling_factor"] != 1 or deaths["frailty_cv"])


def _births(config: Mapping[str, Any]) -> str:
    dependent = "; child mortality depends on the family" * deaths_run_in_families(config)
    return _process(config["births"]) + dependent


def _process(births: Mapping[str, Any]) -> str:
    departures = {
        "a pause of {non_susceptible_months:g} months": births["non_susceptible_months"],
        "heterogeneity cv {heterogeneity_cv:g}": births["heterogeneity_cv"],
        "a multiplier of given values": births.get("multipliers"),
        "parity factors fitted to family sizes": births.get("family_sizes"),
        "{sterile_share:.1%} sterile": births["sterile_share"],
        "parity factors {parity_factors}": births["parity_factors"] != [1],
        "inheritance {inheritance:g}, so TFR is as selection leaves it": births.get("inheritance"),
        "not calibrated, so TFR is as realised": not births["calibrate"],
    }
    text = ", ".join(each for each, holds in departures.items() if holds).format(**births)
    return text or "Poisson"


def glance(kin: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """A caption, and a small table of text: the main kin at a few ages."""
    rows = kin["status"].value_counts()
    status = "living" if rows.get("living", 0) == rows.max() else rows.idxmax()
    kin, caption = (
        kin[kin["status"] == status],
        {"living": "Living kin"}.get(status, f"Kin {status.replace('_', ' ')}"),
    )
    for column in {"cohort", "period"} & set(kin):
        years = kin[column].nunique()
        kin = kin[kin[column] == kin[column].max()]
        caption += f", {column} {kin[column].iloc[0]}{f' (the last of {years})' * (years > 1)},"
    names = list(kin["kin"].unique())
    if len(names) > _MOST_ROWS and "ego_sex" not in kin:
        names = [name for name in names if name in _MAIN_KIN or name not in DEFAULT_KIN]
    if "ego_sex" in kin:
        kin, names = _by_ego_sex(kin, names[:_MOST_ROWS])
        caption = caption.replace("kin", f"kin of {_EGOS[kin['ego_sex'].iloc[0]]}", 1)
        caption = caption.replace("Kin", f"Kin of {_EGOS[kin['ego_sex'].iloc[0]]}", 1)
    else:
        names = names[:_MOST_ROWS]
    ages = kin["age"].unique()
    if len(ages) > 4:
        targets = np.arange(20, 100, 20) if ages[-1] >= 80 else np.linspace(ages[0], ages[-1], 4)
        ages = ages[np.abs(ages - targets[:, None]).argmin(axis=1)]
    kin = kin[kin["kin"].isin(names) & kin["age"].isin(ages)]
    shown = {"mean": "simulated" if "expected" in kin else "mean", "expected": "exact"}
    shown = {column: label for column, label in shown.items() if column in kin}
    if "expected" in kin and not np.allclose(kin["expected"], kin["classical"], atol=5e-4):
        shown["classical"] = "classical"
    cells: dict[str, dict[str, str]] = {}
    for name, age, *values in kin.sort_values("age")[["kin", "age", *shown]].to_numpy():
        cells.setdefault(f"age {age:g}", {})[name] = " / ".join(_number(each, 3) for each in values)
    return f"{caption} by ego's age: {' / '.join(shown.values())}", pd.DataFrame(cells, index=names)


def _by_ego_sex(kin: pd.DataFrame, names: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The first sex's rows, and a man's descendants, which are what differs for him."""
    is_first = kin["ego_sex"] == kin["ego_sex"].iloc[0]
    own = [name for name in names if name.endswith(("children", "sons", "daughters"))][:3]
    his = kin[~is_first & kin["kin"].isin(own)]
    his = his.assign(kin=his["kin"] + " of a man")
    return pd.concat([kin[is_first], his]), names + list(his["kin"].unique())


def _some_of(values: np.ndarray) -> np.ndarray:
    """Up to six, evenly spaced, with the first and the last."""
    return values[np.unique(np.linspace(0, len(values) - 1, 6).round().astype(int))]


def goldman_lines(goldman: pd.DataFrame) -> Iterator[str]:
    rows = goldman.iloc[_some_of(np.arange(len(goldman)))]
    yield "Goldman's Z, younger to older sisters"
    for row in rows.to_dict("records"):
        error = f" +/- {row['z_se']:.3f}" if np.isfinite(row["z_se"]) else ""
        parts = {
            f"{row['z_simulated']:.3f}{error} counted": row["z_simulated"],
            f"{row['z_expected']:.3f} exact": row["z_expected"],
            f"{row['z_approximation']:.3f} from exp(r kappa)": row["z_approximation"],
        }
        text = ", ".join(part for part, value in parts.items() if np.isfinite(value))
        if np.isnan(row["z_simulated"]) and np.isnan(row["z_expected"]):
            text = "none: no ego who is old enough to have all her sisters has an older one"
        elif "cohort" in row and np.isfinite(row["r_true"]):
            text += f"; r {_number(row['r_estimated'], 4)} from Z, {row['r_true']:.4f} in births"
        yield f"  born {row['cohort']}: {text}" if "cohort" in row else f"  {text}"


def sweep_glances(findings: Findings) -> list[tuple[str, pd.DataFrame]]:
    """Captions and tables of text for the first scenarios: their main kin, and their Z."""
    summary, scenarios = findings.summary, findings.tables["scenarios"]
    if "cohort" in scenarios:  # periods and totals bring a cohort for each age
        few = scenarios.groupby("scenario")["cohort"].transform(
            lambda years: years.isin(_some_of(years.unique())) | years.isna()
        )
        scenarios = scenarios[few.astype(bool)]
    cohorts = scenarios[scenarios["replicate"] == 1].groupby("scenario").size()

    def first(table: pd.DataFrame, last: int) -> tuple[pd.DataFrame, str]:
        remark = f"; the mean of {summary['replicates']} replicates" * (summary["replicates"] > 1)
        remark += f"; the first {last} of {len(cohorts):,} scenarios" * (last < len(cohorts))
        return table[table["scenario"] <= last], remark

    kin, of_kin = first(findings.of_cause().tables["sweep"], 2 * _MOST_ROWS)
    sisters, of_z = first(scenarios, max(int((cohorts.cumsum() <= 2 * _MOST_ROWS).sum()), 1))
    caption, table = _kin_by_scenario(kin, summary["swept"])
    return [
        (caption + of_kin, table),
        (f"Goldman's Z by scenario{of_z}", _z_by_scenario(sisters, summary["swept"])),
    ]


def countries_glance(findings: Findings) -> tuple[str, pd.DataFrame]:
    """The main kin of the first countries."""
    kin, codes = findings.of_cause().tables["kin"], findings.tables["countries"]["country_code"]
    shown = codes[: 2 * _MOST_ROWS]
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
        whose = f" of {' or '.join(map(_EGOS.__getitem__, sex[kin.index].unique()))}"
    for name in years:
        kin = kin[kin[name].isna() | (kin[name] == kin.groupby("scenario")[name].transform("max"))]
    ages = kin.groupby("scenario")["age"].transform(
        lambda each: each.iloc[(each - _USUAL_AGE).abs().argmin()]
    )
    kin = kin[kin["age"] == ages]
    firsts = kin.drop_duplicates("scenario").set_index("scenario")
    moment = {name: firsts[name].map("{:g}".format) for name in ("age", *years)}
    varying = {name: each for name, each in moment.items() if each.nunique() > 1}
    table = firsts[swept].assign(**varying)
    names = sorted(
        kin["kin"].unique(), key=lambda name: (name not in _SWEPT_KIN, name not in _MAIN_KIN)
    )
    shown = {"mean": "simulated"} if "mean" in kin else {}
    shown["expected"] = "exact"
    for name in names[:_SWEPT_COLUMNS]:
        rows = kin[kin["kin"] == name]
        status = "living" if (rows["status"] == "living").any() else rows["status"].iloc[0]
        rows = rows[rows["status"] == status]
        means = pooled(rows, rows["scenario"]).reindex(table.index)
        cells = means[list(shown)].map(lambda value: _number(value, 3))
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
    figures = {name: [_number(each, n) for each in means[name]] for name, n in digits.items()}
    return firsts[[*swept, *cohort]].assign(**figures).set_axis(firsts["scenario"].to_numpy())


def _number(value: float, digits: int) -> str:
    return f"{value:.{digits}f}" if np.isfinite(value) else "-"


def _indented(table: pd.DataFrame) -> str:
    wide = table.astype(str).map(lambda cell: f" {cell}")
    return "\n".join(f"  {line}" for line in wide.to_string().splitlines())
