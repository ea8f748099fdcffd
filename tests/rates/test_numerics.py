import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate, optimize

from genealogy_sim.rates.graduation import graduate
from genealogy_sim.rates.grid import CELL, running_total
from genealogy_sim.rates.numerics import least_squares, root

steps = st.tuples(st.integers(1, 240), st.just(0.0) | st.floats(1e-6, 5))


@given(st.lists(steps, min_size=2, max_size=12))
def test_the_monotone_curve_is_scipys(groups):
    cells, totals = np.array(groups).T
    edges = running_total(cells) * CELL
    curve = interpolate.PchipInterpolator(edges, running_total(totals))
    expected = curve(np.arange(cells.sum() + 1) * CELL)
    found = running_total(graduate(edges, totals, "smooth") * CELL)
    np.testing.assert_allclose(found, expected, atol=1e-11)


@given(st.floats(1e-3, 1e3), st.floats(15, 90))
def test_the_root_is_scipys(level, age):
    def surplus(r):
        return level * (np.exp(-r * age) + np.exp(-r * 2 * age)) - 1

    expected = optimize.brentq(surplus, -0.5, 0.6, xtol=1e-15)
    assert root(surplus, -0.5, 0.6) == pytest.approx(expected, abs=1e-12)


def test_the_fit_is_scipys():
    times = np.arange(8.0)

    def misfits(values):
        return np.exp(values[..., :1] + values[..., 1:] * times) - (times**2 + 1)

    expected = optimize.least_squares(misfits, np.zeros(2), xtol=1e-14, ftol=1e-14).x
    np.testing.assert_allclose(least_squares(misfits, np.zeros(2), -5, 5), expected, atol=1e-4)
