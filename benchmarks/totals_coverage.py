"""How often the 95% intervals of `totals.csv` hold the exact value."""

import argparse
from functools import reduce
from operator import add

import pandas as pd

import genealogy_sim as gs
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.pedigree import count_part
from genealogy_sim.simulation import plan
from genealogy_sim.studies.expect import exact_values, totals_for

ASKED = {
    "causes.shares": {"ages": [0, 15, 45], "drug": [0, 0.2, 0.02]},
    "population.age_bands": {"children": [0, 17], "adults": [18, 44]},
    "simulation.kin": ["mother", "sisters"],
    "simulation.statuses": ["living", "lost", "recently_lost"],
    "simulation.ages": [0],
    "simulation.exact_distributions": False,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--egos", type=int, default=5000)
    parser.add_argument("--seeds", type=int, default=150)
    given = parser.parse_args()
    scenario = Scenario.of(gs.load_config("fast_growing", overrides=ASKED))
    query, totals = scenario.query, totals_for(scenario, exact_values(scenario, counted=True))
    for method in ("ego", "population"):
        tables = []
        for seed in range(given.seeds):
            run = plan(scenario.regime, query, method=method, egos=given.egos, seed=seed)
            tallies = (
                count_part(run.simulate(n), n, query, run.coverage) for n in range(run.shards)
            )
            tables.append(totals(reduce(add, tallies))["totals"].assign(seed=seed))
        rows = pd.concat(tables).query("expected > 0 and figure != 'none'")
        held = 100 * rows["expected"].between(rows["ci_low"], rows["ci_high"])
        by_seed = held.groupby([rows["z_score"].isna().rename("rare"), rows["seed"]]).mean()
        print(method, by_seed.groupby("rare").agg(["mean", "sem"]).round(1), sep="\n")


if __name__ == "__main__":
    main()
