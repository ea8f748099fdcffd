"""The same answers on kin, in each of the shapes that a survey may come in."""

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs

AGES, PEOPLE, ALIVE = [5, 10, 15], np.array([200, 150, 100]), np.array([196, 144, 93])
TABLE = pd.DataFrame(
    {"age": ["5-9", "10-14", "15-19"], "respondents": PEOPLE, "mother_alive": ALIVE}
)
INTERVIEW = 1400


def each_respondent(yes, no, **names):
    alive = np.concatenate([np.arange(n) < k for n, k in zip(PEOPLE, ALIVE, strict=True)])
    age = np.repeat(AGES, PEOPLE) + np.arange(len(alive)) % 5
    return pd.DataFrame({"age": age, "mother_alive": np.where(alive, yes, no)}).rename(
        columns=names
    )


def tally(yes, no):
    said = [(yes, ALIVE), (no, PEOPLE - ALIVE)]
    return pd.concat(TABLE.assign(mother_alive=word, respondents=n) for word, n in said)


@pytest.mark.parametrize(
    "table",
    [
        TABLE.assign(age=AGES),
        TABLE.assign(age=np.array(AGES) + 2.5),
        TABLE.assign(mother_alive=ALIVE / PEOPLE),
        TABLE.assign(mother_alive=["98%", "96%", "93%"]),
        TABLE.drop(columns="respondents").assign(mother_dead=PEOPLE - ALIVE),
        TABLE.drop(columns="mother_alive").assign(mother_dead=PEOPLE - ALIVE),
        pd.concat([TABLE, pd.DataFrame([["Total", 450, 433]], columns=TABLE.columns)]),
        tally("yes", "no"),
        tally(1, 0),
        tally(1, 2),
        each_respondent("Yes", "No"),
        each_respondent(1, 2),
        each_respondent(1, 0, age="hv105", mother_alive="hv111"),
        pd.concat([each_respondent(1, 0), pd.DataFrame({"age": [7, 98], "mother_alive": [8, 0]})]),
    ],
)
def test_orphanhood_in_any_shape(table):
    found, clean = (gs.estimate_mortality(x, mothers_age=27).estimates for x in (table, TABLE))
    assert found["share_alive"].tolist() == pytest.approx((ALIVE / PEOPLE).tolist())
    assert found["se"].tolist() == pytest.approx(clean["se"].tolist(), rel=0.005)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.assign(mother_alive=[196, 151, 93]), "line 2.*a share above 1"),
        (TABLE.assign(mother_alive=[0.98, 1.02, 0.93]), "line 2.*a share above 1"),
        (TABLE.drop(columns="respondents"), "a share above 1.*needs `respondents`"),
        (TABLE.assign(mother_alive=[98.0, 96.5, 93.0]), "a count or a percentage"),
        (TABLE.assign(mother_alive=[196, -1, 93]), "number of people"),
        (TABLE.assign(age=["5-9", "10-14", "5-19"]), "overlaps"),
        (TABLE.drop(columns="age"), "--column age=NAME"),
        (TABLE.drop(columns="mother_alive"), "no column says whether kin are alive"),
        (each_respondent("yes", "perhaps"), "'perhaps' is not understood"),
        (pd.concat([each_respondent(1, 0), each_respondent(1, 2)]), "cannot both mean no"),
    ],
)
def test_a_bad_table_is_refused(table, words):
    with pytest.raises(gs.InputError, match=words):
        gs.estimate_mortality(table, mothers_age=27)


def test_a_group_that_lacks_ages_gets_no_regression():
    found = gs.estimate_mortality(each_respondent(1, 0).query("age < 18"), mothers_age=27)
    assert found.estimates["age"].tolist() == [5, 10]
    assert any("15-19: it needs answers at all five ages" in each for each in found.warnings)


@pytest.fixture(scope="module")
def history():
    """Three siblings each, with all dates at the middles of completed years."""
    rng, size = np.random.default_rng(1), 1800
    dead, age, since = rng.random(size) < 0.3, rng.integers(10, 55, size), rng.integers(0, 12, size)
    died = np.where(dead, INTERVIEW - 12 * since - 6, np.nan)
    return pd.DataFrame(
        {
            "caseid": np.arange(size) // 3,
            "v012": np.arange(size) // 3 % 35 + 15,
            "v008": INTERVIEW,
            "mm1": rng.integers(1, 3, size),
            "mm2": 1 * ~dead,
            "mm3": np.where(dead, np.nan, age),
            "mm4": np.nan_to_num(died, nan=INTERVIEW) - 12 * age - 6,
            "mm6": np.where(dead, since, np.nan),
            "mm7": np.where(dead, age, np.nan),
            "mm8": died,
            "mm9": np.where(dead, rng.choice([1, 1, 1, 2, 3], size), np.nan),
        }
    )


def wide(long):
    table = long.assign(slot=np.arange(len(long)) % 3 + 1).pivot(
        index=["caseid", "v012", "v008"], columns="slot"
    )
    return table.set_axis([f"{name}_{slot:02d}" for name, slot in table], axis=1).reset_index()


def as_dates(long):
    def date(month):
        return f"{1900 + (month - 1) // 12:.0f}-{(month - 1) % 12 + 1:02.0f}-15"

    return long.assign(**{k: long[k].map(date, na_action="ignore") for k in ("v008", "mm4", "mm8")})


def months_ago(long):
    plain = {"born": INTERVIEW - long["mm4"], "died": INTERVIEW - long["mm8"], "sex": long["mm1"]}
    return long[["caseid", "v012", "mm9"]].assign(**plain)


@pytest.mark.parametrize(
    "reshape",
    [wide, as_dates, months_ago, lambda long: long.drop(columns=["mm4", "mm8"])],
)
def test_a_history_in_any_shape(history, reshape):
    found, clean = gs.estimate_mortality(reshape(history)), gs.estimate_mortality(history)
    # Only month codes count the month of a death as lived.
    for name in ("q35_15", "q35_15_se"):
        assert found.estimates[name].tolist() == pytest.approx(
            clean.estimates[name].tolist(), rel=0.005
        )
    assert found.rates["deaths"].tolist() == clean.rates["deaths"].tolist()


def test_pregnancy_related_deaths_are_those_of_sisters_at_15_to_49(history):
    found = gs.estimate_mortality(history).pregnancy_related.set_index(["method", "measure"])
    deaths = history.query("mm1 == 2 and mm6 < 7 and 15 <= mm7 < 50")
    share = found["value"]["direct", "share_of_deaths"]
    assert share == pytest.approx((deaths["mm9"] > 1).mean())


def test_deaths_with_ages_and_no_dates_serve_all_but_the_direct_method(history):
    found = gs.estimate_mortality(history.drop(columns=["mm4", "mm8", "mm6"]))
    assert set(found.estimates["method"]) == {"siblings"}
    assert any("no death has a date" in each for each in found.warnings)


def test_the_questions_of_mics_are_not_read_as_those_of_the_dhs(history):
    mics = history[["caseid", "v008", "mm1", "mm2", "mm4", "mm8", "mm7"]]
    mics.columns = ["caseid", "v008", "MM5", "MM6", "MM7C", "MM8C", "MM9"]  # MM9 is an age
    named = {"sex": "MM5", "alive": "MM6", "born": "MM7C", "died": "MM8C"}
    found = gs.estimate_mortality(mics, columns=named)
    assert found.pregnancy_related.empty
    assert found.rates["deaths"].sum() == gs.estimate_mortality(history).rates["deaths"].sum()


def test_an_empty_column_does_not_stop_the_others():
    found = gs.estimate_mortality(TABLE.assign(father_alive=np.nan), mothers_age=27)
    assert found.estimates["share_alive"].tolist() == pytest.approx(ALIVE / PEOPLE)


def test_surveys_of_several_years_are_noted(history):
    later = history.assign(caseid=-1 - history["caseid"], v008=history["v008"] + 60)
    assert "interviews span 5 years" in str(gs.estimate_mortality(pd.concat([history, later])))


def test_gaps_in_a_history_are_told(history):
    holed = history.assign(mm8=history["mm8"].mask(history.index < 100), mm6=np.nan, mm4=np.nan)
    holed = holed.query("not (mm1 == 2 and 20 <= mm7 < 25)")
    warnings = "\n".join(gs.estimate_mortality(holed).warnings)
    assert "deaths have no date" in warnings
    assert "No sisters died at ages 20-24" in warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: x[["caseid", "v012", "mm1", "mm2"]], "has no dates or ages"),
        (lambda x: x.assign(mm4=np.nan, mm8=np.nan, mm3=np.nan, mm7=np.nan), "no dates or ages"),
        (lambda x: x.drop(columns=["mm7", "mm8", "mm6"]), "none for the dead"),
        (lambda x: x.drop(columns=["v008", "mm3", "mm7"]), "--column interview=NAME"),
        (
            lambda x: x.rename(columns={"mm4": "mm8", "mm8": "mm4"}).dropna(subset="mm4"),
            "die before",
        ),
        (lambda x: x.assign(v008=2016, mm4=x["mm4"] // 12 + 1900, mm8=np.nan), "read as months"),
        (
            lambda x: x.assign(v008=2016, mm8=x["mm8"] // 12 + 1900).drop(columns="mm4"),
            "read as months",
        ),
        (lambda x: x.assign(v008=42600), "save the column as dates"),
    ],
)
def test_a_bad_history_is_refused(history, change, words):
    with pytest.raises(gs.InputError, match=words):
        gs.estimate_mortality(change(history))


def test_each_womans_counts_of_sisters_are_as_good_as_her_history(history):
    adults = history.query("mm1 == 2 and (mm3 >= 15 or mm7 >= 15)").groupby("caseid")["mm2"]
    counts = history.groupby("caseid")[["v012"]].first()
    counts = counts.assign(sisters=adults.size(), sisters_alive=adults.sum()).fillna(0)
    found, clean = (
        gs.estimate_mortality(each).estimates.query("method == 'siblings' and kin == 'sisters'")
        for each in (counts, history)
    )
    for name in ("q45_15", "se"):
        assert len(clean) and found[name].tolist() == pytest.approx(clean[name].tolist())
