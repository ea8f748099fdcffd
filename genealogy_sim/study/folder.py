"""An output folder, which one job owns at a time.

A journal, written first, says which job that is and which files it may write. `run.json` is written
last, so only a finished folder has one. No file outside the journal's list is replaced or removed.
"""

import errno
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from textwrap import shorten
from typing import Any

from genealogy_sim.errors import GenealogySimError, InputError
from genealogy_sim.pedigree import store
from genealogy_sim.study.settings import flattened

RECORD, PEDIGREE, REPORT = "run.json", "pedigree", "report.html"
_STATE = ".genealogy-sim"
_JOURNAL, _CHECKPOINT, _LOCK = (f"{_STATE}/{name}" for name in ("job.json", "tally.npz", "lock"))
_BYTES_PER_WOMAN = 17


def heading(command: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """What identifies a job. It opens both the journal and `run.json`."""
    versions = {name: version(name) for name in ("genealogy-sim", "numpy", "scipy", "pyarrow")}
    return {
        "format_version": store.FORMAT_VERSION,
        "command": command,
        "versions": versions,
        "config": dict(config),
    }


def _job_in(folder: Path) -> dict[str, Any] | None:
    """A folder that was copied without its hidden files still has its record."""
    for name in (_JOURNAL, RECORD):
        with suppress(store.DamagedError):
            job = store.read_json(folder / name)
            if job.keys() >= {"command", "versions", "config", "files"}:
                return job
    return None


def recorded_seed(folder: Path | None) -> int | None:
    job = _job_in(folder) if folder else None
    return job["config"].get("simulation", {}).get("seed") if job else None


def would_replace(folder: Path, source: Path) -> bool:
    """Whether a job that took this folder by force might remove what it reads from `source`."""
    inside = folder.resolve() in source.parents
    return folder.resolve() == source or (inside and _job_in(folder) is not None)


def checkpoint_in(folder: Path) -> Path:
    return folder / _CHECKPOINT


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


@contextmanager
def claimed(
    folder: Path, job: Mapping[str, Any], files: Sequence[str], *, force: bool = False
) -> Iterator[list[str]]:
    """Hold the folder for a job, given by its `heading`. Yields all the files that the job owns."""
    from filelock import FileLock, Timeout

    _check(folder, job, files, force)  # before anything is created
    try:
        (folder / _STATE).mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / _LOCK)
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
        earlier = _check(folder, job, files, force)
        # Shards of other versions may be other draws, which must not be mixed with these.
        if earlier and (force or earlier["versions"] != job["versions"]):
            _clear(folder, earlier["files"])
            earlier = None
        if not earlier:
            checkpoint_in(folder).unlink(missing_ok=True)
        owned = list(dict.fromkeys([*(earlier["files"] if earlier else ()), *files]))
        store.write_json(folder / _JOURNAL, {**job, "files": owned})
        for each in (folder, folder / _STATE, folder / PEDIGREE):
            store.remove_drafts(each)
        yield owned
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        raise GenealogySimError(
            f"{folder} could not be written: {error}. "
            f"{'Free some space' if full else 'Close any program that has its files open'}, and "
            "give the same command again: the finished shards are kept."
        ) from None
    finally:
        lock.release()


def _check(
    folder: Path, job: Mapping[str, Any], files: Sequence[str], force: bool
) -> dict[str, Any] | None:
    """The job that the folder holds, if this one may follow it."""
    earlier = _job_in(folder)
    if earlier and not force and (difference := _difference(earlier, job)):
        raise InputError(
            f"{folder} holds a different run ({difference}). Choose another --out, or give --force "
            "to replace it."
        )
    for name in sorted({*files, RECORD} - {*(earlier["files"] + [RECORD] if earlier else ())}):
        path = folder / name
        if path.exists() and not (path.is_dir() and name == PEDIGREE and not any(path.iterdir())):
            raise InputError(
                f"{path} is in the way, and genealogy-sim has no record of writing it. Move it, or "
                "choose another --out."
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


def _clear(folder: Path, files: Sequence[str]) -> None:
    """What marks the folder as finished goes first."""
    for name in (RECORD, _CHECKPOINT):
        (folder / name).unlink(missing_ok=True)
    for path in (folder / name for name in files if Path(name).name == name != ".."):
        if not path.is_dir():
            path.unlink(missing_ok=True)
            continue
        if path.name == PEDIGREE:
            for each in (path / store.MANIFEST, *store.part_files(path)):
                each.unlink(missing_ok=True)
        elif inner := _job_in(path):  # a scenario of a sweep
            _clear(path, inner["files"])
            for name in (_JOURNAL, _LOCK):
                (path / name).unlink(missing_ok=True)
        for each in (path / _STATE, path):
            store.remove_drafts(each)
            with suppress(OSError):  # it stays if the user has put something in it
                each.rmdir()
