"""The people to be written: whole lineages of a part, in order of birth, on a shifted calendar."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree import Part, Pedigree
from genealogy_sim.pedigree.columns import Integers, UnionRows

NO_UNIONS = UnionRows._make(np.zeros(0, kind) for kind in (int, int, float, float, np.int8))


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Rows are in order of birth, and unions in order of their start."""

    part: Part
    ids: list[str]  # as the pedigree has them
    father: Integers
    sex: Integers
    unions: UnionRows

    @classmethod
    def of(cls, part: Part, rows: Integers, added_years: int) -> "Excerpt":
        rows = rows[np.argsort(part.birth[rows], kind="stable")]  # which keeps twins in order
        place = np.full(len(part) + 1, -1)  # the last serves those who are not on record
        place[rows] = np.arange(len(rows))
        unions = part.unions or NO_UNIONS
        kept = np.flatnonzero((place[unions.woman] >= 0) | (place[unions.man] >= 0))
        kept = kept[np.argsort(unions.start[kept], kind="stable")]
        woman, man, start, end, ended_by = UnionRows._make(each[kept] for each in unions)
        labels = part.labels
        return cls(
            Part(
                mother=place[part.mother[rows]],
                birth=part.birth[rows] + added_years,
                death=part.death[rows] + added_years,
                lineage=part.lineage[rows],
                is_ego=part.is_ego[rows],
                exit=None if part.exit is None else part.exit[rows] + added_years,
            ),
            ids=[labels[row] if labels else str(row + part.first_id) for row in rows.tolist()],
            father=np.full(len(rows), -1) if part.father is None else place[part.father[rows]],
            sex=np.full(len(rows), int(Sex.FEMALE)) if part.sex is None else part.sex[rows],
            unions=UnionRows(
                place[woman], place[man], start + added_years, end + added_years, ended_by
            ),
        )


@dataclass(frozen=True, eq=False)
class Chosen:
    """Some lineages of a pedigree, and what must be known of them before writing starts."""

    pedigree: Pedigree
    lineages: list[int] | None
    parts: list[int]
    people: int
    egos: int
    earliest: float
    has_whole_years: bool
    added_years: int = 0

    @classmethod
    def of(cls, pedigree: Pedigree, lineages: Collection[int] | None) -> "Chosen":
        wanted = None if lineages is None else sorted(set(lineages))
        parts, people, egos, earliest, whole = [], 0, 0, np.inf, True
        missing, highest = set(wanted or ()), 0
        for number, part in enumerate(pedigree.parts):
            highest = max(highest, int(part.lineage.max()))
            if len(rows := _rows(part, wanted)):
                parts.append(number)
                people, egos = people + len(rows), egos + int(part.is_ego[rows].sum())
                dates = np.concatenate([part.birth[rows], part.death[rows]])
                dates = dates[np.isfinite(dates)]
                earliest = min(earliest, dates.min(initial=np.inf))
                whole &= not (dates % 1).any()
                missing -= set(np.unique(part.lineage[rows]).tolist())
            if wanted and not missing:  # a lineage lies in one part
                break
        if missing or not parts:
            which = f"There is no lineage {min(missing)}" if missing else "No lineage is chosen"
            raise InputError(f"{which}. Choose among the numbers from 0 to {highest}.")
        return cls(pedigree, wanted, parts, people, egos, float(earliest), whole)

    def later_by(self, years: int) -> "Chosen":
        return replace(self, added_years=years)

    @property
    def end(self) -> float:
        return self.pedigree.coverage.end + self.added_years

    def __iter__(self) -> Iterator[Excerpt]:
        for number in self.parts:
            part = self.pedigree.parts[number]
            yield Excerpt.of(part, _rows(part, self.lineages), self.added_years)


def _rows(part: Part, lineages: list[int] | None) -> Integers:
    if lineages is None:
        return np.arange(len(part))
    return np.flatnonzero(np.isin(part.lineage, lineages))
