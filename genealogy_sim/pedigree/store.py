"""Pedigrees as a folder of Parquet parts.

The manifest is written last and lists every part, so an unfinished or incomplete folder is never
taken for a whole one. Its name starts with `_`, which Parquet readers ignore. Each file holds a
checksum of itself, except those of release 1.0.0, whose layout and values are checked.
"""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any, overload

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import MAX_DOWN, MAX_UP, Query, Relation, Sex, everyday_name
from genealogy_sim.pedigree import union_store
from genealogy_sim.pedigree.columns import IDS_PER_PART, Causes, Coverage, Part, Pedigree
from genealogy_sim.pedigree.parquet import METADATA_KEY, DamagedError, write_table
from genealogy_sim.system import safe_files

FORMAT_VERSION = 2
_OF_BOTH_SEXES = ("sexes", "ego_sex", "has_other_parents", "unions")
MANIFEST, CHECKSUMS = "_manifest.json", "checksums"
_TYPES = {
    "id": "int64",
    "mother_id": "int64",
    "birth": "double",
    "death": "double",
    "lineage": "int64",
    "is_ego": "bool",
}
_PHYSICAL_TYPES = {"int64": "INT64", "double": "DOUBLE", "bool": "BOOLEAN"}
_PART_NAME = re.compile(r"part-\d{6,}\.parquet")


def format_for(sexes: object, causes: object = None) -> int:
    """The female line with no causes of death keeps format 1, so that every release opens it."""
    return 2 if sexes == "both" or causes else 1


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
    except (OSError, ValueError, RecursionError) as error:
        raise DamagedError(f"{path} is damaged ({error}). Repeat the run's command.") from None
    is_sealed = isinstance(content, dict) and content.keys() & {safe_files.SEAL_KEY, CHECKSUMS}
    if is_sealed and content != safe_files.sealed_json(content):
        raise DamagedError(f"{path} is damaged (its checksum differs). Repeat the run's command.")
    check_format(content.get("format_version") if isinstance(content, dict) else None, path)
    return content


def write_json(path: Path, content: Mapping[str, Any], *, indented: bool = True) -> dict[str, Any]:
    """Returns what was written, which has a checksum."""
    sealed = safe_files.sealed_json(content)
    with safe_files.replacing(path) as draft:
        text = safe_files.indented_json(sealed) if indented else json.dumps(sealed, allow_nan=False)
        draft.write_text(text + "\n", encoding="utf-8")
    return sealed


def part_path(folder: Path, number: int) -> Path:
    return folder / f"part-{number:06d}.parquet"


def part_files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("part-*.parquet") if _PART_NAME.fullmatch(path.name)]


def is_part(path: Path) -> bool:
    return bool(_PART_NAME.fullmatch(path.name)) and path.with_name(MANIFEST).exists()


def _description(coverage: Coverage) -> dict[str, Any]:
    relations = [
        everyday_name(up, down) if coverage.sexes == "both" else Relation(up=up, down=down).name
        for up in range(MAX_UP + 1)
        for down in range(MAX_DOWN + 1)
        if (up or down) and coverage.holds(up, down)
    ]
    figures = {
        key: getattr(coverage, key) for key in ("end", "depths", "last_age", "sisters_born_by")
    }
    if (version := format_for(coverage.sexes, coverage.causes)) > 1:
        figures |= {key: getattr(coverage, key) for key in _OF_BOTH_SEXES}
    if coverage.causes:
        figures["causes"] = coverage.causes
    return {"format_version": version, **figures, "relations": relations}


def write_part(path: Path, part: Part, coverage: Coverage) -> None:
    description = _description(coverage)
    if part.unions:
        description["unions_checksum"] = union_store.write(path, part.unions, part.first_id)
    write_table(path, part.to_arrow(), description)


def read_part(
    path: Path,
    *,
    first_id: int,
    women: int | None = None,
    seal: str | None = None,
    coverage: Coverage | None = None,
) -> Part:
    """The other arguments say what it must hold, so that no other part is mistaken for it."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    damaged = partial(DamagedError.of, path)
    if not path.is_file():
        raise damaged("the file is missing")
    try:
        content = path.read_bytes()
        found = safe_files.seal_in(content)
        if (found and not safe_files.is_intact(content)) or seal not in (None, found):
            raise damaged("its checksum differs")
        with pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=not found) as file:
            description = json.loads(file.schema_arrow.metadata[METADATA_KEY])
            check_format(description["format_version"], path)
            if not found and not _has_first_layout(file):
                raise damaged("its columns are not as they were written")
            table = file.read(use_threads=False)
        if not found:
            table.validate(full=True)
        if coverage and _coverage(description) != coverage:
            raise damaged(f"it and {MANIFEST} describe different runs")
        ids, mother = table["id"].to_numpy(), table["mother_id"].fill_null(first_id - 1).to_numpy()
        columns = {name: table[name].to_numpy() for name in ("birth", "lineage", "is_ego")}
        death = table["death"].fill_null(np.inf).to_numpy()
        if names := description.get("causes"):
            columns["causes"] = _causes(table["cause"].combine_chunks(), tuple(names))
        if description["format_version"] > 1 and description["sexes"] == "both":
            columns["father"] = table["father_id"].fill_null(first_id - 1).to_numpy() - first_id
            columns["sex"] = np.int8(Sex.MALE) - table["is_female"].to_numpy()
            columns["is_tree"] = not description["has_other_parents"]
            if description["unions"]:
                columns["unions"] = union_store.read(path, description["unions_checksum"], first_id)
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
    part = Part(mother=rows, death=death, first_id=first_id, **columns)
    if not found and not _is_possible(part):
        raise damaged("its dates or lineages are impossible")
    return part


def _causes(column: Any, names: tuple[str, ...]) -> Causes:
    """Parquet need not keep a dictionary's order."""
    codes = np.array([*map(names.index, column.dictionary.to_pylist()), -1], np.int8)
    return Causes(names, codes.take(column.indices.fill_null(-1).to_numpy()))


def _has_first_layout(file: Any) -> bool:
    """Parquet's own checksums cover the values, but not the footer that says how to read them."""
    stored = [(each.name, each.physical_type, each.max_definition_level) for each in file.schema]
    return [(each.name, str(each.type)) for each in file.schema_arrow] == list(
        _TYPES.items()
    ) and stored == [(name, _PHYSICAL_TYPES[kind], 1) for name, kind in _TYPES.items()]


def _is_possible(part: Part) -> bool:
    daughters = np.flatnonzero(part.mother >= 0)
    mothers = part.mother[daughters]
    return bool(
        part.is_ego.dtype == bool
        and (part.death >= part.birth).all()
        and (part.birth[daughters] >= part.birth[mothers]).all()
        and (part.lineage[daughters] == part.lineage[mothers]).all()
    )


def _coverage(description: Mapping[str, Any]) -> Coverage:
    figures = {key: description[key] for key in ("end", "last_age", "sisters_born_by")}
    if description["format_version"] > 1:
        figures |= {key: description[key] for key in _OF_BOTH_SEXES}
        figures["causes"] = tuple(description.get("causes", ()))
    return Coverage(depths=tuple(description["depths"]), **figures)


def discard(path: Path) -> Path | None:
    """Remove a part or manifest. One that is not as we wrote it is renamed, and returned."""
    with suppress(InputError):
        if path.name == MANIFEST:
            open_store(path.parent)
        else:
            read_part(path, first_id=int(path.stem.removeprefix("part-")) * IDS_PER_PART)
            union_store.discard(path)
        path.unlink()
        return None
    return safe_files.set_aside(path, prefix="_")


def remove(folder: Path) -> list[Path]:
    """Discard the manifest and then the parts."""
    kept = [discard(path) for path in (*folder.glob(MANIFEST), *part_files(folder))]
    kept += [
        union_store.discard(folder / each.name) for each in part_files(folder / union_store.FOLDER)
    ]
    union_store.tidy(folder)
    return [each for each in kept if each]


def write_manifest(
    folder: Path,
    coverage: Coverage,
    defaults: Mapping[str, Any],
    seed: int | None,
    women: Sequence[int],
) -> None:
    """`women` is the size of each part."""
    content: dict[str, Any] = {"defaults": dict(defaults), "seed": seed, "women": list(women)}
    content[CHECKSUMS] = [safe_files.seal_of(part_path(folder, each)) for each in range(len(women))]
    write_json(folder / MANIFEST, _description(coverage) | content)


class StoredParts(Sequence[Part]):
    def __init__(
        self, folder: Path, women: list[int], seals: list[str | None], coverage: Coverage
    ) -> None:
        self._folder, self._women, self._seals, self._coverage = folder, women, seals, coverage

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
        return read_part(
            path,
            first_id=number * IDS_PER_PART,
            women=women,
            seal=self._seals[number],
            coverage=self._coverage,
        )


def open_store(folder: Path) -> Pedigree:
    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder} holds no finished pedigree. If a run was stopped, repeat its command to "
            "finish it; a run with --no-pedigree stores none."
        )
    manifest = read_json(folder / MANIFEST)
    try:
        coverage, women = _coverage(manifest), manifest["women"]
        if not women or not all(type(each) is int for each in women):
            raise TypeError("the sizes of the parts are not whole numbers")
        if unknown := manifest["defaults"].keys() - signature(Query.of).parameters.keys():
            raise KeyError(*unknown)
        parts = StoredParts(folder, women, manifest.get(CHECKSUMS, [None] * len(women)), coverage)
        return Pedigree(parts, coverage, manifest["defaults"], manifest["seed"])
    except (AttributeError, KeyError, TypeError) as error:
        raise DamagedError(
            f"{folder / MANIFEST} is damaged ({error!r}). Repeat the run's command."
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
