"""The stages of a run, timed inside one process, beside the least that they could cost."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import genealogy_sim as gs
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.pedigree import count_part, store


def median_time(repeats: int, work: Callable[[], object]) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def stages(example: str, method: str, egos: int, folder: Path) -> dict[str, float]:
    """Seconds for each stage and for the floor, and the numbers of women and egos."""
    overrides = {"simulation.method": method, "simulation.egos": egos}
    overrides |= {"simulation.kin": None, "groups": None}
    scenario = Scenario.of(gs.load_config(example, overrides=overrides))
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
            # A person needs three draws: birth, death, and the wait that ends the births.
            rng.standard_exponential(3 * len(part))
            path.write_bytes(content)
        path.unlink()
        totals["women"] += len(part)
        totals["egos"] += int(tally.egos)
    return totals


def _kin_of_kin2sex() -> list[str]:
    """Its fourteen relations, for kin of each sex."""
    names = ["children", "grandchildren", "great_grandchildren"]
    names += ["parents", "grandparents", "great_grandparents"]
    for side in ("older", "younger"):
        names += [f"{side}_siblings", f"nieces_and_nephews_via_{side}_siblings"]
        names += [f"{side}_aunts_and_uncles", f"cousins_via_{side}_aunts_and_uncles"]
    return [f"{sex}_{name}" for name in names for sex in ("female", "male")]


def exact_on_sweden(folder: Path) -> dict[str, float]:
    """From the rates as arrays to the table, as DemoKin goes, at its 101 ages."""
    files = {"mortality": "px.csv", "fertility": "asfr.csv"}
    both = {"sexes": "both", "ego_sex": "female", "kin": _kin_of_kin2sex()}
    seconds = {}
    for suffix, sexes in (("", {}), ("_both", both)):
        if sexes:
            files |= {f"male_{name}": f"male_{file}" for name, file in files.items()}
        for name, years, when in (
            ("stable", {"year": 2015}, {}),
            ("period", {"years": [1900, 2018]}, {"periods": [2015]}),
        ):
            tables = {table: {"file": str(folder / file), **years} for table, file in files.items()}
            config = Scenario.of(gs.load_config(tables | {"simulation": when | sexes})).config
            seconds[name + suffix] = median_time(3, partial(_exact, config, when | sexes))
    return seconds


def _exact(config: gs.Config, asked: dict) -> None:
    asked = asked | {"ages": range(101), "statuses": ["living", "lost"], "kin_ages": True}
    gs.expected_kin(gs.read_rates(config), exact_distributions=False, **asked)
