"""How well the parity factors that were fitted give the family sizes that were asked for."""

from dataclasses import asdict
from typing import Any

from genealogy_sim.kinship import Query
from genealogy_sim.rates import Regime
from genealogy_sim.rates.family_sizes import SizeFit


def _fits(regime: Regime, query: Query) -> dict[str, SizeFit]:
    lives = regime.by_sex(query, simulated=False).items()
    return {sex.label: life.size_fit for sex, life in lives if life.size_fit}


def family_sizes_summary(regime: Regime, query: Query) -> dict[str, Any]:
    """For `run.json`."""
    fits = {sex: asdict(fit) for sex, fit in _fits(regime, query).items()}
    return {"family_sizes": fits} if fits else {}


def family_sizes_notes(regime: Regime, query: Query) -> list[str]:
    whose = {"female": "Women's births:", "male": "Men's births:"}
    fits = _fits(regime, query).items()
    return [f"{whose[sex]} {fit.caution}" for sex, fit in fits if fit.caution]
