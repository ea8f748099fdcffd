"""One ego's family as a small table, to be drawn."""

import numpy as np
import pandas as pd

from genealogy_sim.kinship import KinPath, Relation
from genealogy_sim.pedigree import Coverage, Part
from genealogy_sim.pedigree.chunks import in_order, kin_of_each
from genealogy_sim.pedigree.relatives import Relatives

_CANDIDATES, _LARGEST_FAMILY = 500, 30


def family_table(part: Part, coverage: Coverage) -> pd.DataFrame:
    """One ego with a fairly full family, out to cousins. Times are her ages.

    `death` is NaN for a woman who is alive at `seen_until`.
    """
    egos = np.flatnonzero(part.is_ego)[:: max(1, np.count_nonzero(part.is_ego) // _CANDIDATES)]
    paths = [
        KinPath.of(up, down, side)  # type: ignore[arg-type]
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
        (row, Relation(up=path.up, down=path.down).name if path.up + path.down else "ego")
        for path, (ego, kin) in pairs.items()
        for row in kin[np.isin(ego, chosen)]
    ]
    rows = np.array([row for row, _ in members], dtype=int)
    ego_birth = part.birth[egos[chosen]].sum()
    end = min(coverage.end - ego_birth, coverage.last_age)
    death = part.death[rows] - ego_birth
    table = pd.DataFrame(
        {
            "id": rows,
            "mother_id": part.mother[rows],
            "label": [part.labels[row] if part.labels is not None else "" for row in rows],
            "kin": [name for _, name in members],
            "birth": part.birth[rows] - ego_birth,
            "death": np.where(death > end, np.nan, death),
            "seen_until": end,
        }
    )
    return table[(table["birth"] <= end) & ~np.isnan(death)].reset_index(drop=True)
