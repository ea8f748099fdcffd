"""One ego's family as a small table, to be drawn."""

import numpy as np
import pandas as pd

from genealogy_sim.kinship import KinPath, Query, Relation, Sex, everyday_name
from genealogy_sim.pedigree import Coverage, Part
from genealogy_sim.pedigree.chunks import in_order, kin_of_each
from genealogy_sim.pedigree.relatives import Relatives

_CANDIDATES, _LARGEST_FAMILY = 500, 30


def family_table(part: Part, coverage: Coverage, query: Query) -> pd.DataFrame:
    """For each sex of ego, one with a fairly full family, out to cousins. Times are ego's ages.

    `death` is NaN for a person who is alive at `seen_until`.
    """
    if query.sexes != "both":
        return _family(part, coverage, part.egos_for(query), Sex.FEMALE)
    egos = np.flatnonzero(part.is_ego)
    families = [
        _family(part, coverage, egos[part.has_sex(sex, egos)], Sex.EITHER).assign(ego_sex=sex.label)
        for sex in query.ego_sexes
    ]
    return pd.concat([each for each in families if len(each)] or families[:1], ignore_index=True)


def _family(part: Part, coverage: Coverage, egos: np.ndarray, through: Sex) -> pd.DataFrame:
    egos = egos[:: max(1, len(egos) // _CANDIDATES)]
    paths = [
        KinPath.of(up, down, side, through)  # type: ignore[arg-type]
        for up, down in np.ndindex(3, 3)
        for side in (("older", "younger") if up and down else ("both",))
        if coverage.holds(up, down)
    ]
    egos = egos.take(in_order(kin_of_each(part, egos, paths))[0])  # as many as fit in memory
    relatives = Relatives(part, egos, (0,))
    pairs = {path: relatives.pairs(path) for path in paths}
    sizes = np.sum([np.bincount(ego, minlength=len(egos)) for ego, _ in pairs.values()], axis=0)
    kinds = np.sum([np.isin(np.arange(len(egos)), ego) for ego, _ in pairs.values()], axis=0)
    target = min(np.quantile(sizes, 0.8), _LARGEST_FAMILY) if len(egos) else 0
    chosen = np.argsort(np.abs(sizes - target) - kinds / 2, kind="stable")[:1]
    members = [
        (row, path) for path, (ego, kin) in pairs.items() for row in kin[np.isin(ego, chosen)]
    ]
    rows = np.array([row for row, _ in members], dtype=int)
    sexes = part.sex[rows] if through == Sex.EITHER and part.sex is not None else [0] * len(rows)
    ego_birth = part.birth[egos[chosen]].sum()
    end = min(coverage.end - ego_birth, coverage.last_age)
    death = part.death[rows] - ego_birth
    table = pd.DataFrame(
        {
            "id": rows,
            "mother_id": part.mother[rows],
            "father_id": part.parents[Sex.MALE][rows] if through == Sex.EITHER else -1,
            "label": [part.labels[row] if part.labels is not None else "" for row in rows],
            "kin": [_name(path, sex) for (_, path), sex in zip(members, sexes, strict=True)],
            "is_lineal": [not path.across for _, path in members],
            "birth": part.birth[rows] - ego_birth,
            "death": np.where(death > end, np.nan, death),
            "seen_until": end,
        }
    )
    # Where lines cross, a person stands once, under the first name found.
    seen = table[(table["birth"] <= end) & ~np.isnan(death)]
    return seen.drop_duplicates("id").reset_index(drop=True)


def _name(path: KinPath, sex: int) -> str:
    """`sex` is 0 on the female line."""
    if not path.steps:
        return "ego"
    if not sex:
        return Relation(up=path.up, down=path.down).name
    return everyday_name(path.up, path.down, Sex.EITHER if sex == Sex.UNKNOWN else Sex(int(sex)))
