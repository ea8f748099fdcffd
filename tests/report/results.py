"""Small results of every kind, each made once."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import genealogy_sim as gs
from genealogy_sim.report.page import page

MARKUP = "<script>alert(1)</script>"
AWKWARD = "_$x^$ 家族"
FEW = {
    "simulation.kin": ["daughters", "mother", "sisters"],
    "simulation.ages": [0, 20, 40, 60],
    "simulation.egos": 1500,
    "simulation.method": "ego",
}
SISTERS = FEW | {"simulation.kin": ["sisters"], "simulation.egos": 400}


def _config(example, *changes):
    return gs.load_config(example, overrides={k: v for each in changes for k, v in each.items()})


def _genealogy(*ages):
    rows = ["id,mother,sex,birth,death"]
    for line, founder in enumerate([AWKWARD, "<b>&amp;", "plain"]):
        rows.append(f"{founder},,F,1800,1880")
        for child in range(3):
            born = 1825 + 3 * child + line
            rows.append(f"{founder}{child},{founder},F,{born},{born + 50 + 9 * child}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a & b.csv"
        path.write_text("\n".join(rows), encoding="utf-8")
        return gs.count(path, kin=["mother", "sisters"], ages=ages)


def _sweep(lists):
    return gs.sweep(_config("canada_1981", SISTERS, {"sweep": lists}))


_PERIODS = {"simulation.cohorts": [], "simulation.periods": [1990, 2020]}
_FRAILTY = {"child_mortality.frailty_cv": 1, "simulation.method": "population"}
_USERS_TEXT = {
    "name": MARKUP + AWKWARD + "long" * 20,
    "groups": {AWKWARD: ["sisters", "mother"], MARKUP: ["sisters"]},
    "simulation.statuses": ["lost"],
}
SIDES = [
    f"{side}_{kin}"
    for side in ("maternal", "paternal")
    for kin in ("grandparents", "aunts_and_uncles", "cousins")
]
BOTH = FEW | {"simulation.kin": ["children", "mother", "father", "siblings", "FBS", *SIDES]}
_MEN = {
    "simulation.sexes": "both",
    "simulation.kin": ["sons", "daughters", "parents"],
    "male_mortality": {"model": "siler", "a1": 0.05, "b1": 2, "a2": 0.002, "a3": 5e-5, "b3": 0.09},
}
_LOSS = {
    "simulation.kin": ["parents"],
    "simulation.statuses": ["living", "lost"],
    "simulation.ages": [0],
    "simulation.egos": 3000,
    "simulation.kin_ages": True,
    "simulation.kin_age_width": 60,
    "groups": {},
    "population.age_bands": {MARKUP: [0, 4], AWKWARD: [5, 9]},
    "causes.shares": {"ages": [0], AWKWARD + MARKUP: [0.3]},
}


def _stored(**asked):
    with tempfile.TemporaryDirectory() as folder:
        gs.run(_config("both_sexes", BOTH), egos=300, out=folder, report=False)
        found = gs.count(folder, **asked)._findings
        family = found.family()  # while the store is still there
        return gs.Result(replace(found, family=lambda: family))


def sweep_of_both(lists):
    few = {"simulation.kin": ["daughters", "sisters"]}
    return gs.sweep(_config("both_sexes", SISTERS, few, {"sweep": lists}))


KINDS = {
    "both_sexes": lambda: gs.run(_config("both_sexes", BOTH, {"simulation.kin_ages": True})),
    "men_by_period": lambda: gs.expect(
        _config("fertility_decline", SISTERS, _MEN, _PERIODS, {"simulation.ego_sex": "male"})
    ),
    "count_of_both": lambda: _stored(kin=["children", "father"]),
    "loss": lambda: gs.run(_config("bereavement", _LOSS)),
    "sweep_of_both": lambda: sweep_of_both({"fathers.age_gap": [2, 8]}),
    "run": lambda: gs.run(_config("canada_1981", FEW, {"simulation.kin_ages": True})),
    "expect": lambda: gs.expect(_config("postpartum", FEW)),
    "one_child": lambda: gs.run(_config("one_child", FEW)),
    "cohorts": lambda: gs.run(
        _config("fertility_decline", SISTERS, {"simulation.cohorts": [1970, 2000]})
    ),
    "periods": lambda: gs.expect(_config("fertility_decline", SISTERS, _PERIODS)),
    "no_exact_values": lambda: gs.run(_config("child_mortality", SISTERS, _FRAILTY)),
    "five_egos_at_one_age": lambda: gs.run(
        _config("canada_1981", SISTERS, {"simulation.ages": [30]}), egos=5
    ),
    "users_text": lambda: gs.run(_config("canada_1981", SISTERS, _USERS_TEXT)),
    "count": lambda: _genealogy(0, 30, 70, 100),
    "nobody_so_old": lambda: _genealogy(110),
    "sweep": lambda: _sweep({"births.sterile_share": [0, 0.1, 0.3], "replicates": 2}),
    "sweep_of_three_keys": lambda: _sweep(
        {
            "name": [AWKWARD, "<b>"],
            "births.parity_factors": [[1], [1, 0.9, 0.8, 0.5]],
            "births.calibrate": [False, True],
        }
    ),
    "replicates": lambda: _sweep({"replicates": 2}),
}


@cache
def result_of(kind):
    return KINDS[kind]()


def findings_of(kind):
    return result_of(kind)._findings


@cache
def page_of(kind):
    return page(findings_of(kind))
