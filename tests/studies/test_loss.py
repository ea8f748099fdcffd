"""Who has lost whom, and to what: simulated against exact, and each against plain counts."""

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from tests.populations import assert_agrees, assert_within_error, families, study

pytestmark = pytest.mark.filterwarnings("ignore::genealogy_sim.GenealogySimWarning")
CAUSES = {"shares": {"ages": [0, 5, 20, 45], "fever": [0.5, 0.1, 0.6, 0.2]}}
WAR = {"war": {"years": 2000, "factor": 30, "ages": [15, 70]}}
LOSS = {"statuses": ["lost", "recently_lost"], "recent_years": 2}
CLOSE = {"close": ["parents", "siblings", "children"]}
KEYS = ["kin", "status", "cause", "age", "ego_sex"]


def assert_causes_add_up(table, column):
    keys = [name for name in ("kin", "status", "age", "period", "ego_sex") if name in table]
    parts = table[table["cause"] != "all"].groupby(keys)[column].sum()
    whole = table[table["cause"] == "all"].set_index(keys)[column]
    assert whole.max() > 0.1
    assert np.abs(parts - whole).max() < 1e-8


def assert_shares_agree(kin):
    kin = kin[np.minimum(kin["p_none"], 1 - kin["p_none"]) * kin["egos"] > 100]
    assert_within_error((kin["p_none"] - kin["expected_p_none"]) / kin["p_none_se"])


@pytest.mark.parametrize("method", ["ego", "population"])
def test_causes_on_the_female_line_agree_and_add_up(method):
    asked = {"kin": ["mother", "sisters", "daughters_under_5"], "ages": [0, 1, 40], "egos": 30_000}
    result = gs.run(study(causes=CAUSES, simulation=asked | LOSS | {"method": method}), workers=1)
    assert_agrees(result, at_least=15)
    assert_shares_agree(result.kin)
    for column in ("mean", "expected"):
        assert_causes_add_up(result.kin, column)


@pytest.mark.parametrize("method", ["ego", "population"])
def test_a_sharp_crisis_agrees_for_both_sexes_in_means_and_shares(method):
    asked = {
        "kin": ["father", "parents"],
        "ages": [10, 60],
        "periods": [2000, 2001],
        "egos": 20_000,
    }
    asked |= LOSS | {"method": method}
    result = gs.run(families(causes=CAUSES, crises=WAR, groups=CLOSE, simulation=asked), workers=1)
    assert_agrees(result, at_least=50)
    assert_shares_agree(result.kin)
    for column in ("mean", "expected"):
        assert_causes_add_up(result.kin, column)


def test_the_shares_of_close_kin_are_those_of_the_generating_functions():
    asked = {"kin": ["parents_under_40"], "ages": [1, 30], "statuses": ["living", "lost"]}
    fixed = gs.expect(families(causes=CAUSES, groups=CLOSE, simulation=asked)).kin
    idle = {"nothing": {"years": 2000, "factor": 1}}
    asked |= {"periods": [2000]}
    changing = gs.expect(families(causes=CAUSES, crises=idle, groups=CLOSE, simulation=asked)).kin
    bands = {"age_bands": {"a": [30, 30]}}  # totals take the same formula under fixed rates
    summed = gs.expect(
        families(causes=CAUSES, population=bands, groups=CLOSE, simulation=asked)
    ).kin
    for other in (changing, summed):
        both = fixed.merge(other, on=KEYS)
        assert len(both) == len(fixed)
        assert np.abs(both["expected_p_none_x"] - both["expected_p_none_y"]).to_numpy().max() < 5e-5


def test_causes_change_nobody_and_stay_in_the_store(tmp_path):
    asked = {"kin": ["mother"], "ages": [40], "statuses": ["lost"], "egos": 500, "method": "ego"}
    plain = gs.run(study(simulation=asked), out=tmp_path / "plain", report=False)
    result = gs.run(study(causes=CAUSES, simulation=asked), out=tmp_path / "causes", report=False)
    assert (plain.summary["format_version"], result.summary["format_version"]) == (1, 2)
    people = gs.read_pedigree(tmp_path / "causes").to_frame()
    assert people.drop(columns="cause").equals(gs.read_pedigree(tmp_path / "plain").to_frame())
    assert people["cause"].isna().equals(people["death"].isna())
    assert gs.count_kin(tmp_path / "causes")["mean"].equals(result.kin["mean"])
    again = gs.run(tmp_path / "causes" / "run.json")
    assert again.kin.equals(result.kin)
    rates = gs.read_rates(study(causes=CAUSES))
    from_rates = gs.expect(gs.load_config(rates, overrides={"simulation": asked})).kin
    assert np.allclose(from_rates["expected"], result.kin["expected"], atol=1e-6)


def test_pairs_are_the_same_counted_from_the_dead_and_from_the_bereaved():
    """In whole populations, each death of the cause bereaves the parent's living children."""
    asked = {"kin": ["parents"], "ages": [30], "statuses": ["lost"], "sexes": "both"}
    rates = gs.read_rates(families(causes=CAUSES))
    pedigree = gs.simulate(rates, method="population", egos=600, seed=1, workers=1, **asked)
    people = pedigree.to_frame().fillna({"death": np.inf})
    egos = people[people["is_ego"] & (people["death"] > people["birth"] + 30)]
    dead = people[people["cause"] == "fever"]
    pairs = pd.concat(
        dead.merge(egos, left_on="id", right_on=role, suffixes=("", "_child"))
        for role in ("mother_id", "father_id")
    )
    pairs = pairs[(pairs["death"] - pairs["birth_child"]).between(0, 30)]
    lost = gs.kin_by_ego(pedigree)["parents_lost_to_fever"]
    assert len(pairs) == lost.sum() > pairs["id_child"].nunique() == (lost > 0).sum() > 50


def test_exact_pairs_for_each_death_are_the_same_from_either_end():
    """Every mother lost by a living daughter is a woman who died with that daughter alive."""
    ages = np.arange(121)
    asked = {"kin": ["mother", "daughters"], "statuses": ["living", "recently_lost"]}
    config = study(
        causes=CAUSES,
        population={"age_bands": {"all": [0, 120]}},
        simulation=asked | {"ages": ages, "exact_distributions": False},
    )
    result, rates = gs.expect(config), gs.read_rates(config)
    totals = result.tables["totals"].query("kin == 'mother' and figure == 'mean'")
    fine = np.arange(0, 120, 0.01)
    share = np.array(CAUSES["shares"]["fever"])[np.searchsorted([5, 20, 45], fine + 0.005)]
    dying = rates.mortality.survival(fine) - rates.mortality.survival(fine + 0.01)
    dying *= share * np.exp(-rates.stable.r * fine)
    living = result.kin.query("kin == 'daughters' and status == 'living'")["expected"]
    from_the_dead = dying @ np.interp(fine, ages, living) / dying.sum()
    # A few of the daughters die themselves in the half year that has passed, on average.
    ratio = totals.query("cause == 'fever'")["expected_per_death"].item() / from_the_dead
    assert 0.98 < ratio < 1


def test_totals_agree_and_follow_a_census(tmp_path):
    (tmp_path / "census.csv").write_text("Age,Females,Males\n0-4,100,300\n5-9,50,50\n10+,900,900\n")
    asked = {"kin": ["mother", "parents"], "ages": [0], "statuses": ["living", "lost"]}
    census = {"file": tmp_path / "census.csv", "age_bands": {"a": [0, 4], "b": [5, 9], "c": [0, 9]}}
    result = gs.run(families(population=census, simulation=asked | {"egos": 30_000}), workers=1)
    totals = result.tables["totals"]
    assert result.summary["agrees"]
    assert_within_error(totals["z_score"].dropna(), false_alarms=1e-4)
    orphans = totals.query("kin == 'mother' and figure == 'none'").set_index(["ego_sex", "band"])
    assert np.allclose(orphans["people"], [100, 300, 400, 50, 50, 100, 150, 350, 500])
    for column in ("number", "expected_number"):
        both = orphans.loc["both", column]
        assert both["c"] == pytest.approx(both["a"] + both["b"])
    # The same egos stand behind every age, so five ages tell little more than one.
    one_age = result.kin.query("kin == 'mother' and status == 'living' and age == 7")["se"].iloc[0]
    assert 0.8 < orphans.loc[("female", "b"), "se"] / one_age < 1.3


def test_mothers_who_lost_a_child_are_a_share_of_mothers_and_few_events_keep_an_interval():
    asked = {
        "kin": ["children", "children_under_5"],
        "statuses": ["ever_born", "lost"],
        "ages": [0],
    }
    bands = {"age_bands": {"young": [14, 14], "older": [45, 46]}}
    asked |= {"egos": 8000, "ego_sex": "female"}
    totals = gs.run(families(population=bands, simulation=asked), workers=1).tables["totals"]
    young, older = (totals[totals["band"] == each] for each in bands["age_bands"])
    assert (young.query("figure == 'at_least_one'")["ci_high"] > 0).all()
    rows = older.set_index(["kin", "status", "figure"])
    mothers = rows.loc["children", "ever_born", "at_least_one"]
    women, of_mothers = (
        rows.loc["children_under_5", "lost", "at_least_one" + each] for each in ("", "_given_any")
    )
    for column in ("value", "expected"):
        assert of_mothers[column] == pytest.approx(women[column] / mothers[column])
    assert_within_error([of_mothers["z_score"]])


def test_kin_by_their_own_age_add_up_and_agree():
    asked = {"kin": ["sisters", "mother_over_42"], "statuses": ["living", "lost"], "egos": 20_000}
    asked |= {"ages": [2.5, 30, 61], "kin_ages": True, "kin_age_width": 20, "method": "ego"}
    result = gs.run(study(simulation=asked | {"exact_distributions": False}), workers=1)
    split, keys = result.tables["kin_by_age"], ["kin", "status", "age"]
    sums = split.groupby(keys)[["mean", "expected"]].sum()
    assert np.allclose(sums, result.kin.set_index(keys).loc[sums.index, sums.columns], atol=1e-6)
    filled = split[split["mean"] > 0.005]
    assert_within_error((filled["mean"] - filled["expected"]) / filled["se"], false_alarms=1e-4)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"causes": {"shares": {"ages": [0], "a": [0.7], "b": [0.6]}}}, "exceed all deaths"),
        ({"causes": {"rates": {"ages": [0, 20], "a": [0, 5]}}}, "exceed all deaths: from age 20"),
        ({"crises": {"war": {"years": 2000, "factr": 2}}}, r"'factr' in \[crises.war\]"),
        ({"crises": {"war": {"years": [2000, 2002, 2005], "factor": 2}}}, "two crises"),
        ({"crises": {"fever": WAR["war"]}, "causes": CAUSES}, "Rename the crisis"),
        ({"crises": WAR}, "periods"),
        ({"population": {}, "simulation": {"cohorts": [2000]}}, "alive at one time"),
        ({"simulation": {"recent_years": 0.3}}, "whole or half years"),
    ],
)
def test_what_cannot_be_answered_is_refused(tables, message):
    with pytest.raises(gs.InputError, match=message):
        gs.expect(study(**tables))


def test_demokins_causes_in_france_are_near_ours(outside):
    from tests.theory.test_demokin_both_sexes import DEMOKIN

    rates = pd.read_csv(outside / "demokin" / "france_2012_rates.csv")
    theirs = pd.read_csv(outside / "demokin" / "france_2012_causes.csv")
    ages, tables = rates["age"].tolist(), []
    config = {"fathers": {"gestation_months": 0}}
    for prefix, sex, letter in (("", "female", "f"), ("male_", "male", "m")):
        for name, key, column in (("mortality", "px", "p"), ("fertility", "asfr", "f")):
            values = {"ages": ages, key: rates[column + letter].tolist()}
            config[prefix + name] = {"values": values, "interpolation": "step"}
        first, second = (rates[f"H{letter}{number}"] for number in (1, 2))
        shares = {"cause1": first / (first + second), "cause2": second / (first + second)}
        tables.append({"sex": sex, "shares": {"ages": ages} | {k: [*v] for k, v in shares.items()}})
    config["fertility"]["female_share"], config["male_fertility"]["keep_level"] = 0.5, True
    asked = {"kin": list(DEMOKIN.values()), "statuses": ["lost"], "ages": range(0, 85, 5)}
    asked |= {"sexes": "both", "ego_sex": "female", "exact_distributions": False}
    ours = gs.expect(config | {"causes": {"tables": tables}, "simulation": asked}).kin
    ours = ours.set_index(["cause", "kin", "age"])["expected"]
    theirs = theirs.assign(kin=theirs["kin"].map(DEMOKIN)).query("age_focal <= 80")
    theirs = theirs.groupby(["kin", "age_focal"]).sum(numeric_only=True).rename_axis(["kin", "age"])
    both = pd.concat(
        pd.DataFrame({"ours": ours[each], "theirs": theirs[f"dead{each}_before"]}).assign(
            cause=each
        )
        for each in ("cause1", "cause2")
    )
    assert len(both) == 2 * 14 * 17
    off = (both["ours"] - both["theirs"]).abs().groupby("kin").max()
    assert off["parents"] < 0.03 and off.max() < 0.22
    # Its yearly step moves both causes alike, so their shares are closer than their levels.
    whole = both.groupby(["kin", "age"]).sum(numeric_only=True).query("ours > 0.01")
    shares = both.query("cause == 'cause2'")[["ours", "theirs"]] / whole
    assert (shares["ours"] - shares["theirs"]).abs().max() < 0.012


def test_causes_and_totals_go_with_unions_and_a_stored_island_is_counted_again(tmp_path):
    asked = {"kin": ["mother", "former_partners"], "statuses": ["lost"], "ages": [40], "egos": 2000}
    tables = {"unions": {"separation_rate": 0.02}, "population": {"age_bands": {"a": [40, 41]}}}
    config = families(causes=CAUSES, simulation=asked | {"exact_distributions": False}, **tables)
    result = gs.run(config, out=tmp_path, report=False, workers=1)
    assert_agrees(result)
    assert_causes_add_up(result.kin, "mean")
    assert gs.count_kin(tmp_path, workers=1)["mean"].equals(result.kin["mean"])
    totals = result.tables["totals"]
    assert totals["expected"].isna().equals(totals["kin"] != "mother")


def test_a_sweep_over_a_crisis_gathers_its_totals():
    asked = {"kin": ["mother"], "statuses": ["lost"], "ages": [9], "periods": [2001], "egos": 300}
    tables = {"population": {"age_bands": {"a": [9, 9]}}, "sweep": {"crises.war.factor": [1, 9]}}
    result = gs.sweep(study(crises=WAR, simulation=asked | {"method": "ego"}, **tables), workers=1)
    lost = result.tables["totals"].query("cause == 'war' and figure == 'mean'")["expected"]
    assert lost.iloc[0] == 0 < lost.iloc[1]
    assert "Kin by scenario" in repr(result)
