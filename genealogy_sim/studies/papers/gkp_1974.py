"""Goodman, Keyfitz and Pullum (1974): kin in the United States, Venezuela and Madagascar."""

import re

import pandas as pd

from genealogy_sim.errors import InputError, located
from genealogy_sim.kinship import Relation, relation
from genealogy_sim.rates import Fertility, Mortality, Rates, Regime
from genealogy_sim.readers import Selection, Series
from genealogy_sim.readers.rates.layout.by_age import by_age_from
from genealogy_sim.readers.tables.cells import listing, name_key
from genealogy_sim.readers.tables.sources import Source, name_of, table_from
from genealogy_sim.studies.papers.figures import Figure, kin_figure, kin_in, printed
from genealogy_sim.theory.households import eventual_number, eventual_sisters

_SPELLINGS = {
    "united_states_1967": ("unitedstates", "usa", "us"),
    "venezuela_1965": ("ven",),
    "madagascar_1966": ("mad", "mdg"),
}
_ROUNDING = 0.00005  # of a figure printed to four places
_EVER_BORN, _LIVING = 0.01, 0.015  # tolerances, as shares of the curve's peak
_ANCESTORS, _E0 = 0.03, 0.1
_SLIP = 5  # years
_SLIP_CAUSE = (
    "The printed kin have the survival of women five years older, which suggests an offset of "
    "one age group in the original program."
)
_PRODUCT_CAUSE = "The text's product is not that of the GRR in Table IIa and the N in Table VIII."


def figures(data: "Source | None") -> list[Figure]:
    summary = printed("gkp_1974_summary").set_index("quantity")
    cells = dict(list(printed("gkp_1974_kin").groupby("population")))
    labels = {} if data is None else _populations_in(data)
    found = []
    for population in _SPELLINGS:
        figures = summary[population]
        if data is None or population not in labels:
            powers = figures.drop(["S", "N"])
            found += _eventual(powers, figures["S"], figures["N"], _ROUNDING / figures["N"])
        else:
            rates = _rates(data, labels[population], grr=figures["daughters"])
            found += _from_counts(figures, cells[population], rates)
        product = figures["daughters"] * figures["N"]
        tolerance = _ROUNDING * (1 + figures["daughters"] + figures["N"])
        found.append(_figure(figures, "section 1", "GRR x N", product, tolerance, _PRODUCT_CAUSE))
    return found


def _figure(
    figures: pd.Series, table: str, quantity: str, ours: float, tolerance: float, cause: str = ""
) -> Figure:
    return Figure(
        table=table,
        population=figures.name,
        quantity=quantity,
        printed=figures[quantity],
        ours=ours,
        tolerance=tolerance,
        cause=cause,
    )


def _eventual(figures: pd.Series, sisters: float, nrr: float, error: float) -> list[Figure]:
    """Table VIII. `error` is the relative error allowed in each factor, S or N."""
    found = []
    for quantity in figures.index:
        if match := re.fullmatch(r"(S)?(?: x )?(N)?(?:\^(\d))?", quantity):
            up, power = int(bool(match[1])), int(match[3] or bool(match[2]))
            ours = eventual_number(Relation(up=up, down=up + power), sisters, nrr)
            found.append(
                _figure(figures, "VIII", quantity, ours, ours * error * (up + power) + _ROUNDING)
            )
    return found


def _from_counts(figures: pd.Series, cells: pd.DataFrame, rates: Rates) -> list[Figure]:
    found = [_figure(figures, "I", "e0", rates.stable.e0, _E0)]
    peaks = cells.groupby(["kin", "status"])["value"].transform("max")
    # Those born by now who will live five years more are the living over five, five years on.
    later = cells.assign(
        kin=cells["kin"] + f"_over_{_SLIP}", status="living", age=cells["age"] + _SLIP
    )
    ours, older = kin_in(cells, rates), kin_in(later, rates)
    for cell, peak, mean, slipped in zip(cells.to_dict("records"), peaks, ours, older, strict=True):
        if not relation(cell["kin"]).down:
            found.append(kin_figure(cell, ours=mean, tolerance=_ANCESTORS))
        elif cell["status"] == "ever_born":
            found.append(kin_figure(cell, ours=mean, tolerance=_EVER_BORN * peak))
        else:
            found.append(
                kin_figure(
                    cell, ours=mean, emulated=slipped, tolerance=_LIVING * peak, cause=_SLIP_CAUSE
                )
            )
    sisters = eventual_sisters(Regime(rates), poisson=True)
    return found + _eventual(figures, sisters, rates.stable.nrr, _EVER_BORN)


def _populations_in(data: Source) -> dict[str, tuple[str, str]]:
    """For each of the three that the table has: the column and the label that choose it."""
    table = table_from(data)
    column = table.require("population", "country")
    found = {
        population: (table.names[column], label)
        for population, starts in _SPELLINGS.items()
        for label in table.labels(column)
        if name_key(label).startswith(starts)
    }
    if not found:
        raise InputError(
            f"{table.source}: the populations are {listing(table.labels(column))}. "
            f"Give the counts for {', '.join(_SPELLINGS)}, or for some of them."
        )
    return found


def _rates(data: Source, choice: tuple[str, str], grr: float) -> Rates:
    """The counts are of births of both sexes, so they are scaled to the paper's own GRR."""
    with located(name_of(data)):
        by_age = by_age_from(data, Selection(where=dict([choice])))
        names = ("exposure", "deaths", "births")
        series = {name: Series(by_age.table.require(name), counts=True) for name in names}
        counts = by_age.schedules(series)[None]
        exposure, deaths, births = (counts.values[name] for name in names)
        with located(choice[1]):
            mortality = Mortality.from_table(
                counts.ages, deaths=deaths, exposure=exposure, interpolation="step"
            )
            fertility = Fertility.from_counts(counts.ages, births, exposure, interpolation="step")
            return Rates(mortality, fertility.rescaled(grr=grr))
