"""The job of writing a pedigree in another program's format."""

import math
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from genealogy_sim.errors import InputError, NoFathersError
from genealogy_sim.pedigree import Pedigree
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.studies import count
from genealogy_sim.system import safe_files
from genealogy_sim.system.file_names import user_path
from genealogy_sim.writers import gedcom, socsim
from genealogy_sim.writers.excerpt import Chosen

_WRITERS = {".ged": gedcom, ".opop": socsim}
_USUAL_END, _CENTURY = 2000, 100


class Exported(NamedTuple):
    files: list[Path]
    people: int
    egos: int
    added_years: int
    end: float  # of observation, in the files' years
    notes: list[str]


def check_name(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(
            f"The name {path} does not say which format to write. End it in .ged for GEDCOM, or "
            "in .opop for SOCSIM."
        )


def opened(pedigree: Pedigree | str | Path, sexes: str | None = None, **options: Any) -> Pedigree:
    """With its men, unless it has no fathers or `sexes` says otherwise."""
    if sexes and not isinstance(pedigree, Pedigree) and user_path(pedigree).is_dir():
        raise InputError(f"{pedigree} is a stored run, which is written whole. Leave out --sexes.")
    try:
        return count.opened(pedigree, sexes or "both", **options)
    except NoFathersError:
        if sexes:
            raise
        women = count.opened(pedigree, "female", **options)
        return replace(women, notes=(*women.notes, "With no fathers, only women are written."))


def export(
    pedigree: Pedigree,
    file: str | Path,
    lineages: Iterable[int] | None,
    add_years: int | None,
    force: bool,
) -> Exported:
    check_name(path := user_path(file))
    writer = _WRITERS[path.suffix.lower()]
    files = writer.paths(path)
    for taken in (each for each in files if each.exists()):
        if taken.is_dir() or str(taken.resolve()) == pedigree.source.get("path"):
            what = "a folder" if taken.is_dir() else "the pedigree itself"
            raise InputError(f"{taken} is {what}. Choose another name.")
        if not force:
            raise InputError(f"{taken} exists. Choose another name, or add --force.")
    if not isinstance(add_years, Integral | None):
        raise InputError(f"add_years is {add_years!r}. Give a whole number.")
    chosen = Chosen.of(pedigree, _numbers(lineages))
    if add_years is None:
        is_simulated = pedigree.coverage.depths is not None
        add_years = _centuries(chosen) if is_simulated or writer is socsim else 0
    chosen = chosen.later_by(int(add_years))
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        drafts = [stack.enter_context(safe_files.replacing(each)) for each in files]
        opened = [stack.enter_context(x.open("w", encoding="utf-8", newline="\n")) for x in drafts]
        writer.write(chosen, opened)
    notes = [*pedigree.notes, *_notes(chosen)]
    return Exported(files, chosen.people, chosen.egos, chosen.added_years, chosen.end, notes)


def _numbers(lineages: Iterable[int] | None) -> list[int] | None:
    if lineages is None:
        return None
    given = list(lineages) if isinstance(lineages, Iterable) else [lineages]
    if not all(isinstance(each, Integral) for each in given):
        raise InputError("lineages must be whole numbers, such as [0, 3] or range(10).")
    return [int(each) for each in given]


def _centuries(chosen: Chosen) -> int:
    """Under fixed rates, time runs from before 0. Neither format handles negative dates well."""
    if chosen.earliest >= 1:
        return 0
    to_usual_end = math.floor((_USUAL_END - chosen.end) / _CENTURY)
    return _CENTURY * max(to_usual_end, math.ceil((1 - chosen.earliest) / _CENTURY))


def _notes(chosen: Chosen) -> list[str]:
    pedigree, coverage = chosen.pedigree, chosen.pedigree.coverage
    notes = [f"{chosen.added_years} years were added to every date."] * bool(chosen.added_years)
    notes.append(f"Observation ends at {chosen.end:.6g}, so give that as --end to count.")
    if coverage.depths is not None:
        kin = listing(dict.fromkeys(each.kin for each in pedigree.query().measures), 30)
        notes.append(
            f"The pedigree was simulated to hold these kin of its egos, to age "
            f"{coverage.last_age:g}: {kin}. Other kin, and other people's, may be missing."
        )
    if not coverage.has_other_parents:
        notes.append("The ego method draws both parents only for egos and their ancestors.")
    if coverage.unions == "at_births":
        notes.append("Unions start only at conceptions here, so the childless have no partner.")
    if coverage.causes:
        notes.append("Causes of death are not written. The run's Parquet files keep them.")
    if not coverage.has_deaths:
        notes.append("There are no dates of death, so a program may take everybody to be alive.")
    return notes
