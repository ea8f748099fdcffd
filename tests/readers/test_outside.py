"""Publishers' own files, unedited, against the answers that the publishers give."""

import numpy as np
import pandas as pd
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import relation
from genealogy_sim.pedigree import count_part
from genealogy_sim.pedigree.by_ego import counts_by_ego
from genealogy_sim.rates import Fertility, Mortality
from genealogy_sim.readers import Selection, read_fertility, read_mortality, read_pedigree
from tests.readers.made_up import e0_of, tfr_of
from tests.reference.counter import PlainPedigree

TABLE, RATES = 0.05, 0.15
WPP = "rates/WPP2024_Fertility_by_Age5_2019.reexport.csv"
GKP = "rates/gkp_1974_counts.csv"


@pytest.mark.parametrize(
    ("name", "selection", "e0", "tolerance"),
    [
        ("rates/USA_fltper_1x1.cut.txt", {"year": 1950}, 71.01, TABLE),
        ("rates/USA_fltper_1x1.cut.txt", {"year": 2019}, 81.48, TABLE),
        ("rates/USA_fltper_5x1.cut.txt", {"year": 1950}, 71.02, TABLE),
        ("rates/USA_fltper_5x1.cut.txt", {"year": 2000}, 79.46, TABLE),
        ("rates/SWE_Mx_1x1.cut.txt", {"year": 2000}, 82.01, RATES),
        ("rates/SWE_Mx_1x1.cut.txt", {"year": 2000, "column": "Female"}, 82.01, RATES),
        ("rates/arg_female_px_fx.csv", {"year": 2000}, 77.27, TABLE),
        ("rates/ONS_nationallifetables3yearuk.xlsx", {"sheet": "2017-2019"}, 83.06, TABLE),
        ("rates/Destatis_12621-0001_Sterbetafel2022-2024.csv", {}, 83.19, TABLE),
        (GKP, {"where": {"population": "united_states_1967"}}, 74.22, RATES),
        (GKP, {"where": {"population": "venezuela_1965"}}, 67.70, RATES),
        (GKP, {"where": {"population": "madagascar_1966"}}, 38.48, RATES),
    ],
)
def test_life_expectancy_is_the_publishers(outside, name, selection, e0, tolerance):
    assert e0_of(outside / name, **selection) == pytest.approx(e0, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "selection", "tfr"),
    [
        ("rates/USAasfrRR.txt", {"year": 2000}, 2.053),
        ("rates/USAasfrRR.txt", {"year": 2019}, 1.702),
        ("rates/allcountries_asfrRR.cut.txt", {"year": 2000, "where": {"Code": "SWE"}}, 1.559),
        (WPP, {"where": {"Location": "Niger"}}, 6.534),
        (WPP, {"where": {"ISO3_code": "KOR"}, "year": 2019}, 0.873),
        (WPP, {"where": {"ISO2_code": "NA"}}, 3.417),
        ("rates/arg_female_px_fx.csv", {"year": 2000}, 2.581),
        ("rates/Eurostat_estat_demo_frate.cut.tsv", {"year": 2020, "where": {"geo": "SE"}}, 1.669),
        ("demokin/swe_asfr.csv", {"year": 2015}, 1.848),
    ],
)
def test_total_fertility_is_the_publishers(outside, name, selection, tfr):
    assert tfr_of(outside / name, **selection) == pytest.approx(tfr, abs=0.002)


@pytest.mark.parametrize("column", ["mx", "qx", "lx", "Lx"])
@pytest.mark.parametrize(("name", "e0"), [("1x1", 71.01), ("5x1", 71.02)])
def test_each_column_of_a_life_table_gives_its_e0(outside, name, e0, column):
    path = outside / f"rates/USA_fltper_{name}.cut.txt"
    assert e0_of(path, year=1950, column=column) == pytest.approx(e0, abs=TABLE)


def test_matrices_give_a_table_for_each_of_the_years(outside):
    years = Selection(years=(1900, 2018))
    mortality = read_mortality(outside / "demokin/swe_px.csv", years).tables
    fertility = read_fertility(outside / "demokin/swe_asfr.csv", years).tables
    assert list(mortality) == list(fertility) == list(range(1900, 2019))
    px, asfr = (pd.read_csv(outside / f"demokin/swe_{name}.csv") for name in ("px", "asfr"))
    for year in (1900, 1918, 2015):
        survival = Mortality.from_table(**mortality[year]).survival(range(1, 91))
        assert survival == pytest.approx(px[str(year)].cumprod()[:90])
        assert Fertility.from_asfr(**fertility[year]).tfr == pytest.approx(asfr[str(year)].sum())


@pytest.mark.parametrize(
    ("read", "name", "line"),
    [
        (read_mortality, "rates/USA_fltper_1x1.cut.txt", r"year = \d{4}"),
        (read_mortality, "rates/ONS_nationallifetables3yearuk.xlsx", r"year = 2018  \(e0 83.06"),
        (read_mortality, GKP, "where = { population = "),
        (read_fertility, WPP, "where = { Location = "),
    ],
)
def test_an_ambiguous_file_gives_the_line_to_add(outside, read, name, line):
    with pytest.raises(InputError, match=line):
        read(outside / name)


def socsim_women(path):
    """Read without the reader: (ids, mothers' ids, births, deaths, end)."""
    rows = np.loadtxt(path)
    end = rows[:, [4, 12]].max() / 12
    ids, _, mothers, birth, death = rows[rows[:, 1] == 1][:, [0, 1, 5, 4, 12]].T
    return ids.astype(int), mothers, birth / 12, np.where(death > 0, death / 12, np.inf), end


def royal_women(path):
    def year(text):
        if pd.isna(text):
            return np.nan
        day = np.datetime64(text.zfill(10))
        first, following = (day.astype("M8[Y]") + np.arange(2)).astype("M8[D]")
        return int(text[:-6]) + (day - first) / (following - first)

    people = pd.read_csv(path)
    people["birth"], people["death"] = people.birth_date.map(year), people.death_date.map(year)
    end = people[["birth", "death"]].max().max()
    impossible = people.birth <= people.momID.map(people.set_index("personID").birth)
    people["momID"] = people.momID.mask(impossible)
    women = people[people.sex == "F"]
    death = women.death.mask(women.death.isna() & (end - women.birth <= 110), np.inf)
    return women.personID, women.momID, women.birth, death.mask(death < women.birth), end


@pytest.mark.parametrize(
    ("name", "by_hand", "size"),
    [("socsim_sweden.opop", socsim_women, 2748), ("royal92.cut.csv", royal_women, 955)],
)
def test_pedigrees_count_the_same_as_the_plain_counter(outside, name, by_hand, size):
    ids, mothers, birth, death, end = by_hand(outside / "pedigrees" / name)
    row_of = {woman: row for row, woman in enumerate(ids)}
    plain = PlainPedigree([row_of.get(mother, -1) for mother in mothers], birth, death)
    egos = np.flatnonzero(~np.isnan(plain.birth) & ~np.isnan(plain.death)).tolist()
    labels = [str(woman) for woman in ids]

    pedigree = read_pedigree(outside / "pedigrees" / name, set_aside=True).pedigree
    (part,) = pedigree.parts
    assert len(part) == size
    assert list(part.labels) == labels
    query = pedigree.query(ages=[0, 5, 20, 35, 60, 85], statuses=["ever_born", "living", "lost"])
    each = counts_by_ego(pedigree, query).set_index(["age", "id"]).sort_index()
    tally = count_part(part, 0, query, pedigree.coverage)
    for index, (kin, status, *_) in enumerate(query.measures):
        of = relation(kin)
        left_out = sum(plain.counted(ego, of, status, 0) is None for ego in egos)
        assert tally.left_out[index] == left_out, (kin, status)
        for cell, age in enumerate(query.ages, index * len(query.ages)):
            counts = {labels[e]: n for e, n in plain.counts(egos, of, status, age, end).items()}
            assert each.loc[age][f"{kin}_{status}"].dropna().to_dict() == counts, (kin, status)
            bars = tally.histogram[1:, tally.histogram[0] == cell]
            expected = np.unique(list(counts.values()), return_counts=True)
            assert np.array_equal(bars, expected), (kin, status, age)
