"""Which files of an output folder are ours to replace. Their content decides, not their names."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from genealogy_sim.config.loading import Config
from genealogy_sim.errors import InputError
from genealogy_sim.pedigree import store
from genealogy_sim.system import safe_files
from genealogy_sim.system.file_names import user_path

RECORD, PEDIGREE, STATE = "run.json", "pedigree", ".genealogy-sim"
JOURNAL, CHECKPOINT, LOCK = (f"{STATE}/{name}" for name in ("job.json", "tally.npz", "lock"))
Job = Mapping[str, Any]


def job_in(folder: Path) -> dict[str, Any] | None:
    """A folder that was copied without its hidden files still has its record."""
    for name in (JOURNAL, RECORD):
        with suppress(store.DamagedError):
            job = store.read_json(folder / name)
            if job.keys() >= {"command", "versions", "config", "files"}:
                return job
    return None


def names_of(job: Job | None) -> list[str]:
    """What it may have written."""
    return (
        [name for name in (RECORD, *job["files"]) if Path(name).name == name != ".."] if job else []
    )


def has_checksums(job: Job) -> bool:
    """Release 1.0.0 kept none, so its files cannot be told from a user's of the same names."""
    return store.CHECKSUMS in job


def is_as_written(path: Path, job: Job) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    if path.name == RECORD:
        return _is_sealed_json(path)
    known = (job.get(key, {}).get(path.name) for key in (store.CHECKSUMS, "replaced"))
    return safe_files.checksum(path) in known


def _is_sealed_json(path: Path) -> bool:
    with suppress(store.DamagedError):
        return safe_files.SEAL_KEY in store.read_json(path)
    return False


def check_free(folder: Path, names: Iterable[str], earlier: Job | None) -> None:
    """Refuse to write these names over anything but the earlier job's own files."""
    listed = set(names_of(earlier))
    for path in (folder / name for name in sorted(names)):
        if not path.exists():
            continue
        if path.is_dir() and not path.suffix:
            if path.name in listed or all(_is_leftover(each) for each in path.rglob("*")):
                continue
        elif earlier and path.name in listed and path.is_file():
            if not has_checksums(earlier) or is_as_written(path, earlier):
                continue
            raise InputError(
                f"{path} is in the way: it has changed since genealogy-sim wrote it, so it may "
                "hold your own work. Move it, or choose another --out."
            )
        raise InputError(
            f"{path} is in the way, and genealogy-sim has no record of writing it. Move it, or "
            "choose another --out."
        )


def _is_leftover(path: Path) -> bool:
    return path.is_dir() or path.name.endswith("bak")


def inputs_of(config: Config) -> tuple[Path, ...]:
    """Its own file and every file that it names, those of its sweep too."""

    def named(value: Any, key: str = "") -> Iterator[Path]:
        if isinstance(value, Mapping):
            for inner, each in value.items():
                yield from named(each, inner)
        elif isinstance(value, list):
            for each in value:
                yield from named(each, key)
        elif isinstance(value, str) and value and key.rpartition(".")[2] == "file":
            yield config.folder / user_path(value)

    own = [config.folder / Path(config.place).name] if config.place else []
    return (*own, *named(config.plain()))


def check_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse if an input is the folder, or is one of these names in it, or lies inside one."""
    at_risk = {_identity(folder / name) for name in names} - {None}
    for source in inputs:
        real = source.resolve()
        if real == folder.resolve() or at_risk & set(map(_identity, (real, *real.parents))):
            raise InputError(
                f"{folder} holds the input, {source}, which is in the way of this run's own files. "
                "Choose another --out."
            )


def _identity(path: Path) -> tuple[int, int] | Path | None:
    """The same under any spelling, link or case of letters."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def clear(folder: Path, job: Job) -> list[Path]:
    """Remove the job's files, its record first. Returns the doubtful ones, under new names."""
    kept = []
    for path in (folder / name for name in names_of(job)):
        if path.is_dir():
            kept += _clear_subfolder(path)
        elif is_as_written(path, job):
            path.unlink()
        elif path.is_file() and not has_checksums(job):
            kept.append(safe_files.set_aside(path))
    (folder / CHECKPOINT).unlink(missing_ok=True)
    return kept


def _clear_subfolder(folder: Path) -> list[Path]:
    kept = []
    if folder.name == PEDIGREE:
        kept = store.remove(folder)
    elif inner := job_in(folder):  # a scenario of a sweep
        kept = clear(folder, inner)
        for name in (JOURNAL, LOCK):
            (folder / name).unlink(missing_ok=True)
    for each in (folder / STATE, folder):
        safe_files.remove_drafts(each)
        with suppress(OSError):  # it stays if the user has put something in it
            each.rmdir()
    return kept
