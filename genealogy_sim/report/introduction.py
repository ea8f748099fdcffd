"""The page's opening sentences: what kind of population this is, and what was done with it."""

from genealogy_sim.report.facts import deaths_run_in_families
from genealogy_sim.report.leading import year_column
from genealogy_sim.results.findings import Findings


def introduction(findings: Findings) -> str:
    summary = findings.summary
    if "swept" in summary:
        keys = " and ".join(summary["swept"])
        return f"This sweep varies {keys} over {summary['scenarios']:,} scenarios." * bool(keys)
    if "countries" in summary:
        return f"This report compares the kin of people in {len(summary['countries'])} countries."
    if not summary.get("stable"):
        return ""
    sentences = [_changing(findings) if summary["years"] else _stable(findings)]
    if "age_gap" in summary.get("men", {}).get("defaults", ()):
        sentences.append("The gap in age between parents was not given, so a default is used.")
    if summary["command"] == "run":
        people = "people" if "men" in summary else "women"
        sentences.append(f"The simulation counted the kin of {summary['egos']:,} {people}.")
    return " ".join(sentences)


def _rates(e0: float, male_e0: float | None, tfr: float) -> str:
    men = "" if male_e0 is None else f" and {male_e0:.1f} for men"
    return f"life expectancy is {e0:.1f} years for women{men}, and total fertility is {tfr:.2f}."


def _changing(findings: Findings) -> str:
    """The rates of the year nearest to the last cohort or period, which the page leads with."""
    (first, last), kin = findings.summary["years"], findings.tables["kin"]
    by_year, shown = findings.tables["rates_by_year"], year_column(kin)
    year = kin[shown].max() if shown else first
    row = by_year.iloc[int((by_year["year"] - year).abs().argmin())]
    rates = _rates(row["e0"], row.get("male_e0"), row["tfr"])
    return f"The rates change from {first} to {last}. In {row['year']:g}, {rates}"


def _stable(findings: Findings) -> str:
    summary = findings.summary
    stable = summary["stable"]
    rates = _rates(stable["e0"], summary.get("men", {}).get("e0"), stable["tfr"])
    if deaths_run_in_families(summary["config"]):  # Lotka's r does not allow for that
        return f"Here {rates} Children's deaths depend on their families."
    percent = 100 * stable["r"]
    growth = f"{'grows' if percent > 0 else 'shrinks'} by {abs(percent):.2f}% a year"
    if abs(percent) < 0.005:
        growth = "keeps its size"
    return f"Here {rates} These rates hold for ever, so the population {growth}."
