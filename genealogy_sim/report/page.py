"""Findings as HTML: a page that needs no other file, and a short form for a notebook."""

import json
from base64 import b64encode
from collections.abc import Iterator, Mapping
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from genealogy_sim.config.settings import flattened
from genealogy_sim.report.facts import facts
from genealogy_sim.report.glances import glance, goldman_lines
from genealogy_sim.report.introduction import introduction
from genealogy_sim.report.listings import has_z_by_cohort, in_words, listings
from genealogy_sim.report.losses import loss_glances
from genealogy_sim.report.sweep_glances import countries_glance, sweep_glances
from genealogy_sim.results.findings import Findings
from genealogy_sim.system.file_names import legible

_LONGEST_VALUE = 160


def page(findings: Findings) -> str:
    from genealogy_sim.report.sections import sections  # a notebook's table needs no matplotlib

    script = (files("genealogy_sim.report") / "templates" / "page.js").read_text(encoding="utf-8")
    return _rendered(
        "page.html",
        findings,
        introduction=introduction(findings),
        sections=sections(findings),
        listings=list(listings(findings)),
        lists_z=has_z_by_cohort(findings),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),  # no other may run
        files=[f"{name}.csv" for name in findings.tables],
        settings=list(_settings(findings.summary["config"])),
    )


def fragment(findings: Findings) -> str:
    return _rendered("fragment.html", findings)


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("genealogy_sim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _rendered(template: str, findings: Findings, **more: Any) -> str:
    sisters: list[str] = []
    if "countries" in findings.tables:
        glances = [countries_glance(findings)]
    elif "kin" in findings.tables:
        glances = [glance(findings.of_cause().tables["kin"]), *loss_glances(findings)]
        sisters = [line.strip() for line in goldman_lines(findings.tables["goldman"])]
    else:
        glances = sweep_glances(findings)
    html = (
        _templates()
        .get_template(template)
        .render(
            summary=findings.summary,
            facts=list(facts(findings.summary)),
            glances=[(caption, in_words(table)) for caption, table in glances],
            sisters=sisters,
            **more,
        )
    )
    return legible(html)


def _settings(config: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """As dotted keys. The schedules' own values are long, and are left to run.json."""
    schedules, settings = set(), flattened(config)
    for key, value in settings.items():
        table, _, rest = key.partition(".")
        is_listed = rest.split(".")[0] in ("values", "values_by_year") or rest.startswith("e0.")
        if table.endswith(("mortality", "fertility")) and is_listed:
            if table not in schedules:
                yield f"{table}.values", "in run.json"
            schedules.add(table)
        elif key.endswith(".tables"):
            yield key, "in run.json"
        elif key != "credit" and value not in (None, [], {}) and f"sweep.{key}" not in settings:
            written = json.dumps(value, ensure_ascii=False)
            is_long = isinstance(value, list) and len(written) > _LONGEST_VALUE
            yield key, f"{len(value)} values, in run.json" if is_long else written
