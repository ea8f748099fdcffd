"""An output folder, which one job owns at a time.

A journal, written first, says which job that is, which files it may write, and the checksums of
those it has written. `run.json` is written last, so only a finished folder has one.
"""

import errno
import filecmp
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from textwrap import shorten
from typing import Any

from genealogy_sim.config.settings import flattened
from genealogy_sim.errors import GenealogySimError, InputError
from genealogy_sim.pedigree import store
from genealogy_sim.results import ownership
from genealogy_sim.results.ownership import JOURNAL, PEDIGREE, RECORD, STATE, Job, job_in
from genealogy_sim.system import safe_files

REPORT = "report.html"
_BYTES_PER_WOMAN = 17


@cache
def _versions() -> dict[str, str]:
    return {name: version(name) for name in ("genealogy-sim", "numpy", "scipy", "pyarrow")}


def heading(command: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """What identifies a job. It opens both the journal and `run.json`."""
    asked = config.get("simulation") or config.get("counted") or {}
    causes = config.get("causes") or config.get("crises") or asked.get("causes")
    return {
        "format_version": store.format_for(asked.get("sexes"), causes),
        "command": command,
        "versions": dict(_versions()),
        "config": dict(config),
    }


def recorded_seed(folder: Path | None) -> int | None:
    job = job_in(folder) if folder else None
    return job["config"].get("simulation", {}).get("seed") if job else None


def checkpoint_in(folder: Path) -> Path:
    return folder / ownership.CHECKPOINT


def check_space(folder: Path, women: float) -> None:
    """Refuse at once a pedigree that the disk cannot hold."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    stored = sum(path.stat().st_size for path in folder.glob("**/part-*.parquet"))
    needed, free = women * _BYTES_PER_WOMAN, shutil.disk_usage(nearest).free + stored
    if needed > free:
        raise InputError(
            f"The pedigree needs about {needed / 1e6:,.0f} MB, and {nearest} has {free / 1e6:,.0f} "
            "MB free. Free some space, choose another --out, or give --no-pedigree."
        )


@dataclass
class Claim:
    """A job's hold on its folder."""

    folder: Path
    job: Job
    files: list[str]  # all that it may write
    checksums: dict[str, str] = field(default_factory=dict)
    kept: list[Path] = field(default_factory=list)  # an earlier job's, which may be the user's
    is_locked: bool = True

    def write_journal(self, **more: Any) -> None:
        content = {**self.job, "files": self.files, store.CHECKSUMS: self.checksums, **more}
        store.write_json(self.folder / JOURNAL, content, indented=False)  # which is far quicker

    def finish(
        self, writers: Mapping[str, Callable[[Path], object]], summary: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Write each named file and then the record, which is returned."""
        folder = self.folder
        with ExitStack() as renames:
            written = {}
            for name, write in writers.items():
                write(draft := renames.enter_context(safe_files.replacing(folder / name)))
                written[name] = safe_files.checksum(draft)
            _check(folder, self.job, list(writers), force=False)  # it may have changed meanwhile
            # Both checksums count as ours, in case the job is killed between the renames.
            replaced, self.checksums = self.checksums, self.checksums | written
            self.write_journal(replaced=replaced)
        files = [name for name in self.files if (folder / name).exists()]
        record = {**summary, "files": files, store.CHECKSUMS: self.checksums}
        if notes := self._notes():
            record["notes"] = [*summary.get("notes", ()), *notes]
        return store.write_json(folder / RECORD, record)

    def _notes(self) -> list[str]:
        notes, names = [], []
        for path in self.kept:
            successor = path.with_suffix("")
            if successor.is_file() and filecmp.cmp(path, successor, shallow=False):
                path.unlink()
            else:
                names.append(str(path.relative_to(self.folder)))
        if names:
            notes.append(
                f"{len(names)} earlier file(s) in {self.folder} had no matching checksum and may "
                f"hold your own work, so they were kept: {shorten(', '.join(names), 200)}."
            )
        if not self.is_locked:
            notes.append(
                "The file system of the output folder has no locks. Let only one run write to "
                "the folder at a time."
            )
        return notes


@contextmanager
def claimed(
    folder: Path,
    job: Job,
    files: Sequence[str],
    *,
    force: bool = False,
    inputs: Sequence[Path] = (),
) -> Iterator[Claim]:
    """Hold the folder for a job, given by its `heading`, that has read `inputs`."""
    from filelock import FileLock, Timeout

    _check(folder, job, files, force, inputs)  # before anything is created
    try:
        (folder / STATE).mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ownership.LOCK)
        if safe_files.can_lock(folder / STATE):
            lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another run is writing to {folder}. Wait for it to end, or choose another --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to ({error.strerror}). Choose another --out."
        ) from None
    try:
        earlier = _check(folder, job, files, force, inputs)
        claim = Claim(folder, job, list(files), is_locked=lock.is_locked)
        if not earlier:
            checkpoint_in(folder).unlink(missing_ok=True)
        # Shards of other versions may be other draws, which must not be mixed with these.
        elif (
            force or earlier["versions"] != job["versions"] or not ownership.has_checksums(earlier)
        ):
            claim.kept = ownership.clear(folder, earlier)
        else:
            claim.files = list(dict.fromkeys([*earlier["files"], *files]))
            claim.checksums = {
                name: safe_files.checksum(folder / name)
                for name in earlier[store.CHECKSUMS]
                if ownership.is_as_written(folder / name, earlier)
            }
        claim.write_journal()
        for each in (folder, folder / STATE, folder / PEDIGREE):
            safe_files.remove_drafts(each)
        yield claim
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        raise GenealogySimError(
            f"{folder} could not be written: {error}. "
            f"{'Free some space' if full else 'Close any program that has its files open'}, and "
            "run the same command again: the finished shards are kept."
        ) from None
    finally:
        lock.release()


def _check(
    folder: Path, job: Job, files: Sequence[str], force: bool, inputs: Sequence[Path] = ()
) -> dict[str, Any] | None:
    """The job that the folder holds, if this one may follow it."""
    earlier = job_in(folder)
    difference = _difference(earlier, job) if earlier else None
    at_risk = {RECORD, *files, *ownership.names_of(earlier)}
    if earlier and not (difference or force):  # a run may be repeated from its own record
        at_risk.remove(RECORD)
    # These come first, so that --force is advised only where it will work.
    ownership.check_inputs(folder, at_risk, inputs)
    ownership.check_free(folder, {RECORD, *files}, earlier)
    if difference and not force:
        raise InputError(
            f"{folder} holds a different run ({difference}). Choose another --out, or add --force "
            "to replace it."
        )
    return earlier


def _difference(earlier: Mapping[str, Any], job: Mapping[str, Any]) -> str | None:
    if earlier["command"] != job["command"]:
        return f"it was made by `{earlier['command']}`"
    old, new = flattened(earlier["config"]), flattened(job["config"])
    for key in sorted((old.keys() | new.keys()) - {"name"}):
        if old.get(key) != new.get(key):
            if ".values" in key:
                return f"its {key.split('.')[0]} has other values"
            was, now = (shorten(repr(each.get(key)), 60, placeholder=" ...") for each in (old, new))
            return f"its {key.removeprefix('counted.')} is {was}, not {now}"
    return None
