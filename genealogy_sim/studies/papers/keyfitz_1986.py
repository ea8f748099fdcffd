"""Keyfitz (1986): kin in Canada at the rates of 1971 and of 1981."""

import numpy as np

from genealogy_sim.config.loading import EXAMPLES, load_config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.rates import Mortality, Rates
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, MIDDLES
from genealogy_sim.studies.papers.figures import Figure, kin_figure, kin_in, printed

_TOLERANCE = 0.01
_GROUP = 5
_FIRST_PERSON_YEARS_IN_1971 = 4.81940  # as printed; the example corrects it
_CAUSE = (
    "The paper takes 5Lx / 5 for l(x), as steps that end at 90, though its last group is open. "
    "Ours is a proper survival curve through the same 5Lx."
)


def figures() -> list[Figure]:
    found = []
    for population, cells in printed("keyfitz_1986_kin").groupby("population", sort=False):
        scenario = Scenario.of(load_config(EXAMPLES / f"{population}.toml"))
        rates, table = scenario.regime.rates, scenario.config.mortality.values
        assert table
        person_years = np.array(table["Lx"])
        if population == "canada_1971":
            person_years[0] = _FIRST_PERSON_YEARS_IN_1971
        stepped = Rates(_steps(person_years / _GROUP), rates.fertility)
        rows = zip(
            cells.to_dict("records"), kin_in(cells, rates), kin_in(cells, stepped), strict=True
        )
        found += [
            kin_figure(cell, ours=ours, emulated=emulated, tolerance=_TOLERANCE, cause=_CAUSE)
            for cell, ours, emulated in rows
        ]
    return found


def _steps(alive: np.ndarray) -> Mortality:
    """The paper's steps for l(x). They rise in places, so they suit formulas but not simulation."""
    drops = -np.diff(np.log([1, *alive, 1e-12]))
    hazard = np.zeros(len(MIDDLES))
    hazard[np.arange(len(drops)) * _GROUP * CELLS_PER_YEAR] = drops / CELL
    return Mortality(hazard)
