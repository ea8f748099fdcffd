"""SOCSIM's rate files."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from genealogy_sim.errors import InputError
from genealogy_sim.rates import Mortality
from genealogy_sim.readers import Selection, read_fertility, read_mortality
from tests.readers.made_up import e0_of, offered, tfr_of

DEATHS = "0 1 0.05\n1 0 0.004\n50 6 0.0005\n100 0 0.005\n"
BIRTHS = "15 6 0\n40 0 0.01\n111 0 0\n"
WHOLE = (
    f"* for 1990\nduration 120\ndeath 1 M single\n100 0 0.002\ndeath 1 F single 0\n{DEATHS}\n"
    f"death 1 F married\n{DEATHS}birth 1 F single 0 * all\n{BIRTHS}"
    "marriage 1 F single\n100 0 0.1\nrun\n"
)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_deaths_are_monthly_chances_and_births_monthly_rates_up_to_each_age(saved, encoding):
    path = saved(WHOLE.replace("\n", "\r\n").replace(" 0 ", "\t0\t").encode(encoding))
    women = Mortality.from_table(**read_mortality(path, Selection(year=1990)).tables[None])
    infants = 0.95 * 0.996**11
    assert women.survival([1 / 12, 1, 50.5]) == pytest.approx(
        [0.95, infants, infants * 0.9995**594]
    )
    men = Mortality.from_table(**read_mortality(path, Selection(sex="male")).tables[None])
    assert men.survival(100) == pytest.approx(0.998**1200)
    assert tfr_of(path) == pytest.approx(24.5 * 12 * 0.01)


def test_groups_are_listed_and_one_can_be_chosen(saved):
    path = saved(f"birth 2 F single 0\n{BIRTHS.replace('0.01', '0.02')}{WHOLE}")
    with pytest.raises(InputError) as refusal:
        read_fertility(path)
    fixes = [({"where": {"group": "2"}}, 5.88), ({"where": {"group": "1"}}, 2.94)]
    assert offered(refusal.value) == fixes
    assert tfr_of(path, where={"group": 2}) == pytest.approx(5.88)


def test_marital_fertility_is_never_offered_as_everyones(saved):
    path = saved(f"birth 1 F single 0\n100 0 0\nbirth 1 F married 0\n{BIRTHS}")
    with pytest.raises(InputError, match="differ by status") as refusal:
        read_fertility(path)
    assert not offered(refusal.value)
    (note,) = read_fertility(path, Selection(where={"status": "married"})).notes
    assert "status married" in note


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("50 6 0.0005", "50 0.0005", "line 8 should have whole years"),
        ("50 6 0.0005", "5O 6 0.0005", "line 8 should have whole years"),
        ("50 6 0.0005", "0 6 0.0005", "line 8 is not above"),
        ("50 6 0.0005", "50 6 5", "line 8 has a monthly rate above 1"),
        ("50 6 0.0005", "run", "line 9 has a rate outside any block"),
        ("death 1 F married", "death 1 married", "line 11 is not a valid heading"),
        ("death 1 F", "divorce 1 F", "no death rates for females"),
    ],
)
def test_a_fault_is_named_with_its_line(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read_mortality(saved(WHOLE.replace(old, new)))


NUMBERS = st.sampled_from(["0", "1", "6", "30", "200", "0.01", "0.999", "1e308", "-1", "x", "*"])
HEADINGS = st.sampled_from(["death 1 F single", "birth 1 F single 0", "birth F married", "run"])
HEADINGS |= st.sampled_from(["segments 2", "include", "include rates", "include .", "include none"])


@given(
    HEADINGS, st.lists(HEADINGS | st.tuples(NUMBERS, NUMBERS, NUMBERS).map(" ".join), max_size=4)
)
def test_any_lines_give_a_schedule_or_our_error(tmp_path_factory, heading, rest):
    path = tmp_path_factory.getbasetemp() / "rates"
    path.write_text("\n".join([heading, *rest]))
    with suppress(InputError):
        assert e0_of(path) > 0
    with suppress(InputError):
        assert tfr_of(path) >= 0


@pytest.fixture
def supervisor(tmp_path):
    """Writes a supervisory file with a segment for each name, a folder below SOCSIM's own."""
    for folder in ("rates", "runs"):
        (tmp_path / folder).mkdir()
    for name, rate in {"f1990": "0.01", "f1991": "0.02", "low": "0.01", "high": "0.02"}.items():
        text = f"birth 1 F single 0\n{BIRTHS.replace('0.01', rate)}"
        (tmp_path / "rates" / name).write_text(text)

    def save(*names):
        segments = "".join(f"duration 12\ninclude rates/{name} * births\nrun\n" for name in names)
        (path := tmp_path / "runs" / "run.sup").write_text(f"segments {len(names)}\n{segments}")
        return path

    return save


def test_included_files_are_read_and_dated_by_their_names(supervisor):
    assert tfr_of(supervisor("low")) == pytest.approx(2.94)
    path = supervisor("f1990", "f1990", "f1991")
    assert tfr_of(path, year=1991) == pytest.approx(5.88)
    tables = read_fertility(path, Selection(years=(1990, 1991))).tables
    assert {year: max(each["asfr"]) for year, each in tables.items()} == {1990: 0.12, 1991: 0.24}
    with pytest.raises(InputError, match="nothing for 1992"):
        tfr_of(path, year=1992)


def test_segments_with_no_years_are_listed(supervisor):
    with pytest.raises(InputError) as refusal:
        tfr_of(path := supervisor("low", "high"))
    fixes = [({"where": {"segment": "1"}}, 2.94), ({"where": {"segment": "2"}}, 5.88)]
    assert offered(refusal.value) == fixes
    assert tfr_of(path, where={"segment": 2}) == pytest.approx(5.88)


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent", "line 3 includes 'rates/absent'"), ("../runs/run.sup", "includes itself")],
)
def test_an_include_that_cannot_be_followed_is_refused(supervisor, name, message):
    with pytest.raises(InputError, match=message):
        tfr_of(supervisor(name))
