"""Findings at a glance, in plain text."""

import textwrap

import pandas as pd

from genealogy_sim.report.facts import facts
from genealogy_sim.report.glances import glance, goldman_lines
from genealogy_sim.report.losses import loss_glances
from genealogy_sim.report.sweep_glances import countries_glance, sweep_glances
from genealogy_sim.results.findings import Findings
from genealogy_sim.system.file_names import legible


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


def _indented(table: pd.DataFrame) -> str:
    wide = table.astype(str).map(lambda cell: f" {cell}")
    return "\n".join(f"  {line}" for line in wide.to_string().splitlines())
