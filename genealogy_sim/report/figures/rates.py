"""The rates as given, and as the simulated lives realise them."""

from dataclasses import replace

import numpy as np

from genealogy_sim.report.figures.chart import MEDIUM, Axis, Chart, Panel, Series, differ
from genealogy_sim.report.figures.choice import column
from genealogy_sim.report.figures.styles import CLASSICAL, EXACT, SIMULATED
from genealogy_sim.results.findings import Findings


def rates(findings: Findings) -> Chart:
    if "rates" not in findings.tables:
        return Chart()
    table, years = findings.tables["rates"], findings.summary.get("years")
    when, age = f" in {years[0]}" if years else "", Axis("Age", whole=True)
    some = table.iloc[::5]
    survival = [
        Series(EXACT, table["age"], table["survival"], "Given"),
        Series(SIMULATED, some["age"], column(some, "survival_simulated"), "Simulated"),
    ]
    fertile = np.flatnonzero(table["asfr"] > 0)
    if len(fertile):
        table = table.iloc[max(fertile[0] - 2, 0) : fertile[-1] + 3]
    middles = table["age"] + 0.5
    fertility = [
        Series(EXACT, middles, table["asfr"], "Given"),
        Series(SIMULATED, middles, column(table, "asfr_simulated"), "Simulated"),
    ]
    if differ(table["asfr"], table["asfr_realised"]):
        fertility.append(Series(CLASSICAL, middles, table["asfr_realised"], "Realised, exactly"))
    panels = [
        Panel(f"Survival{when}", age, Axis("Share alive", (0, 1.04)), survival),
        Panel(f"Fertility{when}", age, Axis("Births per woman per year", (0, None)), fertility),
    ]
    if (by_year := findings.tables.get("rates_by_year")) is not None:
        style = replace(EXACT, marker="s") if len(by_year) < 10 else EXACT
        for name, title, unit in (
            ("e0", "Life expectancy at birth", "Years"),
            ("tfr", "Total fertility", "Births per woman"),
        ):
            series = [Series(style, by_year["year"], by_year[name])]
            panels.append(Panel(title, Axis("Year", whole=True), Axis(unit, (0, None)), series))
    caption = "Survival, and births of both sexes, by single years of age."
    if "asfr_simulated" in table:
        caption += " The points come from a separate cohort, drawn as the run's lives are."
    return Chart("The rates", caption, panels, size=MEDIUM)
