"""A user's pedigree as the part that the counter walks, up to an end of observation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError, located
from genealogy_sim.kinship import Query, Sex
from genealogy_sim.pedigree import Coverage, Part, Pedigree
from genealogy_sim.readers.people import links
from genealogy_sim.readers.people.families import Register
from genealogy_sim.readers.people.fates import Mask
from genealogy_sim.readers.people.faults import linked, note_doubts, settle_faults
from genealogy_sim.readers.people.formats import open_register
from genealogy_sim.readers.people.marriages import read_unions
from genealogy_sim.readers.people.records import People, Years, read_people
from genealogy_sim.readers.tables.cells import listing, so_many
from genealogy_sim.readers.tables.options import Options
from genealogy_sim.readers.tables.table import Table

LONGEST_UNRECORDED_LIFE = 110  # beyond this age, no date of death means that it is unknown


@dataclass(frozen=True)
class PedigreeReading:
    pedigree: Pedigree
    notes: tuple[str, ...]
    # A GEDCOM or Gramps file's: id, wife, husband, marriage, divorce. Partners are `Part.labels`.
    families: Table | None = None
    share_at_fault: float = 0  # of the rows, under `set_aside`


def read_pedigree(
    path: str | Path,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    born: tuple[float, float] | None = None,
    end: float | None = None,
    set_aside: bool = False,
    sexes: str = "female",
    recorded_only: bool = False,
) -> PedigreeReading:
    """The women in a file of people, or with `sexes="both"` everybody, in the file's order.

    `columns` gives the file's name for any role in `roles.ALIASES`. `born` is the first and the
    last calendar year of birth of egos. `end` is the end of observation, by default the last date
    in the file.
    """
    Query.of(sexes=sexes)  # which checks it
    opened = lru_cache(1)(partial(open_register, path, with_marriages=sexes == "both"))

    def read(sheet: str | None, columns: Mapping[str, str], set_aside: bool) -> PedigreeReading:
        register = opened(sheet)
        people = read_people(register, columns or {}, with_fathers=sexes == "both")
        share = settle_faults(people, set_aside) / len(people.ids)
        seen = _Observed(people, sexes == "both", end, register.written)
        pedigree, summary = _pedigree(register, seen, born, recorded_only)
        return PedigreeReading(pedigree, (summary, *people.notes), register.families, share)

    options = Options(read, _outcome, sheet=sheet, columns=columns, set_aside=set_aside)
    with located(path):
        reading = options.reading()
        return replace(reading, notes=tuple(options.settled(reading.notes)))


def _pedigree(
    register: Register, seen: "_Observed", born: tuple[float, float] | None, recorded_only: bool
) -> tuple[Pedigree, str]:
    """The pedigree, and a sentence that sums it up."""
    people, part = seen.people, seen.part(born)
    if seen.both and (unions := read_unions(register, people, part, seen.new_row, seen.end)):
        lineage = linked(part.parents.values(), "weak", couples=unions[:2]).astype(np.int64)
        part = replace(part, unions=unions, lineage=lineage)
    coverage = Coverage(
        end=seen.end,
        sexes="both" if seen.both else "female",
        has_deaths=seen.has_deaths,
        recorded_only=recorded_only,
        unions="all" if part.unions else None,
    )
    lines = ("family", "families") if seen.both else ("female line", "female lines")
    summary = (
        f"Read {links.people(len(people.ids))}: {seen.sexes(part)} in "
        f"{so_many(part.lineage.max() + 1, *lines)}, with "
        f"{so_many(part.is_ego.sum(), 'ego', 'egos')}."
    )
    if recorded_only:
        people.notes.append("Only kin on record are counted, so an unknown parent lowers a count.")
    part = _as_one_family(part, people.notes) if seen.both else part
    return Pedigree(parts=(part,), coverage=coverage, defaults=_defaults(coverage)), summary


def _outcome(reading: PedigreeReading) -> str:
    """The figures by which a user can tell whether a fix reads the file rightly."""
    (part,) = reading.pedigree.parts
    if reading.share_at_fault > 0.5:
        raise InputError(f"{reading.share_at_fault:.0%} of the rows would be set aside.")
    if not (part.mother >= 0).any():
        raise InputError("nobody who is counted would have a mother.")
    numbers = {
        f"with a {role}": (rows >= 0).sum()
        for role, rows in zip(("mother", "father"), part.parents.values(), strict=False)
    }
    numbers |= {
        "dead": np.isfinite(part.death).sum(),
        "of unknown survival": np.isnan(part.death).sum(),
        "left": 0 if part.exit is None else np.isfinite(part.exit).sum(),
    }
    who = so_many(len(part), *(("woman", "women") if part.sex is None else ("person", "people")))
    born = f"born {np.nanmin(part.birth) // 1:.0f} to {np.nanmax(part.birth) // 1:.0f}"
    return ", ".join([f"{who} {born}", *(f"{n:,} {what}" for what, n in numbers.items() if n)])


def _as_one_family(part: Part, notes: list[str]) -> Part:
    """One huge family and a few unrelated people would give a meaningless standard error."""
    largest = np.bincount(part.lineage[part.is_ego]).max() / part.is_ego.sum()
    if largest <= 0.5:
        return part
    notes.append(
        f"{largest:.0%} of the egos belong to one family, through parents or partners. Standard "
        "errors need families that share no kin, so there are none."
    )
    return replace(part, lineage=np.zeros_like(part.lineage))


def _defaults(coverage: Coverage) -> dict[str, Any]:
    asked: dict[str, Any] = {"sexes": "both"} if coverage.sexes == "both" else {}
    if coverage.has_deaths:
        return asked
    kin = [each.kin for each in Query.of(**asked).measures if each.status == "ever_born"]
    return asked | {"kin": kin, "statuses": ["ever_born"]}


class _Observed:
    """Those who are counted, as they are known at the end of observation."""

    def __init__(self, people: People, both: bool, end: float | None, written: float) -> None:
        self.people, self.both, self.notes = people, both, people.notes
        self.one, self.several = ("person", "people") if both else ("woman", "women")
        self.kept = people.usable & (both | (people.sex == Sex.FEMALE))
        self._note_unknown_sex()
        note_doubts(people, self.kept)
        if np.isnan(people.birth[self.kept]).all():
            raise InputError(
                f"no {self.one} has a date of birth. Kin are counted by age, so add the dates."
            )
        last = float(np.nanmax([people.birth, people.death, people.exit]))
        self.end = self._end(end, last)
        if late := (self.kept & (people.birth > self.end)).sum():
            self.notes.append(f"Left out {self._some(late)} born after the end.")
        self.kept &= ~(people.birth > self.end)
        self.new_row = np.where(self.kept, np.cumsum(self.kept) - 1, -1)
        self._recent = max(self.end, last, written) - people.birth <= LONGEST_UNRECORDED_LIFE
        could_live = people.fates.alive | (self._recent & ~people.fates.in_doubt)
        self.has_deaths = not np.isnan(people.death).all() or bool(
            {"death", "burial"} & people.roles.keys() and could_live[self.kept].any()
        )

    def _some(self, number: int) -> str:
        return so_many(number, self.one, self.several)

    def sexes(self, part: Part) -> str:
        if part.sex is None:
            return self._some(len(part))
        women, men = ((part.sex == sex).sum() for sex in (Sex.FEMALE, Sex.MALE))
        return f"{so_many(women, 'woman', 'women')} and {so_many(men, 'man', 'men')}"

    def _note_unknown_sex(self) -> None:
        people = self.people
        if (unknown := people.usable & (people.sex == Sex.UNKNOWN)).any():
            marks = listing(map(repr, people.table.take(unknown).labels(people.roles["sex"])))
            who = f"{links.people(unknown.sum())} of unknown sex"
            self.notes.append(
                f"Not among the egos: {who} (marked {marks}). They count among kin of either "
                "sex, but any count of one sex that might include them is unknown."
                if self.both
                else f"Left out {who}, who may be female (marked {marks})."
            )

    def _end(self, end: float | None, last: float) -> float:
        if end is None:
            self.notes.append(f"Observation ends at {last:.6g}, the last date in the file.")
            return last
        if not np.nanmin(self.people.birth[self.kept]) <= end < math.inf:
            raise InputError(
                f"no {self.one} is born by the end of observation, {end:g}. Give a later year."
            )
        beyond = f", though the last date in the file is {last:.6g}" if end > last + 1 else ""
        self.notes.append(f"Observation ends at {end:.6g}{beyond}.")
        return float(end)

    def part(self, born: tuple[float, float] | None) -> Part:
        people, kept, new_row = self.people, self.kept, self.new_row
        parents = {
            role: np.where(rows >= 0, new_row[rows], -1)[kept].astype(np.int32)
            for role, rows in people.parents.items()
        }
        left = (people.exit < self.end) & ~(people.death <= people.exit) & kept
        if left.any():
            self.notes.append(
                f"According to '{people.table.names[people.roles['exit']]}', "
                f"{self._some(left.sum())} left observation. An ego is counted up to her own "
                "exit, or that of a relative whose later fate the count needs."
            )
        birth, death = people.birth[kept], self._deaths()[kept]
        allowed = (people.may_be_ego & (people.sex != Sex.UNKNOWN))[kept]
        is_ego = self._egos(birth, death, allowed, born)
        if self.both:
            self._note_unknown_parents(parents)
        return Part(
            mother=parents["mother"],
            father=parents.get("father"),
            sex=people.sex[kept] if self.both else None,
            birth=birth,
            death=death,
            exit=np.where(left, people.exit, np.inf)[kept] if left.any() else None,
            lineage=linked(parents.values(), "weak").astype(np.int64),
            is_ego=is_ego,
            labels=people.ids[kept].tolist(),
        )

    def _note_unknown_parents(self, parents: Mapping[str, NDArray[np.int32]]) -> None:
        for role, other in (("father", "mother"), ("mother", "father")):
            known = parents[other] >= 0
            if lacking := (known & (parents[role] < 0)).sum():
                self.notes.append(
                    f"Of {self._some(known.sum())} with a {other} on record, {lacking:,} "
                    f"({lacking / known.sum():.0%}) have no {role}. If those {role}s are in the "
                    "file, their children and all kin through them are undercounted."
                )

    def _deaths(self) -> Years:
        """Infinite for those alive at the end or at their exit, and NaN where that is not known."""
        people, fates = self.people, self.people.fates
        if not self.has_deaths:
            self.notes.append(
                "There are no dates of death, so only kin ever born are counted, and every ego "
                "is followed as if alive to the end."
            )
            return np.full(len(self.kept), np.inf)
        seen_alive = ~np.isnan(people.exit) & ~(people.death <= people.exit)
        undated = np.isnan(people.death) & self.kept & ~seen_alive & ~fates.alive
        presumed = undated & ~fates.in_doubt & self._recent
        if presumed.any():
            self.notes.append(
                f"Taken to be alive at the end: {self._some(presumed.sum())} with no date of "
                "death. If any have died, living kin are overcounted: mark them as dead in the "
                "file."
            )
        if unknown := (undated & ~presumed).sum():
            self.notes.append(
                f"Survival is unknown for {self._some(unknown)} with no date of death, who are "
                "marked as dead or gone, have no date of birth, or would be over "
                f"{LONGEST_UNRECORDED_LIFE}."
            )
        alive = fates.alive | presumed | seen_alive | (people.death > self.end)
        return np.where(alive, np.inf, people.death)

    def _egos(
        self, birth: Years, death: Years, allowed: Mask, born: tuple[float, float] | None
    ) -> Mask:
        chosen = allowed
        if born is not None:
            chosen = allowed & (birth >= born[0]) & (np.floor(birth) <= born[1])
        egos = chosen & ~np.isnan(birth) & ~np.isnan(death)
        if undated := (chosen & ~egos).sum():
            self.notes.append(
                f"Not among the egos: {self._some(undated)} whose birth or death is unknown."
            )
        if not egos.any():
            when = f" was born from {born[0]:g} to {born[1]:g}" if born else " can be an ego"
            raise InputError(
                f"no {self.one} with usable dates{when}. Births run from {np.nanmin(birth):.0f} "
                f"to {np.nanmax(birth):.0f}. Choose other years, or add dates."
            )
        return egos
