"""Run a scenario's shards, merging their tallies in order, and take up where a run stopped.

A checkpoint holds the merged tally of the first shards. A later shard whose part is already stored
is counted from it, so stopping loses no more than the shards in hand.
"""

import math
import time
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from genealogy_sim.errors import GenealogySimError
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Coverage, Part, Pedigree, Ratio, Tally, count_part, store
from genealogy_sim.pedigree.columns import IDS_PER_PART
from genealogy_sim.study.scenario import Scenario
from genealogy_sim.study.workers import Pool

_CHECKPOINT_SECONDS = 1.0


class Outcome(NamedTuple):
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
            part = store.read_part(path, first_id=number * IDS_PER_PART)
        except store.DamagedError:
            damage = f"{path} was damaged, and has been rebuilt."
    if part is None:
        part = plan.simulate(number)
        if path:
            store.write_part(path, part, plan.coverage)
    if number < counted:
        return Outcome(len(part), None, damage)
    tally = count_part(part, number, scenario.query, plan.coverage)
    return Outcome(len(part), replace(tally, growth=plan.growth_sums(part)), damage)


def _not_shared(folder: Path) -> GenealogySimError:
    return GenealogySimError(
        f"The workers do not share {folder}. Choose an --out that has the same path on every "
        "machine, or give --no-pedigree."
    )


@dataclass(frozen=True)
class Progress:
    """The first shards, merged. It changes in one step, so Ctrl-C cannot leave it half changed."""

    tally: Tally | None = None
    women: tuple[int, ...] = ()  # in each of them
    notes: tuple[str, ...] = ()

    def after(self, outcome: Outcome) -> "Progress":
        notes = (*self.notes, outcome.damage) if outcome.damage else self.notes
        if outcome.tally is None:
            return replace(self, notes=notes)
        tally = self.tally + outcome.tally if self.tally else outcome.tally
        return Progress(tally, (*self.women, outcome.women), notes)

    @classmethod
    def load(cls, path: Path | None) -> "Progress":
        """With no checkpoint, or a damaged one, the shards are counted again."""
        if path is None:
            return cls()
        try:
            with path.open("rb") as file, np.load(file) as saved:
                arrays = dict(saved)
            women = tuple(arrays.pop("shards").tolist())
            return cls(Tally(**arrays), women)
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            return cls()

    def save(self, path: Path | None) -> None:
        if path and self.tally:
            arrays: dict[str, Any] = self.tally.arrays() | {"shards": np.array(self.women)}
            with store.replacing(path) as draft, draft.open("wb") as file:
                np.savez(file, **arrays)

    def largest_error(self) -> float:
        errors = Ratio.of(self.tally.kin).se if self.tally else np.array(np.nan)
        return math.inf if np.isnan(errors).all() else float(np.nanmax(errors))


def run_shards(
    scenario: Scenario, pool: Pool, folder: Path | None, checkpoint: Path | None, show: bool
) -> Progress:
    """`folder` takes the pedigree."""
    plan, settings = scenario.plan, scenario.config.simulation
    progress, saved_at = Progress.load(checkpoint), time.monotonic()
    counted, most = len(progress.women), plan.shards
    if settings.precision:
        room = min(settings.max_egos / plan.egos, settings.max_women / plan.women)
        most = max(int(plan.shards * room), 1)

    def is_precise() -> bool:
        return progress.largest_error() < (settings.precision or 0)

    numbers = range(0 if folder else counted, counted if is_precise() else most)
    task = pool.helped(partial(run_shard, scenario, folder, counted), len(numbers))
    with pool.in_order(task, numbers) as outcomes, bar("Simulating", numbers, show) as shown:
        try:
            for outcome in outcomes:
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
        spare.unlink()
    plan = scenario.plan
    store.write_manifest(folder, plan.coverage, scenario.config.asked(), plan.seed, women)


def count_parts(pedigree: Pedigree, query: Query, pool: Pool, show: bool = False) -> Tally:
    numbers = range(len(pedigree.parts))
    task: Callable[[int], Tally] = partial(_count, pedigree.parts, query, pedigree.coverage)
    if isinstance(pedigree.parts, store.StoredParts):  # parts in memory would cost more to send
        task = pool.helped(task, len(numbers))
    with pool.in_order(task, numbers) as tallies:
        return reduce(add, bar("Counting", numbers, show, tallies))


def _count(parts: Sequence[Part], query: Query, coverage: Coverage, number: int) -> Tally:
    return count_part(parts[number], number, query, coverage)


def bar(doing: str, numbers: range, show: bool, over: Any = None, unit: str = "shard") -> tqdm:
    done = numbers.start
    return tqdm(
        over, doing, max(numbers.stop, done), initial=done, unit=unit, disable=not show, leave=False
    )
