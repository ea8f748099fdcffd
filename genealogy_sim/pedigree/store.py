"""Pedigrees as a folder of Parquet parts.

The manifest is written last and lists every part, so an unfinished or incomplete folder is never
taken for a whole one. Its name starts with `_`, which Parquet readers pass over.
"""

import json
import re
import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, overload

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import MAX_DOWN, MAX_UP, Relation
from genealogy_sim.pedigree.columns import IDS_PER_PART, Coverage, Part, Pedigree

FORMAT_VERSION = 1
MANIFEST = "_manifest.json"
_METADATA_KEY = b"genealogy_sim"
_COUNTING_UP = dict.fromkeys(("id", "mother_id", "lineage"), "DELTA_BINARY_PACKED")
_PART_NAME = re.compile(r"part-\d{6,}\.parquet")
_DRAFT_NAME = re.compile(r"\..+\.[0-9a-f]{12}\.draft")


class DamagedError(InputError):
    """A file of ours is missing, or is not as it was written."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write under a hidden name and then rename, so that a file is whole or absent."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(6)}.draft")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(folder: Path) -> None:
    """Those that a killed process left."""
    for path in folder.glob(".*.draft"):
        if _DRAFT_NAME.fullmatch(path.name):
            with suppress(OSError):
                path.unlink()


def check_format(version: object, path: Path) -> None:
    if not isinstance(version, int) or version < 1:
        raise DamagedError(f"{path} has no valid format version. Repeat the run that wrote it.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, which is newer than this release reads "
            f"({FORMAT_VERSION}). Upgrade genealogy-sim."
        )


def read_json(path: Path) -> dict[str, Any]:
    """One of our own JSON files, of a format that this release reads."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise DamagedError(f"{path} is damaged ({error}). Give the run's command again.") from None
    check_format(content.get("format_version") if isinstance(content, dict) else None, path)
    return content


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def part_path(folder: Path, number: int) -> Path:
    return folder / f"part-{number:06d}.parquet"


def part_files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("part-*.parquet") if _PART_NAME.fullmatch(path.name)]


def is_part(path: Path) -> bool:
    return bool(_PART_NAME.fullmatch(path.name)) and path.with_name(MANIFEST).exists()


def _description(coverage: Coverage) -> dict[str, Any]:
    relations = [
        Relation(up=up, down=down).name
        for up in range(MAX_UP + 1)
        for down in range(MAX_DOWN + 1)
        if (up or down) and coverage.holds(up, down)
    ]
    return {"format_version": FORMAT_VERSION, **asdict(coverage), "relations": relations}


def write_part(path: Path, part: Part, coverage: Coverage) -> None:
    import pyarrow.parquet as pq

    table = part.to_arrow().replace_schema_metadata(
        {_METADATA_KEY: json.dumps(_description(coverage))}
    )
    with replacing(path) as draft:
        # Random times do not compress, so trying only costs time.
        pq.write_table(
            table,
            draft,
            compression="none",
            use_dictionary=False,
            column_encoding=_COUNTING_UP,
            write_statistics=False,
            write_page_checksum=True,
            write_batch_size=16384,
        )


def read_part(path: Path, *, first_id: int, women: int | None = None) -> Part:
    """The other arguments say what it must hold, so that no other part passes for it."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    def damaged(cause: object) -> DamagedError:
        return DamagedError(
            f"{path} is damaged: {cause}. Give the run's command again to rebuild it."
        )

    if not path.is_file():
        raise damaged("the file is missing")
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            version = json.loads(file.schema_arrow.metadata[_METADATA_KEY])["format_version"]
            check_format(version, path)
            table = file.read(use_threads=False)
        ids, mother = table["id"].to_numpy(), table["mother_id"].fill_null(first_id - 1).to_numpy()
        columns = {name: table[name].to_numpy() for name in ("birth", "lineage", "is_ego")}
        death = table["death"].fill_null(np.inf).to_numpy()
    except InputError:
        raise
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError) as error:
        raise damaged(f"it cannot be read as a part ({str(error).strip()})") from None
    if women is not None and len(ids) != women:
        raise damaged(f"it holds {len(ids):,} women, not {women:,}")
    rows = mother - first_id
    in_order = len(ids) and ids[0] == first_id and (np.diff(ids) == 1).all()
    if not in_order or rows.min() < -1 or rows.max() >= len(ids):
        raise damaged("its ids are not as they were written")
    return Part(mother=rows, death=death, first_id=first_id, **columns)


def write_manifest(
    folder: Path,
    coverage: Coverage,
    defaults: Mapping[str, Any],
    seed: int | None,
    women: Sequence[int],
) -> None:
    """`women` is the size of each part."""
    content = {"defaults": dict(defaults), "seed": seed, "women": list(women)}
    write_json(folder / MANIFEST, _description(coverage) | content)


class StoredParts(Sequence[Part]):
    def __init__(self, folder: Path, women: list[int]) -> None:
        self._folder, self._women = folder, women

    def __len__(self) -> int:
        return len(self._women)

    @overload
    def __getitem__(self, index: int) -> Part: ...
    @overload
    def __getitem__(self, index: slice) -> list[Part]: ...
    def __getitem__(self, index: int | slice) -> Part | list[Part]:
        number = range(len(self))[index]
        if isinstance(number, range):
            return [self[each] for each in number]
        path, women = part_path(self._folder, number), self._women[number]
        return read_part(path, first_id=number * IDS_PER_PART, women=women)


def open_store(folder: Path) -> Pedigree:
    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder} holds no finished pedigree. If a run was stopped, give its command again "
            "to finish it; a run with --no-pedigree stores none."
        )
    manifest = read_json(folder / MANIFEST)
    try:
        coverage = Coverage(
            end=manifest["end"],
            depths=tuple(manifest["depths"]),
            last_age=manifest["last_age"],
            sisters_born_by=manifest["sisters_born_by"],
        )
        parts = StoredParts(folder, manifest["women"])
        return Pedigree(parts, coverage, manifest["defaults"], manifest["seed"])
    except (KeyError, TypeError) as error:
        raise InputError(
            f"{folder / MANIFEST} is damaged ({error!r}). Give the run's command again."
        ) from None


def save(pedigree: Pedigree, folder: Path) -> None:
    if pedigree.coverage.depths is None:
        raise InputError("Only a simulated pedigree can be stored. Use to_frame() for this one.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder. Choose a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    women = []
    for number, part in enumerate(pedigree.parts):
        write_part(part_path(folder, number), part, pedigree.coverage)
        women.append(len(part))
    write_manifest(folder, pedigree.coverage, pedigree.defaults, pedigree.seed, women)
