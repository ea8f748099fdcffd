"""The page's opening sentences: what kind of population this is, and what was done with it."""

from collections.abc import Mapping
from typing import Any

from genealogy_sim.report.text import deaths_run_in_families


def introduction(summary: Mapping[str, Any]) -> str:
    if "swept" in summary:
        keys = " and ".join(summary["swept"])
        return f"This sweep varies {keys} over {summary['scenarios']:,} scenarios." * bool(keys)
    if not summary.get("stable"):
        return ""
    sentences = [_population(summary)]
    if summary["command"] == "run":
        people = "people" if "men" in summary else "women"
        sentences.append(f"The simulation counted the kin of {summary['egos']:,} {people}.")
    return " ".join(sentences)


def _population(summary: Mapping[str, Any]) -> str:
    stable, years = summary["stable"], summary["years"]
    lives = f"life expectancy is {stable['e0']:.1f} years for women"
    if "men" in summary:
        lives += f" and {summary['men']['e0']:.1f} for men"
    rates = f"{lives}, and total fertility is {stable['tfr']:.2f}."
    if years:
        return f"The rates change from {years[0]} to {years[1]}. In {years[0]}, {rates}"
    if deaths_run_in_families(summary["config"]):  # Lotka's r does not allow for that
        return f"Here {rates} Children's deaths depend on their families."
    percent = 100 * stable["r"]
    growth = f"{'grows' if percent > 0 else 'shrinks'} by {abs(percent):.2f}% a year"
    if abs(percent) < 0.005:
        growth = "keeps its size"
    return f"Here {rates} These rates hold for ever, so the population {growth}."
