import numpy as np
import pandas as pd
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.estimators.curves import AGES, kin_curve
from genealogy_sim.rates import Fertility, Mortality, Rates, Regime
from genealogy_sim.studies.papers import PAPERS, goldman_1978, reproduce
from genealogy_sim.studies.papers.figures import UNEXPLAINED, Figure


@pytest.fixture(scope="module")
def papers():
    return dict(list(reproduce().groupby("paper")))


@pytest.fixture(scope="module")
def counts(outside):
    return outside / "rates" / "gkp_1974_counts.csv"


@pytest.fixture(scope="module")
def gkp(counts):
    figures = reproduce("gkp-1974", data=counts)
    cells = figures[figures["row"] != ""]
    peak = cells.groupby(["population", "quantity"])["printed"].transform("max")
    return figures, cells.assign(peak=peak, is_ancestor=cells["quantity"].str.contains("mother"))


def regime_of(counts, population, grr=None):
    rows = pd.read_csv(counts).query("population == @population")
    ages, exposure, step = rows["age"], rows["exposure"], {"interpolation": "step"}
    fertility = Fertility.from_counts(ages, rows["births"], exposure, female_share=0.486, **step)
    mortality = Mortality.from_table(ages, deaths=rows["deaths"], exposure=exposure, **step)
    return Regime(Rates(mortality, fertility.rescaled(grr=grr) if grr else fertility))


def off(rows, column="ours"):
    return (rows[column] - rows["printed"]).abs()


def test_every_figure_is_finite_and_every_difference_has_a_cause(papers):
    assert papers.keys() == PAPERS.keys()
    figures = pd.concat(papers.values())
    assert np.isfinite(figures.select_dtypes("number")).all(axis=None)
    assert ((off(figures) > figures["tolerance"]) == (figures["cause"] != "")).all()
    assert UNEXPLAINED not in set(figures["cause"])


def test_a_cause_is_not_offered_where_the_papers_method_does_not_close_the_gap():
    figure = {"table": "", "population": "", "quantity": "", "printed": 1, "ours": 2}
    for emulated, cause in ((1.05, "A slip."), (1.5, UNEXPLAINED)):
        judged = Figure(**figure, tolerance=0.1, emulated=emulated, cause="A slip.").judged()
        assert (judged["cause"], judged["agrees"]) == (cause, cause != UNEXPLAINED)


def test_gkp_table_viii_follows_from_its_own_s_and_n(papers):
    table = papers["gkp-1974"].query("table == 'VIII'")
    assert len(table) == 24
    assert table["agrees"].all()
    assert (off(table) < 3e-4 * table["printed"]).all()


def test_gkp_kin_ever_born_agree_within_one_per_cent_and_ancestors_within_three_points(gkp):
    figures, cells = gkp
    born = cells[cells["quantity"].str.endswith("ever_born")]
    assert len(cells) == 798
    assert (off(born) < 0.01 * born["peak"]).all()
    assert off(cells[cells["is_ancestor"]]).max() < 0.03
    assert figures.query("table in ['I', 'VIII']")["agrees"].all()


def test_gkp_living_kin_have_the_survival_of_women_five_years_older(gkp):
    living = gkp[1].query("quantity.str.endswith('living') and not is_ancestor")
    assert (living["difference"] / living["peak"]).max() == pytest.approx(0.12, abs=0.005)
    assert (off(living, "emulated") < 0.015 * living["peak"]).all()


def test_keyfitz_agrees_within_a_hundredth_by_his_own_steps(papers):
    cells = papers["keyfitz-1986"]
    assert len(cells) == 312
    assert off(cells, "emulated").max() < 0.01
    assert off(cells[cells["quantity"].str.endswith("ever_born")]).max() < 0.01
    assert off(cells).max() == pytest.approx(0.056, abs=0.005)


def test_burchs_functions_give_his_table_to_a_thousandth(papers):
    assert len(papers["burch-1995"]) == 16
    assert off(papers["burch-1995"]).max() < 0.001


def test_goldmans_coefficients_come_out_with_her_kappa_and_not_with_the_exact_one(papers):
    b, b_prime = (papers["goldman-1978"].query("quantity == @name") for name in ("b", "b'"))
    assert (len(b), len(b_prime)) == (3, 3)
    assert off(b, "emulated").max() < 0.015
    assert off(b_prime).max() < 0.015
    assert b.set_index("row")["ours"]["no mortality"] == pytest.approx(1.03, abs=0.005)


@pytest.mark.parametrize("e0", [30, 50])
def test_goldmans_life_tables_have_her_life_expectancies(e0):
    assert goldman_1978.life_table(e0).e0 == pytest.approx(e0)


def test_goldmans_approximation_overstates_z_for_venezuela(counts):
    regime = regime_of(counts, "venezuela_1965", grr=3.1267)
    younger, older = kin_curve(regime, "sisters").parts(regime.stable.r)[:, -1]
    assert younger / older == pytest.approx(1.354, abs=0.001)
    assert np.exp(regime.stable.r * regime.stable.kappa) == pytest.approx(1.370, abs=0.001)


def test_nieces_stand_in_for_sisters_only_once_all_are_born(counts):
    regime = regime_of(counts, "madagascar_1966")
    younger, older = kin_curve(regime, "nieces").parts(regime.stable.r)
    ratios = [younger[at] / older[at] for at in np.searchsorted(AGES, [40, 60, 120])]
    assert ratios == pytest.approx([0.77, 1.18, 1.209], abs=0.005)


def test_gabriel_and_falks_correlations_come_out_of_their_series(papers):
    correlations = papers["gabriel-falk"].query("quantity == 'correlation'")
    assert len(correlations) == 17
    assert off(correlations).max() < 0.012


def test_counts_for_one_population_add_its_tables_alone():
    ages = np.array([0, 1, *range(5, 90, 5)])
    made_up = pd.DataFrame({"country": "Venezuela", "age": ages, "exposure": 1000, "deaths": 20})
    figures = reproduce("gkp-1974", data=made_up.assign(births=100 * ((ages > 10) & (ages < 45))))
    assert set(figures.query("table == 'IV'")["population"]) == {"venezuela_1965"}
    assert UNEXPLAINED in set(figures["cause"])


@pytest.mark.parametrize(
    ("paper", "data", "message"),
    [
        ("goldman", None, "Did you mean 'goldman-1978'"),
        ("burch-1995", "counts.csv", "Only gkp-1974 takes data"),
        ("gkp-1974", pd.DataFrame({"population": ["Peru"]}), "the populations are Peru"),
    ],
)
def test_a_wrong_request_is_explained(paper, data, message):
    with pytest.raises(InputError, match=message):
        reproduce(paper, data=data)
