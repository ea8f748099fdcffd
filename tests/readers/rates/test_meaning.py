"""What the columns of a table by age are taken to mean, and what is refused as unclear."""

import re
from pathlib import Path

import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.rates import Fertility, Mortality
from genealogy_sim.readers import Selection, read_fertility, read_mortality
from tests.readers.layouts import (
    F1000,
    F_SINGLE,
    FERTILITY,
    LIFE_TABLES,
    MEN_1,
    MEN_5,
    WOMEN_1,
    WOMEN_5,
    F,
    beside,
    times,
)
from tests.readers.made_up import ASFR, E0, TFR, e0_of, fertility_rows, lines, offered, tfr_of

CLOSE_E0, CLOSE_TFR = pytest.approx(E0, abs=0.05), pytest.approx(TFR, abs=0.002)
QX = "age,qx\n" + lines("{age},{qx}", WOMEN_1)
RATES = "age,asfr\n" + lines("{label},{f}", F)


def without(text, *ages):
    return re.sub(rf"^(?:{'|'.join(map(str, ages))}),.*\n", "", text, flags=re.M)


@pytest.mark.parametrize("rows", [WOMEN_1, WOMEN_5], ids=["single", "abridged"])
@pytest.mark.parametrize("measure", ["lx", "qx", "px", "mx", "Lx"])
def test_the_same_mortality_in_any_measure_gives_the_same_e0(saved, measure, rows):
    assert e0_of(saved(f"age,{measure}\n" + lines(f"{{label}},{{{measure}}}", rows))) == CLOSE_E0


@pytest.mark.parametrize("radix", [1, 1000, 2500, 1_000_000])
def test_any_radix_gives_the_same_e0(saved, radix):
    rows = times(WOMEN_5, radix / 1e5, "lx", "Lx")
    assert e0_of(saved("age,lx,Lx\n" + lines("{age},{lx},{Lx}", rows))) == CLOSE_E0


@pytest.mark.parametrize(("name", "measure"), [("lx", "Lx"), ("LX", "lx"), ("LX", "Lx")])
def test_survivors_and_person_years_are_told_apart_when_the_case_is_lost(saved, name, measure):
    path = saved(f"age,{name}\n" + lines(f"{{label}},{{{measure}:.0f}}", WOMEN_5))
    assert measure in read_mortality(path).tables[None]
    assert e0_of(path) == CLOSE_E0


@pytest.mark.parametrize("per", [100, 1000, 100_000])
def test_an_unstated_unit_of_mortality_is_inferred_and_said(saved, per):
    path = saved("age,qx\n" + lines("{age},{qx}", times(WOMEN_1, per, "qx")))
    assert f"per {per:,}:" in read_mortality(path).notes[0]
    assert e0_of(path) == CLOSE_E0


def test_fertility_per_thousand_is_inferred_and_said(saved):
    path = saved("age,asfr\n" + lines("{label},{f}", F1000))
    assert "per 1,000 women" in read_fertility(path).notes[0]
    assert tfr_of(path) == CLOSE_TFR


def test_any_other_unit_of_fertility_has_to_be_given(saved):
    path = saved("age,asfr\n" + lines("{label},{f}", fertility_rows(100)))
    with pytest.raises(InputError, match="per = "):
        read_fertility(path)
    assert tfr_of(path, per=100) == CLOSE_TFR
    with pytest.raises(InputError, match=r"per = 100  \(TFR 1.89[89]\)"):  # it is 1.8985
        read_fertility(path, per=1)


def test_the_textbooks_mx_is_daughters_and_no_death_rate(saved):
    rows = [row | {"m": ASFR.get(row["age"], 0) * 100 / 205} for row in WOMEN_5]
    path = saved("age,lx,mx\n" + lines("{age},{lx},{m}", times(rows, 1e-5, "lx")))
    assert "mx" not in read_mortality(path).tables[None]
    assert "daughters only" in read_fertility(path).understood
    assert (e0_of(path), tfr_of(path)) == (CLOSE_E0, CLOSE_TFR)
    assert tfr_of(path, daughters_only=False) == pytest.approx(TFR * 100 / 205)


@pytest.mark.parametrize("mark", [".", "0", ""])
def test_a_table_ends_at_a_gap_or_a_zero_among_the_oldest_ages(saved, mark):
    text = "age,mx\n" + lines("{age},{mx}", WOMEN_1) + f"101,{mark}\n102,6\n103,{mark}\n"
    assert "ends at age 100" in read_mortality(saved(text)).notes[0]
    assert e0_of(saved(text)) == CLOSE_E0


def test_a_table_with_no_open_group_is_carried_on(saved):
    assert e0_of(saved("age,qx\n" + lines("{label},{qx}", WOMEN_1[:90]))) == CLOSE_E0


def test_single_ages_win_over_groups_and_totals(saved):
    text = RATES + lines("{age},{f}", F_SINGLE) + "Total,1.9\n"
    assert read_fertility(saved(text)).tables[None]["ages"] == list(range(15, 50))
    assert e0_of(saved(QX + "85+,1\n")) == CLOSE_E0


def test_the_open_fertility_ages_are_as_wide_as_their_neighbours(saved):
    text = "age,asfr\n12-,0.001\n" + "".join(f"{a},0.05\n" for a in range(13, 55)) + "55+,0.001\n"
    assert tfr_of(saved(text)) == pytest.approx(42 * 0.05 + 0.002)


def test_the_middles_of_groups_are_not_taken_for_their_starts(saved):
    assert read_fertility(saved(FERTILITY["midpoints"][0])).tables[None]["ages"] == list(ASFR)


def test_a_column_that_contradicts_the_curve_is_left_out_and_named(saved):
    reading = read_mortality(
        saved("age,lx,mx\n" + lines("{age},{lx},{m_mx}", beside(WOMEN_5, MEN_5)))
    )
    assert "mx" not in reading.tables[None]
    assert "'mx' was left out" in reading.notes[0]


def test_a_table_of_men_alone_is_used_with_a_warning(saved):
    assert "for males" in read_mortality(saved("Life table, Males\n" + QX)).notes[0]


def test_men_are_read_when_asked_for(saved):
    path = saved(LIFE_TABLES["abs"][0])
    assert e0_of(path, column="Males") == pytest.approx(MEN_1[0]["ex"], abs=0.05)


def test_years_give_a_table_each(saved):
    path = saved("age,2018,2019,2020\n" + lines("{label},{m_lx},{lx},1", beside(WOMEN_5, MEN_5)))
    tables = read_mortality(path, Selection(years=(2018, 2019))).tables
    e0 = {year: Mortality.from_table(**table).e0 for year, table in tables.items()}
    assert e0 == {2018: pytest.approx(MEN_5[0]["ex"], abs=0.05), 2019: CLOSE_E0}


def test_the_reading_says_the_columns_the_choice_and_the_files_own_e0(saved):
    text, selection = LIFE_TABLES["wpp"]
    assert read_mortality(saved(text), Selection(**selection)).understood == (
        "lx (radix 100,000) with qx, mx, ax, Lx, ex; Location = Niger; year 2019; female; "
        f"ages 0 to 100+; the file's own e0 is {E0:.2f}"
    )


@pytest.mark.parametrize(
    ("read", "layout"),
    [(read_mortality, name) for name, (_, selection) in LIFE_TABLES.items() if selection]
    + [(read_fertility, name) for name, (_, selection) in FERTILITY.items() if "year" in selection],
)
def test_the_lines_that_messages_offer_lead_to_a_table(saved, read, layout):
    path = saved((LIFE_TABLES if read is read_mortality else FERTILITY)[layout][0])
    config = {}
    for _ in range(2):
        try:
            read(path, Selection(**config))
            break
        except InputError as error:
            config |= offered(error)[0][0]
    else:
        pytest.fail(f"still refused with {config}")
    assert config


@pytest.mark.parametrize(
    ("text", "selection", "message"),
    [
        (without(QX, 0), {}, "starts at age 1"),
        (without(QX, 40), {}, "gap: nothing is given from age 40 until age 41"),
        (re.sub(r"\n40,.*", "\n40,", QX), {}, "no value at age 40"),
        (re.sub(r"\n40,.*", "\n40,#DIV/0!", QX), {}, "line 42, column 'qx': '#DIV/0!'"),
        (QX.replace("\n40,", "\n4O,"), {}, "line 42, column 'age': '4O' is not an age"),
        (QX + "151,1\n", {}, "not an age from 0 to 150"),
        (QX + "40,0.1\n", {}, "age 40 is given more than once, on lines 42, 103"),
        (QX, {"years": (2000, 2001)}, "no column of years"),
        (QX, {"sheet": "Women"}, "not a workbook"),
        (QX, {"column": "Woman qx 2"}, "no column 'Woman qx 2'"),
        (RATES, {}, "Is this the right file"),
        ("age,value\n" + lines("{age},{mx}", WOMEN_5), {}, 'column = "mx"'),
        ("age,deaths\n" + lines("{age},{dx}", WOMEN_5), {}, "no exposure"),
        ("age,Sx,Sx\n" + lines("{age},{m_lx},{lx}", beside(WOMEN_5, MEN_5)), {}, "called 'Sx'"),
        ("age,lx\n0,100000\n", {}, "only at age 0"),
        (
            ",umri,lx\n" + "".join(f"{i},{r['age']},{r['lx']}\n" for i, r in enumerate(WOMEN_5)),
            {},
            "no column of ages",
        ),
        (
            "age,lx,age,lx\n"
            + lines("{age},{lx},{m_age},{m_lx}", beside(WOMEN_1[:50], WOMEN_1[51:])),
            {},
            "columns 1 and 3 hold different ages",
        ),
        (
            ",,Males,,Females\nage,qx,ex,qx,ex\n"
            + lines("{age},{m_qx},{m_ex},{qx},{ex}", beside(WOMEN_1, MEN_1)),
            {},
            "which columns are for women",
        ),
        (LIFE_TABLES["wpp"][0], {"year": 1990}, "nothing for 1990. The years are 2018, 2019"),
        (LIFE_TABLES["wpp"][0], {"where": {"Location": "Nigir"}}, r'Location = "Niger" }.*\(e0'),
        (LIFE_TABLES["wpp"][0], {"where": {"Country": "Niger"}}, "no column 'Country'"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_unclear_mortality_is_refused_with_the_cause(saved, text, selection, message):
    with pytest.raises(InputError, match=message):
        read_mortality(saved(text), Selection(**selection))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (without(RATES, "25-29"), "gap: nothing is given from age 25 until age 30"),
        (without("age,asfr\n" + lines("{age},{f}", F), 25), "gap"),
        (RATES.replace("0.0214", ""), "rates before age 20 are missing"),
        (RATES.replace("0.0214", "#DIV/0!"), "line 2, column 'asfr'"),
        (RATES.replace("0.0006", "too few to show"), "line 8, column 'asfr'"),
        ("age,asfr\n" + "".join(f"{a + 2},{f}\n" for a, f in ASFR.items()), "or the middles"),
        ("age,asfr\n" + lines("{age},{f}", F).replace("15,", "#REF!,"), "'#REF!' is not an age"),
        (FERTILITY["ons_ages_across"][0].replace("and over", "and over2"), "over2' is not an age"),
        (RATES.replace("asfr", "mx"), "daughters_only = true"),
        (RATES.replace("asfr", "births"), "no exposure"),
        ("age,asfr total,asfr female\n" + lines("{label},{f},0.01", F), "the child's"),
        ("age,mx\n" + lines("{age},{mx}", WOMEN_5), "Is this the right file"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_unclear_fertility_is_refused_with_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_fertility(saved(text))


@pytest.mark.parametrize("years", [(2000, 1999), (1000, 2000)])
def test_years_out_of_order_or_over_the_limit_are_refused(years):
    with pytest.raises(InputError, match="less than 1000 apart"):
        Selection(years=years)


@pytest.mark.parametrize("year", [1971, 1981])
def test_the_examples_are_read_as_person_years_and_rates_per_woman(year):
    path = Path(__file__).parents[3] / "configs" / f"canada_{year}.csv"
    rows = [line.split(",") for line in path.read_text().splitlines()[1:]]
    assert e0_of(path) == pytest.approx(sum(float(row[1]) for row in rows), abs=0.05)
    tfr = Fertility.from_asfr(**read_fertility(path).tables[None]).tfr
    assert tfr == pytest.approx(5 * sum(float(row[2]) for row in rows))


def test_infants_and_an_infinite_last_ax_are_understood(saved):
    rows = lines("{label},{mx},{ax}", WOMEN_5[1:-1])
    text = "age,mx,ax\nInfant,{mx},{ax}\n".format(**WOMEN_5[0]) + rows
    assert e0_of(saved(text + "100+,{mx},Inf\n".format(**WOMEN_5[-1]))) == CLOSE_E0


def test_a_period_is_preferred_to_the_year_that_stands_for_it(saved):
    text = "year,period,age,asfr\n" + lines("2002,2000-2005,{label},{f}", F)
    text += lines("2007,2005-2010,{label},{f}", fertility_rows(2))
    assert tfr_of(saved(text), year=2004) == CLOSE_TFR
    assert tfr_of(saved(text), year=2005) == pytest.approx(2 * TFR)


def test_values_in_a_file_named_for_survival_ratios_are_not_taken_as_px(saved):
    path = saved("age,value\n" + lines("{age},{px}", WOMEN_1), "swe_Sx.csv")
    with pytest.raises(InputError, match="named for Sx"):
        e0_of(path)
    assert e0_of(path, column="px") == CLOSE_E0


def test_counts_of_deaths_are_not_offered_as_rates(saved):
    with pytest.raises(InputError, match="No choice that was tried"):
        e0_of(saved("age,value\n" + lines("{age},{dx:.0f}", WOMEN_1)))


def test_one_lexis_triangle_alone_is_not_offered(workbook):
    with pytest.raises(InputError, match=r"No choice that was tried.*only one of each age's two"):
        tfr_of(workbook({"Lower triangles": RATES, "Upper triangles": RATES}))


def test_a_blank_lexis_triangle_is_refused(saved):
    rows = (f"{age},{2000 - age - d},0.05\n" for age in range(15, 50) for d in (0, 1))
    text = "age,cohort,asfr\n" + "".join(rows)
    assert tfr_of(saved(text)) == pytest.approx(1.75)
    with pytest.raises(InputError, match="one Lexis triangle of age 20 has no value"):
        tfr_of(saved(text.replace("20,1979,0.05", "20,1979,")))


def test_death_rates_by_triangle_may_be_named_for_a_sex(saved):
    rows = (f"{age},{2000 - age - d},{0.01 + 0.02 * d},1\n" for age in range(111) for d in (0, 1))
    reading = read_mortality(saved("age,cohort,mx_female,mx_male\n" + "".join(rows)))
    assert reading.tables[None]["mx"] == pytest.approx([0.02] * 111)


def test_a_stray_full_stop_does_not_make_another_sex(saved):
    text = lines("female,{age},{lx}", WOMEN_5) + lines("male,{age},{lx}", MEN_5)
    assert e0_of(saved("sex,age,lx\n" + text.replace("female", "female.", 1))) == CLOSE_E0
