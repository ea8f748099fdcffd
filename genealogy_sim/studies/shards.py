"""Run a scenario's shards, merging their tallies in order, and resume a stopped run.

A checkpoint holds the merged tally of the first shards. A later shard whose part is already stored
is counted from it, so stopping loses no more than the shards in hand.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from pathlib import Path
from typing import NamedTuple

import numpy as np

from genealogy_sim.config.scenario import Scenario
from genealogy_sim.errors import GenealogySimError
from genealogy_sim.execution.checkpoints import load_checkpoint, save_checkpoint
from genealogy_sim.execution.pool import Pool
from genealogy_sim.execution.progress_bar import bar
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Coverage, Part, Pedigree, Ratio, Tally, count_part, store
from genealogy_sim.pedigree.columns import IDS_PER_PART
from genealogy_sim.system import safe_files

PRELOAD = (__name__, "pyarrow.parquet", "scipy.special")  # slow imports that a shard needs
_CHECKPOINT_SECONDS = 1.0


class Outcome(NamedTuple):
    number: int
    planned: tuple[float, ...]  # as its worker understood the run
    women: int
    tally: Tally | None  # None if it was counted before
    damage: str | None


def run_shard(scenario: Scenario, folder: Path | None, counted: int, number: int) -> Outcome:
    """The one task that every kind of worker runs. The first `counted` shards are only checked."""
    plan, part, damage = scenario.plan, None, None
    if folder and not folder.is_dir():
        raise _not_shared(folder)
    path = store.part_path(folder, number) if folder else None
    if path and path.exists():
        try:
            seal = safe_files.seal_of(path) or "missing"
            part = store.read_part(path, first_id=number * IDS_PER_PART, seal=seal)
        except store.DamagedError:
            kept = safe_files.set_aside(path, prefix="_")
            damage = f"{path} was damaged, and has been rebuilt. The old file is now {kept.name}."
    with ThreadPoolExecutor(1) as writer:  # so that the wait for the disk is spent counting
        written, tally = None, None
        if part is None:
            part = plan.simulate(number)
            written = writer.submit(store.write_part, path, part, plan.coverage) if path else None
        if number >= counted:
            tally = count_part(part, number, scenario.query, plan.coverage)
            tally = replace(tally, growth=plan.growth_sums(part), unions=plan.union_sums(part))
        if written:
            written.result()
    return Outcome(number, _planned(scenario), len(part), tally, damage)


def _planned(scenario: Scenario) -> tuple[float, ...]:
    plan = scenario.plan
    return plan.shards, plan.egos, plan.women, plan.coverage.end, len(scenario.query.measures)


def _check_outcome(scenario: Scenario, counted: int, number: int, outcome: Outcome) -> None:
    """A worker makes its own plan from the config, so what it returns is checked against ours."""
    plan, query, tally = scenario.plan, scenario.query, outcome.tally
    fits = outcome.number == number and (tally is None) == (number < counted)
    fits = fits and np.allclose(outcome.planned, _planned(scenario), rtol=1e-6, atol=0)
    if fits and tally:
        fits = int(tally.women) == outcome.women and tally.observed.shape[-1] == len(query.ages)
        if scenario.config.simulation.method == "ego":  # each family has one ego
            fits = (
                fits and abs(int(tally.egos) - plan.women / plan.women_per_unit / plan.shards) < 1
            )
    if not fits:
        raise GenealogySimError(
            f"Shard {number} is not the one that was planned, so it was not used. Install the "
            "same versions on every worker, and run the command again with --force."
        )


def _not_shared(folder: Path) -> GenealogySimError:
    return GenealogySimError(
        f"The workers do not share {folder}. Choose an --out that has the same path on every "
        "machine, or give --no-pedigree."
    )


@dataclass(frozen=True)
class MergedShards:
    """The first shards, merged. It changes in one step, so Ctrl-C cannot leave it half changed."""

    tally: Tally | None = None
    women: tuple[int, ...] = ()  # in each of them
    notes: tuple[str, ...] = ()

    def after(self, outcome: Outcome) -> "MergedShards":
        notes = (*self.notes, outcome.damage) if outcome.damage else self.notes
        if outcome.tally is None:
            return replace(self, notes=notes)
        tally = self.tally + outcome.tally if self.tally else outcome.tally
        return MergedShards(tally, (*self.women, outcome.women), notes)

    @classmethod
    def load(cls, path: Path | None) -> "MergedShards":
        """With no checkpoint, or a damaged one, the shards are counted again."""
        arrays = load_checkpoint(path) if path else None
        if arrays is None:
            return cls()
        women = tuple(arrays.pop("shards").tolist())
        try:
            return cls(Tally(**arrays), women)
        except TypeError:  # its tally has other fields
            return cls()

    def save(self, path: Path | None) -> None:
        if path and self.tally:
            save_checkpoint(path, self.tally.arrays() | {"shards": np.array(self.women)})

    def largest_error(self) -> float:
        errors = Ratio.of(self.tally.kin).se if self.tally else np.array(np.nan)
        return math.inf if np.isnan(errors).all() else float(np.nanmax(errors))


def run_shards(
    scenario: Scenario, pool: Pool, folder: Path | None, checkpoint: Path | None, show: bool
) -> MergedShards:
    """`folder` takes the pedigree."""
    plan, settings = scenario.plan, scenario.config.simulation
    progress, saved_at = MergedShards.load(checkpoint), time.monotonic()
    counted, most = len(progress.women), plan.shards
    if settings.precision:
        room = min(settings.max_egos / plan.egos, settings.max_women / plan.women)
        most = max(int(plan.shards * room), 1)

    def is_precise() -> bool:
        return progress.largest_error() < (settings.precision or 0)

    numbers = range(0 if folder else counted, counted if is_precise() else most)
    task = pool.in_processes(partial(run_shard, scenario, folder, counted), len(numbers), PRELOAD)
    with pool.in_order(task, numbers) as outcomes, bar("Simulating", numbers, show) as shown:
        try:
            for number, outcome in zip(numbers, outcomes, strict=True):
                _check_outcome(scenario, counted, number, outcome)
                shown.update()
                progress = progress.after(outcome)
                if outcome.tally and settings.precision and is_precise():
                    break
                if time.monotonic() - saved_at > _CHECKPOINT_SECONDS:
                    progress.save(checkpoint)
                    saved_at = time.monotonic()
        finally:
            progress.save(checkpoint)
    if folder:
        _finish_store(folder, scenario, progress.women)
    return progress


def _finish_store(folder: Path, scenario: Scenario, women: tuple[int, ...]) -> None:
    wanted = {store.part_path(folder, number) for number in range(len(women))}
    found = set(store.part_files(folder))
    if wanted - found:
        raise _not_shared(folder)
    for spare in found - wanted:  # drawn ahead, before the precision was known to be reached
        store.discard(spare)
    plan = scenario.plan
    store.write_manifest(folder, plan.coverage, scenario.config.asked(), plan.seed, women)


def count_parts(pedigree: Pedigree, query: Query, pool: Pool, show: bool = False) -> Tally:
    numbers = range(len(pedigree.parts))
    task: Callable[[int], Tally] = partial(_count, pedigree.parts, query, pedigree.coverage)
    if isinstance(pedigree.parts, store.StoredParts):  # parts in memory would cost more to send
        task = pool.in_processes(task, len(numbers), PRELOAD)
    with pool.in_order(task, numbers) as tallies:
        return reduce(add, bar("Counting", numbers, show, tallies))


def _count(parts: Sequence[Part], query: Query, coverage: Coverage, number: int) -> Tally:
    return count_part(parts[number], number, query, coverage)
