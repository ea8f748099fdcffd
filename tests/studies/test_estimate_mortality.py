"""Mortality from kin, against published examples, other tools, exact shares and simulation."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import genealogy_sim as gs
from genealogy_sim.cli.app import app
from tests.populations import HIGH_MORTALITY, assert_within_error, families, famine, study

ORPHANS = pd.DataFrame(
    {"age": ["5-9", "10-14", "15-19"], "respondents": 1000, "mother_alive": [980, 960, 930]}
)


def rows(found, method, kin=None):
    chosen = found.estimates[found.estimates["method"] == method]
    return chosen if kin is None else chosen[chosen["kin"] == kin]


def q45_15(mortality):
    return 1 - mortality.survival(60) / mortality.survival(15)


@pytest.mark.parametrize(
    ("example", "column", "method", "year"),
    [
        ("iraq1997_mothers", "mother_alive", "maternal_orphanhood", 1997.79),
        ("bangladesh2003_sisters", "sisters_alive", "siblings", 2003.4),
        ("bangladesh2003_brothers", "brothers_alive", "siblings", 2003.4),
    ],
)
def test_the_iussp_examples(outside, example, column, method, year):
    given = pd.read_csv(outside / "siblings" / "iussp_examples.csv").query("example == @example")
    first, base = given.iloc[0], 25 * (method != "siblings")
    lx = {0: 1, 15: first["std_l15"], base or 15: first["std_l_base"], 60: first["std_l60"]}
    lx = dict(sorted((lx | dict(zip(base + given["n"], given["std_l_end"], strict=True))).items()))
    standard = {"values": {"ages": [*lx, 100], "lx": [*lx.values(), 0]}}
    table = pd.DataFrame({"age": given["n"] - 5, column: given["share_alive"]})
    found = gs.estimate_mortality(
        table,
        config=study(mortality=standard, male_mortality=standard),
        year=year,
        mothers_age=first["mean_age_parent"] if base else None,
    )
    ours = rows(found, method)
    assert ours["q45_15"].tolist() == pytest.approx(given["q45_15_published"].tolist(), abs=0.001)
    assert ours["date"].tolist() == pytest.approx(given["date_ours"].tolist(), abs=0.01)
    assert ours["se"].isna().all()


def test_the_dhs_model_data_give_the_rates_of_siblingsurvival(outside):
    found = gs.estimate_mortality(outside / "siblings" / "dhs_model_siblings.csv.gz")
    theirs = pd.read_csv(outside / "siblings" / "dhs_model_sibling_rates.csv")
    theirs = theirs.assign(
        method=theirs["estimator"].map({"sib_agg": "direct", "sib_ind": "direct_individual"}),
        kin=theirs["sex"].map({"f": "sisters", "m": "brothers"}),
        age=theirs["age"].str[1:3].astype(int),
    )
    both = theirs.merge(found.rates, on=["method", "kin", "age"], suffixes=("_theirs", ""))
    assert len(both) == 40
    for name in ("deaths", "exposure", "rate"):
        assert both[name].tolist() == pytest.approx(both[f"{name}_theirs"].tolist(), rel=1e-6)
    # demogsurv's figure for women is from the whole recode, which has 101 more living sisters.
    assert rows(found, "direct", "brothers")["q35_15"].item() == pytest.approx(0.1766, abs=0.001)


def exact_shares(config, kin, ages, **more):
    asked = {"kin": [kin], "ages": list(ages), "statuses": ["living"], "ego_sex": "female"} | more
    table = gs.expect(config | {"simulation": config["simulation"] | asked}).kin
    return table["expected"].to_numpy()


@pytest.mark.parametrize(("kin", "factor"), [("mother", 0.4), ("father", 1.7)])
def test_exact_finds_the_factor_behind_exact_shares(kin, factor):
    truth, ages = families(), [10, 25, 40]
    for name in ("mortality", "male_mortality"):
        values = truth[name]["values"]
        scaled = np.array(values["mx"]) * np.where(np.array(values["ages"]) >= 15, factor, 1)
        truth[name] = truth[name] | {"values": values | {"mx": scaled.tolist()}}
    table = pd.DataFrame({"exact_age": ages, f"{kin}_alive": exact_shares(truth, kin, ages)})
    found = rows(gs.estimate_mortality(table, config=families()), "exact")
    rates = gs.read_rates(truth)
    true = q45_15(rates.mortality if kin == "mother" else rates.male_mortality)
    assert found["age"].isna().tolist() == [True, False, False, False]
    assert found["q45_15"].tolist() == pytest.approx([true] * 4, abs=0.001)


def test_a_regression_has_the_binomial_error_of_its_share():
    found = rows(gs.estimate_mortality(ORPHANS, mothers_age=27), "maternal_orphanhood")
    moved = [
        rows(gs.estimate_mortality(table, mothers_age=27), "maternal_orphanhood")["q45_15"]
        for table in (ORPHANS.assign(mother_alive=ORPHANS["mother_alive"] + d) for d in (-1, 1))
    ]
    share = ORPHANS["mother_alive"] / 1000
    expected = (moved[0] - moved[1]) / 2 * np.sqrt(1000 * share * (1 - share))
    assert found["survival"][0] == pytest.approx(-0.2894 + 0.00125 * 27 + 1.2559 * 0.98)
    assert found["se"].tolist() == pytest.approx(expected.tolist(), rel=0.01)


def test_the_paternal_regressions_are_near_the_truth_at_every_age():
    config = families(tfr=5, gap=6, sd=6)
    ages = np.arange(5, 45) + 0.5
    table = pd.DataFrame({"age": ages // 1, "father_alive": exact_shares(config, "father", ages)})
    found = rows(gs.estimate_mortality(table, config=config), "paternal_orphanhood")
    true = q45_15(gs.read_rates(config).male_mortality)
    assert found["q45_15"].tolist() == pytest.approx([true] * 7, rel=0.1)
    assert found["years_ago"][:5].is_monotonic_increasing and 4 < found["years_ago"][0] < 6


def test_the_sisterhood_method_by_hand():
    table = pd.DataFrame(
        {
            "age": ["15-19", "30-34", "60+"],
            "respondents": [100, 100, 100],
            "sisters": [100, 300, 200],
            "maternal_deaths": [1, 6, 9],
        }
    )
    found = gs.estimate_mortality(table)
    assert found.estimates.empty
    assert found.pregnancy_related["value"].tolist() == pytest.approx(
        [16 / (0.107 * young + 0.503 * 300 + 200) for young in (100, 250)]
    )


def test_clusters_widen_the_error_and_weights_move_the_estimate():
    once = pd.DataFrame({"age": np.arange(400) % 5 + 20, "mother_alive": np.arange(400) % 8 > 0})
    twice = pd.concat([once.assign(cluster=range(400))] * 2)

    def found(table, **options):
        return gs.estimate_mortality(table, mothers_age=27, **options).estimates.iloc[0]

    assert found(twice)["se"] == pytest.approx(found(once)["se"])
    assert found(twice.drop(columns="cluster"))["se"] == pytest.approx(
        found(once)["se"] / 2**0.5, rel=0.01
    )
    weighted = once.assign(weight=np.where(once["mother_alive"], 1, 7))
    assert found(weighted)["share_alive"] == pytest.approx(0.5)
    assert found(weighted, weighted=False)["share_alive"] == pytest.approx(7 / 8)


@pytest.mark.parametrize("method", ["ego", "population"])
def test_a_stored_run_gives_back_its_own_mortality(tmp_path, method):
    config = study(simulation={"method": method, "egos": 30_000, "kin": ["mother", "sisters"]})
    gs.run(config, out=tmp_path, report=False, workers=1)
    found, true = gs.estimate_mortality(tmp_path), q45_15(gs.read_rates(config).mortality)
    chosen = pd.concat([rows(found, "exact"), rows(found, "direct")])
    assert set(chosen["kin"]) == {"mother", "sisters"}
    assert_within_error((chosen["q45_15"] - true) / chosen["se"])


def test_a_run_of_both_sexes_after_a_famine(tmp_path):
    rates = gs.Rates(famine(), gs.read_rates(study()).fertility, famine(level=1.3))
    asked = {"sexes": "both", "periods": [1963], "ages": [10, 20, 30, 40], "seed": 1}
    config = gs.load_config(
        rates, overrides={"simulation": asked | {"egos": 20_000, "kin": ["parents", "siblings"]}}
    )
    gs.run(config, out=tmp_path, report=False, workers=1)
    found = rows(gs.estimate_mortality(tmp_path), "exact")
    true = (
        found["kin"]
        .isin(["mother", "sisters"])
        .map({True: q45_15(rates.mortality[1961]), False: q45_15(rates.male_mortality[1961])})
    )
    assert set(found["kin"]) == {"mother", "father", "sisters", "brothers"}
    assert_within_error((found["q45_15"] - true) / found["se"])


def assert_unbiased_and_covering(errors):
    assert_within_error(errors["bias"] / errors["bias_se"], false_alarms=1e-4)
    assert 0.92 < errors["coverage"].mean() < 0.98


def test_exact_and_direct_are_unbiased_and_cover():
    config = families(tfr=5, births={"non_susceptible_months": 18, "heterogeneity_cv": 0.4})
    errors = gs.mortality_error(config, women=6000, replicates=40)
    assert set(errors["kin"]) == {"mother", "father", "sisters", "brothers"}
    assert_unbiased_and_covering(errors.query("method == 'exact' or measure == 'q35_15'"))


def test_under_a_crisis_exact_is_right_only_if_it_is_told():
    config = study(
        births={"heterogeneity_cv": 0.5}, crises={"famine": {"years": [1960, 1960], "factor": 8}}
    )
    options = {"women": 6000, "replicates": 30, "year": 1962, "seed": 1}
    told = gs.mortality_error(config, **options)
    assert_unbiased_and_covering(told.query("method == 'exact' or measure == 'q35_15'"))
    untold = gs.mortality_error(config, assumed=study(), **options).query("method == 'exact'")
    assert (untold["bias"] > 5 * untold["bias_se"]).all()


def test_shared_frailty_hides_siblings_deaths_and_not_mothers():
    config = study(child_mortality={"frailty_cv": 1, "until_age": 100})
    errors = gs.mortality_error(config, women=10_000, replicates=20)
    mothers = errors.query("method == 'exact' and kin == 'mother'")
    assert_within_error(mothers["bias"] / mothers["bias_se"], false_alarms=1e-4)
    direct = errors.query("measure == 'q35_15'").set_index("method")
    assert (direct["bias"] < -5 * direct["bias_se"]).all()
    assert direct["bias"]["direct"] < direct["bias"]["direct_individual"]


@pytest.mark.parametrize(
    ("alive", "words"),
    [([1000, 960, 930], "at ages 5-9: none has died"), ([980, 0, 930], "10-14: none is alive")],
)
def test_an_age_group_with_no_deaths_or_no_living_is_named(alive, words):
    found = gs.estimate_mortality(ORPHANS.assign(mother_alive=alive), config=study())
    for method in ("exact", "maternal_orphanhood"):
        assert rows(found, method)["age"].count() == 2
        assert any(each.startswith(method) and words in each for each in found.warnings)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (ORPHANS, {}, "needs the mothers' mean age"),
        (ORPHANS.assign(mother_alive=1000), {"config": study()}, "none has died"),
        (ORPHANS, {"mothers_age": 280}, "mean age is 280"),
        (ORPHANS, {"window": 0}, "window is 0"),
        (ORPHANS, {"year": 97}, "year is 97"),
        (ORPHANS, {"config": "fertility_decline"}, "such as --year"),
    ],
)
def test_what_gives_no_estimate_is_refused(table, options, words):
    with pytest.raises(gs.InputError, match=words):
        gs.estimate_mortality(table, **options)


@pytest.mark.parametrize(
    ("config", "options", "words"),
    [
        (study(child_mortality={"older_sibling_factor": 1.2}), {}, "older_sibling_factor"),
        (study(), {"ages": (15, 80)}, "from 0 to 64"),
        (study(), {"pregnancy_risk": 500}, "for one birth"),
    ],
)
def test_surveys_that_cannot_be_simulated_are_refused(config, options, words):
    with pytest.raises(gs.InputError, match=words):
        gs.mortality_error(config, women=100, **options)


def test_a_config_without_men_serves_the_women_and_says_so():
    table = ORPHANS.assign(father_alive=[950, 920, 870])
    found = gs.estimate_mortality(table, config=study(mortality=HIGH_MORTALITY), fathers_age=34)
    assert set(rows(found, "exact")["kin"]) == {"mother"}
    assert len(rows(found, "paternal_orphanhood")) == 2
    assert any("[male_mortality]" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"child_mortality": {"older_sibling_factor": 1.2}}, "older_sibling_factor"),
        ({"births": {"heterogeneity_cv": 0.5, "inheritance": 0.2}}, "inheritance"),
    ],
)
def test_what_exact_cannot_allow_for_is_named(tables, words):
    table = pd.DataFrame({"age": ["30-34"], "sisters": [2000], "sisters_alive": [1750]})
    found, plain = (gs.estimate_mortality(table, config=x) for x in (study(**tables), study()))
    assert found.estimates["q45_15"].tolist() == pytest.approx(
        plain.estimates["q45_15"].tolist(), rel=0.02
    )
    assert any(words in each for each in found.warnings)


def test_the_command(tmp_path):
    ORPHANS.rename(columns={"mother_alive": "p12"}).to_csv(tmp_path / "census.csv", index=False)
    survey = ["estimate-mortality", str(tmp_path / "census.csv"), "--config", "fast_growing"]
    survey += ["--column", "mother_alive=p12", "--year", "2010"]
    done = CliRunner().invoke(app, [*survey, "--json", "--out", str(tmp_path / "out")])
    estimates = json.loads(done.stdout)["estimates"]
    assert [(each["kin"], each["age"]) for each in estimates if each["method"] == "exact"] == [
        ("mother", age) for age in (None, 5, 10, 15)
    ]
    assert estimates[0]["date"] == pytest.approx(2010.5 - estimates[0]["years_ago"])
    assert len(pd.read_csv(tmp_path / "out" / "estimates.csv")) == len(estimates)
    assert "10-14" in CliRunner().invoke(app, survey).stdout
    assert "only to simulated surveys" in CliRunner().invoke(app, [*survey, "--women", "9"]).stderr
    simulated = ["estimate-mortality", "--config", "fast_growing", "--women", "500"]
    assert "coverage" in CliRunner().invoke(app, [*simulated, "--replicates", "10"]).stdout
