import pytest

import genealogy_sim as gs
from tests.populations import study


def test_a_whole_float_is_the_same_seed():
    rates = gs.read_rates(study())
    from_r, usual = (gs.simulate(rates, egos=50, seed=seed).to_frame() for seed in (3.0, 3))
    assert from_r.equals(usual)


@pytest.mark.parametrize("seed", [1.5, -1, float("nan"), float("inf")])
def test_any_other_seed_is_refused(seed):
    with pytest.raises(gs.InputError, match="whole number"):
        gs.simulate(gs.read_rates(study()), egos=50, seed=seed)
