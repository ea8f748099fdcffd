import pytest

import genealogy_sim as gs
from benchmarks.coverage import coverage
from tests.populations import model_rates

KIN = ["daughters", "granddaughters", "mother", "grandmother", "sisters", "nieces", "cousins"]


@pytest.mark.parametrize("method", ["population", "ego"])
@pytest.mark.parametrize("example", ["canada_1981", "fast_growing"])
def test_95_percent_intervals_cover_the_exact_value_95_percent_of_the_time(example, method):
    seeds, egos = 200, 15_000 if (example, method) == ("fast_growing", "population") else 3000
    shares = coverage(example, method, egos=egos, seeds=seeds, ages=[0, 20, 40], kin=KIN)
    for kind in ("Mean", "P(none)"):
        assert shares[kind].sem() < 0.01
        assert abs(shares[kind].mean() - 0.95) < 3.5 * shares[kind].sem()
    assert abs(shares["Z"].mean() - 0.95) < 3.5 * (0.95 * 0.05 / seeds) ** 0.5
    assert shares["Rare cells"].mean() > 0.93
    if method == "population":
        assert shares["Mean, by sd / sqrt(n)"].mean() < 0.9


def test_a_cell_with_no_events_is_marked_rare_and_has_an_interval_above_zero():
    pedigree = gs.simulate(model_rates(), egos=1000, seed=1, method="ego", ages=[50])
    row = gs.count_kin(pedigree, kin="great_great_grandmother").iloc[0]
    assert (row["mean"], row["rare"], row["ci_low"]) == (0, True, 0)
    assert row["ci_high"] == pytest.approx(3.69 / 1000, rel=0.01)
    assert row["p_none_low"] < 1
