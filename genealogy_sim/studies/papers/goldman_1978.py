"""Goldman (1978): the coefficients of Tables 1 and 2, over model schedules like hers."""

from itertools import product

import numpy as np

from genealogy_sim.estimators.growth import summed_kappa
from genealogy_sim.rates import Fertility, Mortality, Rates, Regime, models
from genealogy_sim.rates.grid import MIDDLES, Floats
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.studies.papers.figures import Figure, printed
from genealogy_sim.theory.kernels import Kernels

_LEVELS = np.linspace(0.8, 3.2, 10)  # gross reproduction rates
_MARRIAGE_STARTS = np.linspace(12.5, 18.5, 5)
_MARRIAGE_SPEEDS = np.linspace(0.2, 1.8, 9)
_BIRTH_CONTROL = np.linspace(0, 3.8, 20)
_MEAN_AGES, _SPREADS = (24, 34), (4, 7.5)
_CELLS_PER_YEAR = 2
_TOLERANCE, _TOLERANCE_OF_FIT = 0.015, 0.1
_KAPPA_SIGMA_CORRELATION = 0.998  # in her text, under equation 16
_PATTERNS_CAUSE = "She does not list her 49 patterns of fertility, so we use similar ones."
_KAPPA_CAUSE = (
    "Her kappa is a sum over single years that counts same-age pairs in full, which makes it 5% "
    "smaller than the integral of equation 16."
)


def patterns() -> list[Fertility]:
    """The Coale-Trussell pattern nearest to each mean age and spread that the model can reach."""
    nearest: dict[tuple[float, float], tuple[float, Fertility]] = {}
    for a0, k, m in product(_MARRIAGE_STARTS, _MARRIAGE_SPEEDS, _BIRTH_CONTROL):
        pattern = models.coale_trussell(a0=a0, k=k, m=m, tfr=1, interpolation="step")
        ages = MIDDLES[: len(pattern.rate)]
        mean = np.average(ages, weights=pattern.rate)
        spread = np.sqrt(np.average((ages - mean) ** 2, weights=pattern.rate))
        cell = (round(mean), round(2 * spread) / 2)
        distance = (mean - cell[0]) ** 2 + 4 * (spread - cell[1]) ** 2
        wanted = _MEAN_AGES[0] <= cell[0] <= _MEAN_AGES[1] and _SPREADS[0] <= cell[1] <= _SPREADS[1]
        if wanted and (cell not in nearest or distance < nearest[cell][0]):
            nearest[cell] = (distance, pattern)
    return [pattern for _, pattern in nearest.values()]


def life_table(e0: float) -> Mortality:
    """A Siler curve in place of her Coale-Demeny West table. An e0 of 0 stands for no mortality."""
    from scipy.optimize import brentq

    def at(level: float) -> Mortality:
        return models.siler(a1=0.4 * level, b1=0.9, a2=0.009 * level, a3=0.0002 * level, b3=0.085)

    return at(brentq(lambda level: at(level).e0 - e0, 0.01, 10) if e0 else 0)


def _points(mortality: Mortality, shapes: list[Fertility]) -> dict[str, Floats]:
    rows = []
    for shape, grr in product(shapes, _LEVELS):
        regime = Regime(Rates(mortality, shape.rescaled(grr=grr)))
        steps = Kernels(Lexis(regime, 0, 0, _CELLS_PER_YEAR)).to_sisters(poisson=True)
        stable, z = regime.stable, float(steps["younger"].total(0) / steps["older"].total(0))
        rows.append((stable.r, np.log(z), stable.kappa, stable.sigma, summed_kappa(shape)))
    return dict(zip(("r", "log_z", "kappa", "sigma", "summed"), np.transpose(rows), strict=True))


def _fit(points: dict[str, Floats], spread: str) -> tuple[float, float]:
    """Through the origin: the coefficient, and the per cent of the variance of r explained."""
    x, r = points["log_z"] / points[spread], points["r"]
    slope = float(x @ r / (x @ x))
    return slope, 100 * (1 - float(np.mean((r - slope * x) ** 2) / r.var()))


def figures() -> list[Figure]:
    shapes, table = patterns(), printed("goldman_1978")
    points = {e0: _points(life_table(e0), shapes) for e0 in table["e0"].unique()}
    population, found = f"{len(shapes)} patterns, {len(_LEVELS)} levels", []
    for row in table.itertuples():
        is_kappa = row.spread == "kappa"
        ours = _fit(points[row.e0], row.spread)
        hers = _fit(points[row.e0], "summed") if is_kappa else (None, None)
        columns = (
            ("b" if is_kappa else "b'", row.coefficient, _TOLERANCE),
            ("R2, per cent", row.r_squared, _TOLERANCE_OF_FIT),
        )
        found += [
            Figure(
                table=row.table,
                population=population,
                quantity=quantity,
                row=f"e0 = {row.e0}" if row.e0 else "no mortality",
                printed=value,
                ours=ours[at],
                emulated=hers[at],
                tolerance=tolerance,
                cause=_KAPPA_CAUSE if is_kappa else _PATTERNS_CAUSE,
            )
            for at, (quantity, value, tolerance) in enumerate(columns)
        ]
    correlation = Figure(
        table="text",
        population=population,
        quantity="correlation of kappa and sigma",
        printed=_KAPPA_SIGMA_CORRELATION,
        ours=np.corrcoef(points[0]["kappa"], points[0]["sigma"])[0, 1],
        tolerance=0.002,
    )
    return [*found, correlation]
