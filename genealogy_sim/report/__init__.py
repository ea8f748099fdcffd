"""Findings as text, figures and a page."""

from genealogy_sim.results.findings import Findings


def render_page(findings: Findings) -> str:
    """Matplotlib is slow to import, so a job without a report never does."""
    from genealogy_sim.report.page import page

    return page(findings)
