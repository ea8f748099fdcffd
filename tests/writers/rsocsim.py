"""Our kin beside those that rsocsim's `retrieve_kin` finds in our SOCSIM files."""

import subprocess

import numpy as np
import pandas as pd

import genealogy_sim as gs
from genealogy_sim.kinship.family_names import kin_named
from genealogy_sim.pedigree.walk import Walk

# Theirs, and ours with siblings through either parent.
BY_BLOOD = {
    "ggparents": "great_grandparents",
    "gparents": "grandparents",
    "mother": "mother",
    "father": "father",
    "siblings": "siblings",
    "sisters": "sisters",
    "children": "children",
    "gchildren": "grandchildren",
    "unclesaunts": "aunts_and_uncles",
    "niblings": "nieces_and_nephews",
    "firstcousins": "cousins",
}
_SCRIPT = """
arguments <- commandArgs(TRUE)
opop <- rsocsim::read_opop(fn = arguments[1])
omar <- rsocsim::read_omar(fn = arguments[2])
egos <- as.integer(arguments[-(1:3)])
extra <- c("unclesaunts", "firstcousins", "niblings", "inlaws")
kin <- rsocsim::retrieve_kin(opop, omar, pid = egos, extra_kintypes = extra, kin_by_sex = TRUE)
rows <- lapply(names(kin), function(name) {
  data.frame(name, ego = rep(egos, lengths(kin[[name]])), kin = unname(unlist(kin[[name]])))
})
write.csv(do.call(rbind, rows), arguments[3], row.names = FALSE)
"""


def differences(pedigree, lineages, folder, egos):
    """For each relation: how many kin it finds, and for how many egos the set of ids differs."""
    opop, omar, ids = gs.export(pedigree, folder / "result.opop", lineages=lineages).files
    ids = pd.read_csv(ids, index_col="pid")
    chosen = ids[ids["is_ego"] == 1].sample(egos, random_state=1)["id"]
    (script := folder / "kin.R").write_text(_SCRIPT)
    command = ["Rscript", script, opop, omar, folder / "kin.csv", *map(str, chosen.index)]
    subprocess.run(command, check=True, capture_output=True)
    found = pd.read_csv(folder / "kin.csv").query("kin > 0")
    theirs = {
        (name, chosen[ego]): set(ids["id"][kin.astype(int)])
        for (name, ego), kin in found.groupby(["name", "ego"])["kin"]
    }
    rows = [
        (name, len(theirs.get((name, ego), ())), kin != theirs.get((name, ego), set()))
        for part in pedigree.parts
        for name, ego, kin in _ours(part, chosen.to_numpy() - part.first_id)
    ]
    assert len(rows) == egos * (len(BY_BLOOD) + 2)
    return pd.DataFrame(rows, columns=["name", "kin", "differ"]).groupby("name").sum()


def _ours(part, rows):
    rows, unions = rows[(rows >= 0) & (rows < len(part))], part.unions
    walk = Walk(part, rows, None, recorded_only=True)
    for place, row in enumerate(rows):
        found = {}
        for name, own in BY_BLOOD.items():
            (path,) = kin_named(own, "both", "either").paths
            sides = {path.on_side("older"), path.on_side("younger")}
            found[name] = {x for ego, kin in map(walk.pairs, sides) for x in kin[ego == place]}
        # Its spouse is the last partner, even after a death or a separation.
        own = np.flatnonzero((unions.woman == row) | (unions.man == row))
        last = own[np.argsort(unions.start[own])[-1:]]
        found["spouse"] = {*unions.woman[last], *unions.man[last]} - {row}
        parents = {each[x] for each in (part.mother, part.father) for x in found["spouse"]}
        found["parentsinlaw"] = parents - {-1}
        for name, kin in found.items():
            yield name, row + part.first_id, {int(each) + part.first_id for each in kin}
