"""The rates as understood and the size of the job, as labelled lines."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from genealogy_sim.report.glances import rounded


def facts(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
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
        size = f"{summary['egos']:,} egos among {summary['women']:,} {people}"
        size += f"; seed {summary['seed']}" * ("simulation.seed" not in summary.get("swept", ()))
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
    gap = rounded(found["age_gap"] or np.nan, 2)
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
