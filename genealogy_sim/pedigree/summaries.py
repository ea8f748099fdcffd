"""From a tally to the figures of each cell: mean, spread, intervals and quantiles."""

import numpy as np

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree.columns import Floats
from genealogy_sim.pedigree.inference import FEWEST_EVENTS, Estimate
from genealogy_sim.pedigree.tally import Ratio, Tally

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


def mean_count(tally: Tally, query: Query) -> Estimate:
    """A cell is rare if few egos differ from the commonest count: few events, or few non-events."""
    histogram = tally.by_count()
    egos = histogram.egos
    rare = egos - histogram.with_commonest_count() < FEWEST_EVENTS
    ceiling = np.array([measure.ceiling for measure in query.measures], dtype=float)[:, None]
    return Estimate(Ratio.of(tally.kin), egos, rare, ceiling)


def share_with_none(tally: Tally) -> Estimate:
    histogram = tally.by_count()
    egos, none = histogram.egos, histogram.with_none()
    rare = np.minimum(none, egos - none) < FEWEST_EVENTS
    return Estimate(Ratio.of(tally.none), egos, rare, np.ones(1))


def cell_figures(tally: Tally, query: Query) -> dict[str, np.ndarray]:
    """The simulated columns of the table of kin, each by (cohort or period, measure, age)."""
    mean, none = mean_count(tally, query), share_with_none(tally)
    egos, histogram = mean.egos, tally.by_count()
    squares = histogram.squares_about(mean.ratio.value)
    columns: dict[str, np.ndarray] = {
        "egos": egos,
        "mean": mean.ratio.value,
        "se": mean.ratio.se,
        "variance": squares / np.where(egos > 1, egos - 1, np.nan),
        "p_none": none.ratio.value,
        "rare": mean.rare,
        "p_none_se": none.ratio.se,
    }
    columns["ci_low"], columns["ci_high"] = mean.interval()
    columns["p_none_low"], columns["p_none_high"] = none.interval()
    columns |= {name: histogram.quantile(share) for name, share in QUANTILES.items()}
    return columns | _kin_ages(tally) if query.kin_ages else columns


def _kin_ages(tally: Tally) -> dict[str, Floats]:
    age, kin = Ratio.of(tally.kin_age), tally.kin_age[..., 1]
    variance = (tally.kin_age_squares - kin * age.value**2) / np.where(kin > 1, kin - 1, np.nan)
    return {
        "mean_age": age.value,
        "mean_age_se": age.se,
        "sd_age": np.sqrt(np.maximum(variance, 0)),
    }
