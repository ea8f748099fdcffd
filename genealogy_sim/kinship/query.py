"""What to count: which kin, in which statuses, at which ages, for which egos."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship.family_names import (
    DEFAULT_FAMILY,
    SIBLINGS_SHARE,
    is_name,
    kin_named,
)
from genealogy_sim.kinship.measures import (
    ALL_CAUSES,
    DEFAULT_STATUSES,
    STATUSES,
    Measure,
    measures_of,
)
from genealogy_sim.kinship.names import DEFAULT_KIN, Relation
from genealogy_sim.kinship.paths import AgeRange, KinPath, Member, Sex

MAX_EGO_AGE = 120
MAX_AGES = 250
MAX_YEARS_COUNTED = 200
DEFAULT_AGES = tuple(range(0, 90, 5))
_KIN_AGE_WIDTH, _OLDEST_KIN = 5, 100
_WITHOUT_THE_CHILDLESS = {
    ("former_partner",),
    ("parent", "partner"),
    ("partner", "child"),
    ("parent", "partner", "child"),
}


@dataclass(frozen=True)
class Query:
    """What to count: which kin, in which statuses, at which ages, for which egos."""

    measures: tuple[Measure, ...]
    ages: tuple[float, ...]
    cohorts: tuple[int, ...] = ()
    periods: tuple[int, ...] = ()
    kin_ages: bool = False
    notes: tuple[str, ...] = ()  # what was asked for and cannot be given
    sexes: str = "female"  # or "both"
    ego_sexes: tuple[Sex, ...] = (Sex.FEMALE,)
    siblings_share: str = "mother"  # where a name does not say
    recent_years: float = 1
    kin_age_width: int = _KIN_AGE_WIDTH
    causes: tuple[str, ...] = ()
    has_totals: bool = False  # over bands of ego's age, whose errors need more to be tallied

    @classmethod
    def of(
        cls,
        *,
        kin: Iterable[str | Relation] | None = None,
        groups: Mapping[str, Sequence[str | Relation]] | None = None,
        statuses: Iterable[str] = DEFAULT_STATUSES,
        ages: Iterable[float] = DEFAULT_AGES,
        cohorts: Iterable[int] = (),
        periods: Iterable[int] = (),
        kin_ages: bool = False,
        sexes: str = "female",
        ego_sex: str | None = None,
        siblings_share: str = "mother",
        recent_years: float = 1,
        kin_age_width: int = _KIN_AGE_WIDTH,
    ) -> "Query":
        ego_sexes = _checked_sexes(sexes, ego_sex, siblings_share)
        named = partial(kin_named, sexes=sexes, siblings_share=siblings_share)
        usual = DEFAULT_FAMILY if sexes == "both" else DEFAULT_KIN
        rows = {each.name: [each] for each in map(named, usual if kin is None else _listed(kin))}
        for name, members in (groups or {}).items():
            if name in rows or is_name(name, sexes):
                raise InputError(f"The group '{name}' has the name of a relation. Rename it.")
            if not members:
                raise InputError(f"The group '{name}' needs a list of one relation or more.")
            rows[name] = [named(member) for member in members]
        if not rows:
            raise InputError("There are no kin to count. Name a relation, such as 'sisters'.")
        chosen = _checked_statuses(statuses)
        measures, notes = measures_of(rows, chosen, _checked_years(recent_years))
        if recent_years != 1 and "recently_lost" not in chosen:
            notes.append("recent_years is not used. Add 'recently_lost' to statuses.")
        if kin_age_width not in range(1, _OLDEST_KIN + 1):
            raise InputError(
                f"kin_age_width is {kin_age_width:g}. Give whole years, such as 1 or 5."
            )
        if kin_age_width != _KIN_AGE_WIDTH and not kin_ages:
            notes.append("kin_age_width is not used. Set kin_ages = true.")
        if kin_ages and not any(each.status == "living" for each in measures):
            notes.append(
                "kin_ages gives the ages of living kin. Add 'living' to statuses for them."
            )
        born, seen = (tuple(sorted({int(year) for year in each})) for each in (cohorts, periods))
        if born and seen:
            raise InputError("cohorts and periods are two ways to choose egos. Keep one of them.")
        exact_ages = _checked_ages(ages)
        if (born or seen) and any(age % 1 for age in exact_ages):
            raise InputError(
                "cohorts and periods are whole years, so they need whole ages. Round the ages."
            )
        if len(born or seen) > MAX_YEARS_COUNTED:
            raise InputError(f"Give at most {MAX_YEARS_COUNTED} cohorts or periods in one run.")
        return cls(
            tuple(measures),
            exact_ages,
            born,
            seen,
            kin_ages,
            tuple(notes),
            sexes,
            ego_sexes,
            siblings_share,
            recent_years,
            int(kin_age_width),
        )

    def by_cause(self, causes: Sequence[str]) -> "Query":
        """With each measure of loss followed by its part for each cause."""
        if not causes:
            return self
        measures = tuple(
            measure._replace(cause=cause)
            for measure in self.measures
            for cause in (ALL_CAUSES, *(causes if measure.is_loss else ()))
        )
        note = "Causes of death divide the kin who were lost. Add 'lost' to statuses to see them."
        notes = (*self.notes, note) if measures == self.measures else self.notes
        return replace(self, measures=measures, causes=tuple(causes), notes=notes)

    @staticmethod
    def arguments(asked: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments for `of` that are not None, as lists and names that JSON can hold."""

        def names(given: Any) -> list[str]:
            return [
                each.name if isinstance(each, Relation) else str(each) for each in _listed(given)
            ]

        plain: dict[str, Callable[[Any], Any]] = {
            "kin": names,
            "groups": lambda groups: {str(name): names(kin) for name, kin in groups.items()},
            "statuses": _listed,
            "ages": lambda ages: [float(age) for age in _listed(ages)],
            "cohorts": lambda years: [int(year) for year in _listed(years)],
            "periods": lambda years: [int(year) for year in _listed(years)],
            "kin_ages": bool,
            "sexes": str,
            "ego_sex": str,
            "siblings_share": str,
            "recent_years": float,
            "kin_age_width": float,
        }
        if unknown := sorted(asked.keys() - plain.keys()):
            raise TypeError(f"There is no argument '{unknown[0]}'. {suggestion(unknown[0], plain)}")
        return {key: plain[key](value) for key, value in asked.items() if value is not None}

    @property
    def years(self) -> tuple[int, ...]:
        return self.cohorts or self.periods

    @property
    def shape(self) -> tuple[int, int, int]:
        """Of tables by (stratum, measure, age). Strata are ego's sexes, and the years in each."""
        return len(self.ego_sexes) * (len(self.years) or 1), len(self.measures), len(self.ages)

    @property
    def kin_age_starts(self) -> range:
        """Of the groups into which kin are split by their own age. The last is open."""
        return range(0, _OLDEST_KIN + 1, self.kin_age_width)

    @property
    def year_column(self) -> str | None:
        return "cohort" if self.cohorts else "period" if self.periods else None

    def birth_years(self) -> list[int]:
        """The calendar years in which egos are born: none, if any year will do."""
        if self.periods:
            return sorted({year - int(age) for year in self.periods for age in self.ages})
        return list(self.cohorts)

    @property
    def paths(self) -> list[KinPath]:
        """Every path that is walked. Goldman's Z always needs sisters."""
        return [KinPath.of(1, 1), *(path for each in self.measures for path in each.paths)]

    def without_sides(self) -> "Query":
        """The same kin, with older and younger branches joined where both count. It is quicker."""

        def joined(members: tuple[Member, ...]) -> tuple[Member, ...]:
            def is_whole(path: KinPath, ages: AgeRange) -> bool:
                return {(path.on_side("older"), ages), (path.on_side("younger"), ages)} <= {
                    *members
                }

            whole = (
                (path.on_side("both") if is_whole(path, ages) else path, ages)
                for path, ages in members
            )
            return tuple(dict.fromkeys(whole))

        measures = (each._replace(members=joined(each.members)) for each in self.measures)
        return replace(self, measures=tuple(measures))

    def check_unions(self, held: str | None) -> None:
        """`held` says which unions there are: "all", those "at_births", or None."""
        for measure in (each for each in self.measures if each.needs_unions and held != "all"):
            if held is None:
                raise InputError(
                    f"There are no unions, which {measure.kin} needs. Simulate with [unions] in "
                    "the config, or count a GEDCOM file that has dates of marriage, or a SOCSIM "
                    ".opop beside its .omar."
                )
            if any(
                path.shape not in _WITHOUT_THE_CHILDLESS
                for path in measure.paths
                if path.union_step is not None
            ):
                raise InputError(
                    f"Unions start only at conceptions here, so the childless have no partner, and "
                    f"{measure.kin} would be too few. Add in_union under [unions], and simulate."
                )

    def notes_without_unions(self) -> tuple[str, ...]:
        """For a simulation that has none, if it matters whether siblings share a father."""
        note = (
            "Without [unions], each birth has a father drawn afresh, so nearly all siblings are "
            "half-siblings. Add [unions] for realistic numbers of full and half kin."
        )
        return () if all(each.needs_mothers_only for each in self.measures) else (note,)

    def depths(self) -> tuple[int, ...]:
        """The most steps down from ego, from a parent, and so on."""
        paths = [each for each in self.paths if each.union_step is None]
        return tuple(
            max((each.down for each in paths if each.up == up), default=0)
            for up in range(max(each.up for each in paths) + 1)
        )


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _checked_sexes(sexes: str, ego_sex: str | None, siblings_share: str) -> tuple[Sex, ...]:
    """Returns the sexes of egos."""
    for name, given, choices in (
        ("sexes", sexes, ("female", "both")),
        ("ego_sex", ego_sex or "both", ("female", "male", "both")),
        ("siblings_share", siblings_share, tuple(SIBLINGS_SHARE)),
    ):
        if given not in choices:
            raise InputError(f"{name} is '{given}'. Give one of: {', '.join(choices)}.")
    if sexes == "both":
        return tuple(sex for sex in (Sex.FEMALE, Sex.MALE) if ego_sex in (None, "both", sex.label))
    if ego_sex not in (None, "female") or siblings_share != "mother":
        name = "siblings_share" if siblings_share != "mother" else "ego_sex"
        raise InputError(f'This {name} needs men. Set sexes = "both", or leave {name} out.')
    return (Sex.FEMALE,)


def _checked_statuses(statuses: Iterable[str]) -> list[str]:
    given = _listed(statuses)
    for status in given or [""]:
        if status not in STATUSES:
            raise InputError(f"There is no status '{status}'. {suggestion(status, STATUSES)}")
    return [status for status in STATUSES if status in given]


def _checked_years(recent_years: float) -> float:
    """The exact values look back along grids, which share every half year."""
    if not 0 < recent_years <= MAX_EGO_AGE or recent_years % 0.5:
        raise InputError(
            f"recent_years is {recent_years:g}. Give whole or half years, up to {MAX_EGO_AGE}."
        )
    return recent_years


def _checked_ages(ages: Iterable[float]) -> tuple[float, ...]:
    unique = sorted({float(age) for age in ages})
    if not 1 <= len(unique) <= MAX_AGES:
        raise InputError(f"There are {len(unique)} ages. Give from 1 to {MAX_AGES}.")
    for age in unique:
        if not 0 <= age <= MAX_EGO_AGE:
            raise InputError(f"Ego cannot be aged {age:g}. Give ages from 0 to {MAX_EGO_AGE}.")
    return tuple(int(age) if age.is_integer() else age for age in unique)
