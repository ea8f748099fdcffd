"""How often 95% intervals cover the exact value: python -m benchmarks.coverage

Prints the table of docs/validation.md. A run's cells are correlated, so the standard error of each
share comes from its variation between seeds.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import typer

import genealogy_sim as gs
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.execution.pool import Pool
from genealogy_sim.pedigree.inference import FEWEST_EVENTS
from genealogy_sim.results.exact import Exact
from genealogy_sim.results.goldman import goldman_table
from genealogy_sim.results.tables import kin_table
from genealogy_sim.studies.shards import run_shards


def coverage(
    example: str, method: str, egos: int, seeds: int, **simulation: object
) -> pd.DataFrame:
    """For each seed, the share of intervals of each kind that cover the exact value."""
    settings = {"method": method, "egos": egos, **simulation}
    config = gs.load_config(
        example, overrides={f"simulation.{key}": settings[key] for key in settings}
    )
    base = Scenario.of(config)
    exact = Exact(base.regime, base.query)

    def shares(seed: int) -> dict[str, float]:
        scenario = replace(base, config=base.config.changed({"simulation.seed": seed}))
        tally = run_shards(scenario, Pool(1), None, None, show=False).tally
        kin, z = (
            kin_table(base.query, tally, exact),
            goldman_table(base.query, tally, exact).iloc[0],
        )
        mean, none = kin["expected"], kin["expected_p_none"]
        filled = kin["egos"] * np.minimum(none, 1 - none) >= FEWEST_EVENTS
        covered = mean.between(kin["ci_low"], kin["ci_high"])
        naive = (kin["mean"] - mean).abs() <= 1.96 * np.sqrt(kin["variance"] / kin["egos"])
        return {
            "Mean": covered[filled].mean(),
            "P(none)": none.between(kin["p_none_low"], kin["p_none_high"])[filled].mean(),
            "Z": z["z_low"] <= z["z_expected"] <= z["z_high"],
            "Rare cells": covered[kin["rare"] & (mean > 0) & kin["se"].notna()].mean(),
            "Mean, by sd / sqrt(n)": naive[filled].mean(),
        }

    exact.columns  # noqa: B018 (once, before the threads share it)
    with Pool() as pool, pool.in_order(shares, range(seeds)) as rows:
        return pd.DataFrame(rows, dtype=float)


def main(
    egos: int = 50_000,
    seeds: int = 1000,
    examples: str = "canada_1981,fast_growing",
    methods: str = "population,ego",
) -> None:
    cases = list(product(examples.split(","), methods.split(",")))
    for number, case in enumerate(cases):
        shares = 100 * coverage(*case, egos, seeds)
        if not number:
            print(
                f"| Example | Method | {' | '.join(shares)} |\n{'| --- ' * (2 + shares.shape[1])}|"
            )
        cells = [f"{shares[kind].mean():.1f} ± {shares[kind].sem():.1f}" for kind in shares]
        print(f"| {' | '.join([*case, *cells])} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
