"""The names of kin in whole families: everyday words, prefixes, and anthropologists' letters."""

import re
from functools import cache
from typing import Any, NamedTuple

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship.names import (
    Relation,
    Words,
    age_suffix,
    named_relations,
    plain_name,
    relation,
    stem_and_ages,
)
from genealogy_sim.kinship.paths import (
    MAX_DOWN,
    MAX_UP,
    AgeRange,
    KinPath,
    Sex,
    Siblings,
    Step,
)

DEFAULT_FAMILY = (
    *("children", "grandchildren", "great_grandchildren"),
    *("mother", "father", "parents", "grandparents", "great_grandparents"),
    *("siblings", "nieces_and_nephews", "aunts_and_uncles", "cousins"),
)
SIBLINGS_SHARE = {"mother": Siblings.SAME_MOTHER, "either": Siblings.ANY, "both": Siblings.FULL}
_WORDS = {
    Sex.EITHER: Words("parents", "children", "siblings", "nieces_and_nephews", "aunts_and_uncles"),
    Sex.FEMALE: Words(),
    Sex.MALE: Words("father", "sons", "brothers", "nephews", "uncles"),
}
_LETTERS = {
    letter: Step(to, sex & Sex.KNOWN if to == "parent" else sex)  # type: ignore[arg-type]
    for to, letters in (("parent", "mfp"), ("sibling", "zbg"), ("child", "dsc"))
    for letter, sex in zip(letters, (Sex.FEMALE, Sex.MALE, Sex.EITHER), strict=True)
}
_BY_UNION = {  # the names of either sex, of women and of men; then the steps of each path
    ("partner", "female_partner", "male_partner"): [["partner"]],
    ("former_partners", "female_former_partners", "male_former_partners"): [["former_partner"]],
    ("parents_in_law", "mothers_in_law", "fathers_in_law"): [["partner", "parent"]],
    ("children_in_law", "daughters_in_law", "sons_in_law"): [["child", "partner"]],
    ("siblings_in_law", "sisters_in_law", "brothers_in_law"): [
        ["partner", "sibling"],
        ["sibling", "partner"],
    ],
    ("stepparents", "stepmothers", "stepfathers"): [["parent", "partner"]],
    ("stepchildren", "stepdaughters", "stepsons"): [["partner", "child"]],
    ("stepsiblings", "stepsisters", "stepbrothers"): [["parent", "partner", "child"]],
}
_OPEN = Siblings(0)  # no word of the name says which siblings, so `siblings_share` does


class Kin(NamedTuple):
    """The relatives that a name stands for."""

    name: str
    paths: tuple[KinPath, ...]
    ages: AgeRange


def kin_named(given: str | Relation, sexes: str, siblings_share: str = "mother") -> Kin:
    if isinstance(given, Relation):
        given = given.name
    if sexes == "both":
        return _in_family(given, SIBLINGS_SHARE[siblings_share])
    try:
        found = relation(given)
    except InputError as unknown:
        try:
            kin = _in_family(given, Siblings.SAME_MOTHER)
        except InputError:
            raise unknown from None
        if all(path.is_matrilineal for path in kin.paths):
            return kin
        raise InputError(
            f"'{given}' needs men, and only the female line is counted. Set sexes = \"both\" "
            "under [simulation], or give --sexes both."
        ) from None
    return Kin(found.name, (found.path,), found.age_range)


def is_name(name: str, sexes: str) -> bool:
    if sexes != "both":
        return name in named_relations()
    try:
        return _in_family(name, Siblings.ANY).name == name
    except InputError:
        return False


def everyday_name(up: int, down: int, sex: Sex = Sex.EITHER) -> str:
    name = plain_name(up, down, _WORDS[sex])
    if sex != Sex.EITHER and min(up, down) > 1:
        return f"{sex.label}_{name}"
    return name + "s" * (sex != Sex.EITHER and up > 1 and not down)


@cache
def _everyday_names() -> dict[str, KinPath]:
    names = {}
    for up in range(MAX_UP + 1):
        for down in range(not up, MAX_DOWN + 1):
            path = _with_siblings(KinPath.of(up, down, sex=Sex.EITHER), _OPEN)
            for sex in _WORDS:
                of_sex = _narrowed(path, -1, sex=sex)
                names[everyday_name(up, down, sex)] = of_sex
                names.setdefault(plain_name(up, down, _WORDS[sex]), of_sex)  # `grandmother`
    return names | {"first_cousins": names["cousins"]}


def _in_family(given: str, usual: Siblings) -> Kin:
    name, ages = stem_and_ages(given)
    if paths := _by_union(name, usual):
        return Kin(name + age_suffix(ages), paths, ages)
    try:
        path = _path(name)
    except LookupError:
        raise InputError(
            f"There is no relation called '{given}'. {suggestion(name, _suggested())} Any other "
            "can be given in letters, such as 'FBS' for a father's brother's sons."
        ) from None
    except InputError as error:
        raise InputError(f"'{given}' is not a relation. {error}") from None
    if path.across and path.across.siblings == _OPEN:
        path = _with_siblings(path, usual)
    label = name.upper() if set(name) <= _LETTERS.keys() else name
    return Kin(label + age_suffix(ages), (path,), ages)


def _by_union(name: str, siblings: Siblings) -> tuple[KinPath, ...]:
    def step(to: Any) -> Step:
        sex = Sex.KNOWN if to == "parent" else Sex.EITHER
        return Step(to, sex, siblings=siblings if to == "sibling" else Siblings.SAME_MOTHER)

    return tuple(
        _narrowed(KinPath(tuple(map(step, shape))), -1, sex=sex)
        for names, shapes in _BY_UNION.items()
        for word, sex in zip(names, _WORDS, strict=True)
        if word == name
        for shape in shapes
    )


def _suggested() -> list[str]:
    near = [everyday_name(*steps, sex) for steps in _CLOSE for sex in _WORDS]
    return list(dict.fromkeys([*DEFAULT_FAMILY, *near, *(names[0] for names in _BY_UNION)]))


_CLOSE = ((0, 1), (0, 2), (1, 0), (2, 0), (1, 1), (1, 2), (2, 1), (3, 3))


def _path(name: str) -> KinPath:
    if name in _everyday_names():
        return _everyday_names()[name]
    if name and set(name) <= _LETTERS.keys():
        return _spelt(name)
    if re.match(r"up_?\d", name):
        steps = relation(name)
        return _with_siblings(KinPath.of(steps.up, steps.down, steps.side, Sex.EITHER), _OPEN)
    prefix, _, rest = name.partition("_")
    if prefix == "matrilineal":
        return relation(rest).path
    if "_via_" in name:
        return _through(*map(_path, name.split("_via_", 1)))
    if not rest:
        raise LookupError(name)
    return _prefixed(prefix, _path(rest))


def _spelt(letters: str) -> KinPath:
    if not re.fullmatch("[mfp]+|[mfp]*[zbg][dsc]*|[dsc]+", letters):
        raise InputError(
            "Letters go up to parents (M, F, P), once across to a sibling (Z, B, G), and then "
            "down to children (D, S, C). A mother's son is B."
        )
    path = KinPath(tuple(_LETTERS[letter] for letter in letters))
    Relation(up=path.up, down=path.down)  # which refuses kin who are too distant
    return _with_siblings(path, _OPEN)


def _prefixed(prefix: str, path: KinPath) -> KinPath:
    if prefix in ("female", "male"):
        return _narrowed(path, -1, sex=Sex[prefix.upper()])
    if prefix in ("maternal", "paternal"):
        is_maternal = prefix == "maternal"
        if path.steps[0].to == "parent":
            return _narrowed(path, 0, sex=Sex.FEMALE if is_maternal else Sex.MALE)
        kinds = Siblings.SAME_MOTHER if is_maternal else Siblings.SAME_FATHER
    elif prefix in ("full", "half"):
        kinds = Siblings[prefix.upper()]
    elif prefix in ("older", "younger"):
        if path.steps[-1].to != "sibling" or path.side != "both":
            raise InputError(
                f"Only siblings, aunts and uncles are {prefix}. For their descendants, write a "
                f"name such as 'cousins_via_{prefix}_aunts_and_uncles'."
            )
        return path.on_side(prefix)  # type: ignore[arg-type]
    else:
        raise LookupError(prefix)
    if not path.across:
        raise InputError(f"These kin cannot be {prefix}. Remove that word.")
    return _narrowed(path, path.up - 1, siblings=kinds)


def _through(path: KinPath, link: KinPath) -> KinPath:
    if path.shape[: len(link.steps)] != link.shape:
        raise InputError(
            "These kin are not reached through the kin named after 'via'. Change that part."
        )
    for place, step in enumerate(link.steps):
        path = _narrowed(path, place, sex=step.sex, siblings=step.siblings)
    return path if link.side == "both" else path.on_side(link.side)


def _narrowed(
    path: KinPath, place: int, sex: Sex = Sex.EITHER, siblings: Siblings = _OPEN
) -> KinPath:
    step = path.steps[place]
    kinds = step.siblings & siblings if step.siblings and siblings else step.siblings | siblings
    if not step.sex & sex or (siblings and not kinds):
        raise InputError("Two parts of the name contradict each other. Remove one.")
    return path.with_step(place, step._replace(sex=step.sex & sex, siblings=kinds))


def _with_siblings(path: KinPath, kinds: Siblings) -> KinPath:
    across = path.across
    return path.with_step(path.up - 1, across._replace(siblings=kinds)) if across else path
