import pandas as pd
import pytest

import genealogy_sim as gs
from tests.populations import LOW_MORTALITY, model_rates, study


@pytest.mark.parametrize("method", ["population", "ego"])
def test_the_same_seed_gives_the_same_women_and_another_does_not(method):
    first, again, other = (
        gs.simulate(model_rates(), egos=500, seed=seed, method=method).to_frame()
        for seed in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert not first["birth"].equals(other["birth"])


def test_a_population_too_large_to_finish_is_refused_with_a_pointer_to_the_ego_method():
    config = study(8, LOW_MORTALITY, simulation={"kin": "fifth_cousins"})
    with pytest.raises(gs.InputError, match=r'about [\d,]+ women.*method = "ego"'):
        gs.run(config)


def test_the_cost_of_the_ego_method_follows_family_size_and_not_the_growth_rate():
    """The same births at younger ages make a population grow faster."""
    sizes, growth = [], []
    for age in (15, 35):
        fertility = gs.Fertility.from_asfr([age], [0.7], widths=[10])
        rates = gs.Rates(model_rates(mortality=LOW_MORTALITY).mortality, fertility)
        pedigree = gs.simulate(rates, egos=3000, seed=1, method="ego", kin="cousins")
        sizes.append(len(pedigree.to_frame()))
        growth.append(rates.stable.r)
    assert growth[0] > 1.9 * growth[1]
    assert sizes[0] == pytest.approx(sizes[1], rel=0.06)


def test_a_fast_growing_population_keeps_hundreds_of_lineages():
    women = gs.simulate(model_rates(7, LOW_MORTALITY), egos=2000, seed=1, ages=[0]).to_frame()
    assert women.loc[women["is_ego"], "lineage"].nunique() > 300
    assert women["is_ego"].sum() == pytest.approx(2000, rel=0.25)


def test_the_ego_method_refuses_mortality_that_depends_on_the_family():
    with pytest.raises(gs.InputError, match='method = "population"'):
        gs.simulate(model_rates(), child_mortality=gs.ChildMortality(frailty_cv=1), method="ego")
