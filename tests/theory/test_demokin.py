import pandas as pd

import genealogy_sim as gs
from tests.populations import sweden

DEMOKIN = {
    "d": "daughters", "gd": "granddaughters", "ggd": "great_granddaughters", "m": "mother",
    "gm": "grandmother", "ggm": "great_grandmother", "os": "older_sisters", "ys": "younger_sisters",
    "nos": "nieces_via_older_sisters", "nys": "nieces_via_younger_sisters", "oa": "older_aunts",
    "ya": "younger_aunts", "coa": "cousins_via_older_aunts", "cya": "cousins_via_younger_aunts",
}  # fmt: skip


def beside_demokin(outside, file, rates, **chosen):
    theirs = pd.read_csv(outside / "demokin" / file).rename(columns={"age_focal": "age"})
    theirs["kin"] = theirs["kin"].map(DEMOKIN)
    ours = gs.expected_kin(
        rates,
        ages=theirs["age"].unique(),
        statuses=["living", "lost"],
        kin_ages=True,
        exact_distributions=False,
        **chosen,
    )
    living, lost = (ours[ours["status"] == status] for status in ("living", "lost"))
    both = theirs.merge(living, on=["kin", "age"])
    return both.merge(
        lost[["kin", "age", "expected"]].rename(columns={"expected": "lost"}), on=["kin", "age"]
    )
