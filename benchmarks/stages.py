"""The stages of a run, timed inside one process, beside the least that they could cost."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import genealogy_sim as gs
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.pedigree import count_part, store


def best_of(repeats: int, work: Callable[[], object]) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def stages(method: str, egos: int, folder: Path) -> dict[str, float]:
    """Seconds for each stage and for the floor, and the numbers of women and egos."""
    overrides = {"simulation.method": method, "simulation.egos": egos}
    scenario = Scenario.of(gs.load_config("canada_1981", overrides=overrides))
    plan, rng = scenario.plan, np.random.default_rng(1)
    totals: dict[str, float] = defaultdict(float)

    @contextmanager
    def timed(stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        totals[stage] += time.perf_counter() - start

    for number in range(plan.shards):
        path = store.part_path(folder, number)
        with timed("simulate"):
            part = plan.simulate(number)
        with timed("write"):
            store.write_part(path, part, plan.coverage)
        with timed("count"):
            tally = count_part(part, number, scenario.query, plan.coverage)
        content = path.read_bytes()
        path.unlink()
        with timed("floor"):
            # A woman needs three draws: her birth, her death, and the wait that ends her births.
            rng.standard_exponential(3 * len(part))
            path.write_bytes(content)
        path.unlink()
        totals["women"] += len(part)
        totals["egos"] += int(tally.egos)
    totals["exact"] = best_of(3, lambda: gs.expected_kin(scenario.regime.rates))
    return totals


def exact_on_sweden(folder: Path) -> dict[str, float]:
    """From the rates as arrays to the table, as DemoKin's `kin()` goes, at its 101 ages."""
    ages, statuses = range(101), ["living", "lost"]
    seconds = {}
    for name, years, asked in (
        ("stable", {"year": 2015}, {}),
        ("period", {"years": [1900, 2018]}, {"periods": [2015]}),
    ):
        tables = {
            "mortality": {"file": str(folder / "px.csv"), **years},
            "fertility": {"file": str(folder / "asfr.csv"), **years},
        }
        config = Scenario.of(gs.load_config(tables | {"simulation": asked})).config

        def work(config: gs.Config = config, asked: dict = asked) -> None:
            rates = gs.read_rates(config)
            gs.expected_kin(
                rates,
                ages=ages,
                statuses=statuses,
                kin_ages=True,
                exact_distributions=False,
                **asked,
            )

        seconds[name] = best_of(5, work)
    return seconds
