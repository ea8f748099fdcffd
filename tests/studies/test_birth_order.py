import pandas as pd
import pytest

from genealogy_sim.config.loading import load_config
from genealogy_sim.errors import InputError
from genealogy_sim.studies.birth_order import birth_order, calibrate_index

BIRTHS = pd.DataFrame(
    {"age": [20, 25, 30, 35], "B1": [400, 300, 100, 30], "B2": [100, 700, 500, 270]}
)
WOMEN = pd.DataFrame({"age": [20, 25, 30, 35], "exposure": [5000, 8000, 6000, 10_000]})
RATIOS = ["hajnal_arithmetic", "hajnal_harmonic", "F/F1"]


def values(found):
    return found.indices.set_index("index")["value"]


def test_germany_has_the_publishers_total_fertility_in_every_year(outside):
    folder = outside / "births"
    published = pd.read_csv(folder / "DEUTNPtfrRRbo.txt", skiprows=2, sep=r"\s+", index_col="Year")
    assert published.loc[2017, ["TFR", "TFR1"]].tolist() == [1.570, 0.745]
    for year, row in published.iterrows():
        found = birth_order(
            folder / "DEUTNPbirthsRRbo.txt", year=year, exposure=folder / "DEUTNPexposRR.txt"
        )
        assert values(found)[["F", "F1"]].round(3).tolist() == [row["TFR"], row["TFR1"]]


def test_the_default_standard_is_named_and_exposure_adds_three_indices():
    found = birth_order(BIRTHS)
    assert found.standard.startswith("Coale-Trussell (a0 = 14")
    assert values(found).index.tolist() == [
        *("gini", "hajnal_arithmetic", "hajnal_harmonic", "mean_order_25_29"),
        *("mean_order_30_34", "mean_order_35_39", "mean_order_weighted"),
    ]
    with_exposure = values(birth_order(BIRTHS, exposure=WOMEN))
    assert with_exposure[7:].to_dict() == pytest.approx(
        {"F": 1.775, "F1": 0.6858333, "F/F1": 2.588092}
    )


def test_a_standard_may_be_rates_or_births_with_exposure():
    rates = BIRTHS[["B1", "B2"]].div(WOMEN["exposure"], axis=0)
    by_total = pd.DataFrame({"age": BIRTHS["age"], "asfr": rates.sum(axis=1), "asfr1": rates["B1"]})
    for standard in (BIRTHS.merge(WOMEN), rates.assign(age=BIRTHS["age"]), by_total):
        found = birth_order(BIRTHS, exposure=WOMEN, standard=standard)
        assert values(found)[RATIOS].tolist() == pytest.approx([2.588092] * 3)
        assert found.standard.startswith("rates of")


def test_births_alone_as_the_standard_give_ginis_index():
    found = values(birth_order(BIRTHS, standard=BIRTHS))
    assert found[RATIOS[:2]].tolist() == pytest.approx([found["gini"]] * 2)


def test_exposure_follows_the_year_and_the_population_of_the_births():
    births = pd.concat(BIRTHS.assign(year=2001, country=name) for name in "ab")
    by_year = pd.concat([WOMEN.assign(year=2000, exposure=9999), WOMEN.assign(year=2001)])
    by_country = pd.concat([WOMEN.assign(country="a", exposure=9999), WOMEN.assign(country="b")])
    for exposure in (by_year, by_country):
        found = birth_order(births, where={"country": "b"}, exposure=exposure)
        assert values(found)["F"] == pytest.approx(1.775)


def test_a_configs_simulated_births_have_its_total_fertility():
    config = load_config("canada_1981", overrides={"births.non_susceptible_months": 12})
    found = birth_order(config, seed=2)
    total = found.indices.set_index("index").loc["F"]
    assert abs(total["value"] - 0.81251 / 0.4867) < 3.5 * total["se"]
    pd.testing.assert_frame_equal(birth_order(found.births).indices, found.indices[:7])
    assert not any("too small" in each for each in found.warnings)
    assert any("too small" in each for each in birth_order("canada_1981").warnings)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (BIRTHS.assign(B1=0), {}, "no first births"),
        (BIRTHS.assign(B1=0, B2=0), {}, "no first births"),
        (BIRTHS.assign(B1=0.1, B2=0.05), {}, "holds rates"),
        (BIRTHS, {"standard": BIRTHS.assign(B1=0)}, "standard has no first births"),
        (BIRTHS, {"standard_year": 2000}, "standard_year needs a standard"),
        (BIRTHS, {"exposure": WOMEN[:3]}, "exposure for the same ages"),
        (BIRTHS, {"open_order_mean": 3}, "no open last order"),
        ("canada_1981", {"exposure": WOMEN}, "simulated, with their exposure"),
    ],
)
def test_what_gives_no_index_is_explained(table, options, message):
    with pytest.raises(InputError, match=message):
        birth_order(table, **options)


def test_calibration_regresses_both_targets_on_every_index():
    series = pd.DataFrame({"year": [1, 2, 3], "place": list("abc"), "F": [2, 3, 4], "F1": 0.5})
    lines = calibrate_index(series.assign(gini=[1, 2, 3], other=[1, 3, 2]))
    assert lines[["target", "index"]].to_numpy().tolist() == [
        [target, index] for target in ("F", "F/F1") for index in ("gini", "other")
    ]
    assert lines["slope"].tolist() == pytest.approx([1, 0.5, 2, 1])
    assert lines["intercept"].tolist() == pytest.approx([1, 2, 2, 4])
    with pytest.raises(InputError, match="three rows or more"):
        calibrate_index(series.assign(gini=2), index="gini")
    with pytest.raises(InputError, match="no column 'F'"):
        calibrate_index(series.drop(columns="F"))
