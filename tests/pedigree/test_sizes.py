import gc
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.kinship import STATUSES, Query
from genealogy_sim.pedigree import Coverage, Part, Tally, chunks, count_part, counter, events
from tests.populations import families, model_rates


@pytest.mark.parametrize("method", ["population", "ego"])
@pytest.mark.parametrize("years", [{}, {"cohorts": [1990, 2000]}, {"periods": [2000]}])
def test_counting_in_pieces_and_with_few_bars_gives_the_same_tables(monkeypatch, method, years):
    asked = {"kin": ["mother", "sisters", "nieces"], "ages": [0, 30, 60], "statuses": STATUSES}
    pedigree = gs.simulate(model_rates(5), egos=120, seed=1, method=method, **asked, **years)
    whole = gs.count(pedigree, kin_ages=True, workers=1)
    monkeypatch.setattr(chunks, "_PAIRS_AT_ONCE", 60)
    monkeypatch.setattr(events, "_FEW_KIN", 0)
    cut = gs.count(pedigree, kin_ages=True, workers=1)
    for table in ("kin", "distribution", "goldman"):
        pd.testing.assert_frame_equal(cut.tables[table], whole.tables[table], atol=1e-6)
    assert all(cut.summary[key] == whole.summary[key] for key in ("egos", "women"))


@pytest.mark.parametrize(
    ("method", "tables"), [("ego", {}), ("population", {}), ("population", {"unions": {}})]
)
def test_a_run_frees_each_part_without_waiting_for_the_garbage_collector(
    monkeypatch, method, tables
):
    monkeypatch.setattr(counter, "is_surely_small", lambda *_: False)  # so that it is measured

    def parts():
        return sum(type(each) is Part for each in gc.get_objects())

    config = families(simulation={"method": method, "kin": "father", "ages": [0]}, **tables)
    gc.collect()
    gc.disable()
    try:
        before = parts()
        gs.run(config, egos=100, workers=1)
        assert parts() == before
    finally:
        gc.enable()


def sibship(sisters):
    birth = np.append(0, np.linspace(20, 40, sisters))
    mother = np.append(-1, np.zeros(sisters, int))
    return Part(mother, birth, birth + 90, np.zeros_like(mother), mother == 0)


def test_a_large_sibship_costs_neither_a_bar_for_each_count_nor_all_its_pairs(monkeypatch):
    monkeypatch.setattr(chunks, "_PAIRS_AT_ONCE", 50_000)
    query = Query.of(kin="sisters", statuses="ever_born", ages=range(25, 85))
    tracemalloc.start()
    tally = count_part(sibship(1500), 0, query, Coverage(end=200))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert tally.histogram.tolist() == [list(range(60)), [1499] * 60, [1500] * 60]
    assert peak < 4 * 1500**2


def test_a_tally_is_rebuilt_from_its_arrays_and_from_a_histogram_of_every_count():
    query = Query.of(kin=["older_sisters", "mother"], ages=[0, 30])
    tally = count_part(sibship(9), 0, query, Coverage(end=200))
    cell, count, egos = tally.histogram
    every_count = np.zeros((6, 12), int)
    every_count[cell, count] = egos
    for histogram in (tally.histogram, every_count.reshape(1, 3, 2, 12)):
        twice = Tally(**tally.arrays() | {"histogram": histogram}) + tally
        assert np.array_equal(twice.histogram, [cell, count, 2 * egos])
