"""A pedigree is columns of women, in parts that share no kin, and a note of what is complete."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query, Sex

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

Floats = NDArray[np.float64]
Integers = NDArray[Any]
IDS_PER_PART = 10**9


ENDINGS = ("separation", "woman_died", "man_died")
SEPARATION = ENDINGS.index("separation")


class UnionRows(NamedTuple):
    """A row for each union. Times are NaN where unknown."""

    woman: Integers  # a row of the part, or -1 if the partner is not on record
    man: Integers
    start: Floats
    end: Floats  # inf if it lasts when observation ends
    ended_by: NDArray[np.int8]  # a place in `ENDINGS`, or -1 if it lasts or that is unknown

    def to_arrow(self, first_id: int) -> "pa.Table":
        import pyarrow as pa

        woman, man = (pa.array(each + np.int64(first_id), mask=each < 0) for each in self[:2])
        ending = pa.array(self.ended_by, mask=self.ended_by < 0)
        return pa.table(
            {
                "woman_id": woman,
                "man_id": man,
                "start": self.start,
                "end": pa.array(self.end, mask=self.end == np.inf),
                "ended_by": pa.DictionaryArray.from_arrays(ending, pa.array(ENDINGS)),
            }
        )


class Causes(NamedTuple):
    names: tuple[str, ...]
    codes: NDArray[np.int8]  # for each person: a place in `names`, or -1 if alive


@dataclass(frozen=True, eq=False)
class Part:
    """Whole lineages, a row for each person. Times are in years, and NaN where unknown."""

    mother: Integers  # her row, or -1
    birth: Floats
    death: Floats  # inf if alive when observation ends
    lineage: Integers
    is_ego: NDArray[np.bool_]
    first_id: int = 0  # ids count up from this one
    labels: Sequence[str] | None = None  # the ids that a user's file gave
    father: Integers | None = None  # his row, or -1. With `sex`, it is None on the female line
    sex: NDArray[np.int8] | None = None  # values of `Sex`
    exit: Floats | None = None  # when a living person left observation, or inf
    is_tree: bool = False  # it is known that no two lines from an ego meet in one person
    unions: UnionRows | None = None
    causes: Causes | None = None  # of death

    def __len__(self) -> int:
        return len(self.birth)

    @property
    def parents(self) -> dict[Sex, Integers]:
        fathers = {} if self.father is None else {Sex.MALE: self.father}
        return {Sex.FEMALE: self.mother} | fathers

    @property
    def lines_may_cross(self) -> bool:
        return self.father is not None and not self.is_tree

    @cached_property
    def has_unknown_dates(self) -> bool:
        return bool(np.isnan(self.birth.min(initial=0) + self.death.min(initial=0)))

    def has_sex(self, sex: Sex, rows: Integers) -> NDArray[np.bool_]:
        if self.sex is None:
            return np.full(len(rows), Sex.FEMALE in sex)
        return (self.sex.take(rows) & int(sex)) > 0

    def to_arrow(self) -> "pa.Table":
        import pyarrow as pa

        def nullable(values: NDArray[Any], known: NDArray[np.bool_]) -> pa.Array:
            # Lending the buffers is several times faster than pa.array(values, mask=...).
            buffers = [pa.py_buffer(np.packbits(known, bitorder="little")), pa.py_buffer(values)]
            return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)

        def ids(rows: Integers) -> pa.Array:
            return nullable(np.add(rows, self.first_id, dtype=np.int64), rows >= 0)

        columns = {
            "id": np.arange(self.first_id, self.first_id + len(self), dtype=np.int64),
            "mother_id": ids(self.mother),
            "birth": self.birth,
            "death": nullable(np.ascontiguousarray(self.death), self.death != np.inf),
            "lineage": self.lineage.astype(np.int64, copy=False),
            "is_ego": self.is_ego,
        }
        if self.father is not None and self.sex is not None:
            is_female = np.packbits(self.sex == int(Sex.FEMALE), bitorder="little")
            known = np.packbits(self.sex != int(Sex.UNKNOWN), bitorder="little")
            buffers = [pa.py_buffer(known), pa.py_buffer(is_female)]
            columns["father_id"] = ids(self.father)
            columns["is_female"] = pa.Array.from_buffers(pa.bool_(), len(self), buffers)
        if self.exit is not None:
            columns["exit"] = nullable(self.exit, self.exit != np.inf)
        if self.causes:
            codes = pa.array(self.causes.codes, mask=self.causes.codes < 0)
            columns["cause"] = pa.DictionaryArray.from_arrays(codes, pa.array(self.causes.names))
        return pa.table(columns)

    def egos_for(self, query: Query) -> Integers:
        """The rows of the egos whose sex the query asks for."""
        egos = np.flatnonzero(self.is_ego)
        return egos if self.sex is None else egos[self.has_sex(Sex(sum(query.ego_sexes)), egos)]


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """What a pedigree holds in full. A count beyond it would come out too low, and look right."""

    end: float  # of observation
    depths: tuple[int, ...] | None = None  # steps down from ego, her mother...; None is no limit
    last_age: float = math.inf
    recorded_only: bool = False  # an unknown parent ends a line, and leaves no ego out
    has_deaths: bool = True  # without them, everybody is stored as alive
    sisters_born_by: float = 40  # the age by which a woman has all her sisters
    sexes: str = "female"  # or "both", if the parts have fathers and sexes
    ego_sex: str | None = None  # with both sexes, the only sex that was made egos
    has_other_parents: bool = True  # false if only ego and the ancestors have both their parents
    unions: str | None = None  # "all", or only those that start "at_births"
    causes: tuple[str, ...] = ()  # of death

    def holds(self, up: int, down: int) -> bool:
        return self.depths is None or (up < len(self.depths) and down <= self.depths[up])

    def check(self, query: Query) -> None:
        if query.sexes == "both" and self.sexes != "both":
            raise InputError(
                'This pedigree holds only the female line. Simulate again with sexes = "both", '
                "or read the file with it."
            )
        if self.ego_sex and [sex.label for sex in query.ego_sexes] != [self.ego_sex]:
            raise InputError(
                f"This pedigree has only {self.ego_sex} egos. Count both sexes with ego_sex = "
                f'"{self.ego_sex}", or simulate again without ego_sex.'
            )
        query.check_unions(self.unions)
        for measure in query.measures:
            if not (self.has_other_parents or measure.needs_mothers_only):
                raise InputError(
                    f"The ego method does not draw the fathers of siblings, which {measure.kin} "
                    'needs. Simulate with [unions] and method = "population", or count siblings '
                    "through the mother only, which is the default."
                )
            by_blood = (path for path in measure.paths if path.union_step is None)
            if not all(self.holds(path.up, path.down) for path in by_blood):
                raise InputError(
                    f"This pedigree does not hold all of ego's {measure.kin}, so a count would be "
                    "too low. Simulate again with them in kin, under [simulation]."
                )
        if not self.has_deaths and (
            other := [m for m in query.measures if m.status != "ever_born"]
        ):
            raise InputError(
                f"This pedigree has no dates of death, so it cannot give {other[0].kin} "
                f"({other[0].status}). Count only the status ever_born, and no ancestors."
            )
        if query.ages[-1] > self.last_age:
            raise InputError(
                f"This pedigree follows egos to age {self.last_age:g}, not {query.ages[-1]:g}. "
                "Count at lower ages, or simulate again with higher ones."
            )


@dataclass(frozen=True, eq=False, repr=False)
class Pedigree:
    """People and their parents, from `simulate` or `read_pedigree`.

    A stored pedigree is read one part at a time, so it can be larger than memory.

    Attributes:
        seed: The random seed, if the pedigree was simulated.
        notes: Remarks on the simulation, or on how the file was read.

    Example:
        >>> gs.simulate(gs.read_rates("canada_1981"), egos=200, seed=7).seed
        7
    """

    parts: Sequence[Part]
    coverage: Coverage
    defaults: Mapping[str, Any] = field(default_factory=dict)  # what it was simulated to count
    seed: int | None = None
    notes: tuple[str, ...] = ()  # how a user's file was understood
    source: Mapping[str, Any] = field(default_factory=dict)  # its path, and how it was read

    def query(self, **asked: Any) -> Query:
        """What to count: the arguments of `Query.of` that are not None, and else the defaults."""
        given = Query.arguments(asked)
        defaults = dict(self.defaults)
        if given.get("sexes") == "female" and defaults.get("sexes") == "both":
            for key in ("kin", "groups", "ego_sex", "siblings_share"):
                defaults.pop(key, None)
        for alternatives in ({"kin", "groups"}, {"cohorts", "periods"}):
            if alternatives & given.keys():
                defaults = {
                    key: defaults[key] for key in defaults.keys() - (alternatives - {"kin"})
                }
        query = Query.of(**defaults | given).by_cause(self.coverage.causes)
        self.coverage.check(query)
        if self.coverage.depths is not None and not self.coverage.unions:  # it was simulated
            return replace(query, notes=(*query.notes, *query.notes_without_unions()))
        return query

    def to_frame(self) -> "pd.DataFrame":
        """List the people.

        Returns:
            A DataFrame with a row for each person, and the columns of the Parquet files. For a
            pedigree read from your own file, `label` holds that file's ids.

        Example:
            >>> list(gs.simulate(gs.read_rates("canada_1981"), egos=200, seed=1).to_frame())
            ['id', 'mother_id', 'birth', 'death', 'lineage', 'is_ego']
        """
        import pyarrow as pa

        frame = pa.concat_tables(part.to_arrow() for part in self.parts).to_pandas()
        labels = self.parts[0].labels
        return frame if labels is None else frame.assign(label=list(labels))

    def unions_frame(self) -> "pd.DataFrame":
        """List the unions of a pedigree that has them.

        Returns:
            A DataFrame with the columns `woman_id`, `man_id`, `start`, `end` and `ended_by`.

        Example:
            >>> with open("couple.ged", "w") as file:
            ...     print("0 HEAD", file=file)
            ...     print("0 @A@ INDI", "1 SEX F", "1 BIRT", "2 DATE 1950", sep="\\n", file=file)
            ...     print("0 @B@ INDI", "1 SEX M", "1 BIRT", "2 DATE 1948", sep="\\n", file=file)
            ...     print("0 @C@ INDI", "1 SEX M", "1 BIRT", "2 DATE 1978", sep="\\n", file=file)
            ...     print("0 @F@ FAM", "1 WIFE @A@", "1 HUSB @B@", sep="\\n", file=file)
            ...     print("1 CHIL @C@", "1 MARR", "2 DATE 1975", "0 TRLR", sep="\\n", file=file)
            >>> len(gs.read_pedigree("couple.ged", sexes="both").unions_frame())
            1
        """
        import pyarrow as pa

        if not self.coverage.unions:
            raise InputError("This pedigree has no unions. Simulate with [unions] in the config.")
        tables = [part.unions.to_arrow(part.first_id) for part in self.parts if part.unions]
        return pa.concat_tables(tables).to_pandas()

    def __repr__(self) -> str:
        return f"Pedigree({len(self.parts)} parts, observed to {self.coverage.end:g})"
