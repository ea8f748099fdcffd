"""The summary workbooks of the WHO's Global Health Estimates, whose causes form an outline."""

from dataclasses import replace

import numpy as np

from genealogy_sim.readers.tables.table import TEXT, Table

_OUTLINE = slice(1, 6)  # a cause's name is further to the right the finer it is
_UNDER_FIVE = ("0-28 days", "1-59 months")


def is_who_estimates(table: Table) -> bool:
    has_causes = any("Cause of death" in cell for cell in table.cells[:3, :2].flat)
    return has_causes and {*_UNDER_FIVE} <= {each[-1] for each in table.headings if each}


def estimates_by_age(table: Table) -> Table:
    """A long table. Each column of figures is headed by its region, year, sex and age."""
    is_cause = np.strings.isdigit(table.text(0))
    table = table.with_left_out(~is_cause).take(is_cause)
    names = [next(filter(None, row[::-1]), "") for row in table.cells[:, _OUTLINE].tolist()]
    deaths: dict[tuple[str, ...], np.ndarray] = {}
    for column, labels in enumerate(table.headings):
        if column >= _OUTLINE.stop and len(labels) == 4:
            _, year, sex, age = labels
            key = year, sex, "0-4" if age in _UNDER_FIVE else age
            deaths[key] = deaths.get(key, 0) + table.numbers(column)
    rows = [
        (code, name, *key, "" if np.isnan(number) else f"{number:.6f}")
        for key, numbers in deaths.items()
        for code, name, number in zip(table.text(0), names, numbers, strict=True)
        if key[1] != "Both sexes"
    ]
    return replace(
        table,
        headings=tuple(zip(("cause code", "cause", "year", "sex", "age", "deaths"))),
        cells=np.array(rows, dtype=TEXT),
        lines=np.resize(table.lines, len(rows)),
        decimal=".",
    )
