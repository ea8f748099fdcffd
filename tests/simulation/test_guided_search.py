import numpy as np
import pytest

from genealogy_sim.simulation.guided_search import GuidedSearch


@pytest.mark.parametrize("edges_count", [0, 1, 7, 300, 70_000])
def test_places_are_those_of_a_binary_search(edges_count):
    rng = np.random.default_rng(edges_count)
    # Rounding makes ties among the edges, and some edges lie beyond the table of slots.
    edges = np.sort(rng.exponential(1.0, edges_count).round(3))
    beside_edges = [np.nextafter(edges, 0), edges, np.nextafter(edges, np.inf)]
    values = np.concatenate([[0.0, 3.0, 1e6], rng.exponential(1.5, 5000), *beside_edges])
    places = GuidedSearch(edges, top=3.0).places(values)
    assert np.array_equal(places, np.searchsorted(edges, values, side="right"))
