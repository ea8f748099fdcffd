import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import genealogy_sim as gs
from genealogy_sim.cli.app import app
from genealogy_sim.config.countries import countries_of
from genealogy_sim.studies import expect as expect_study
from genealogy_sim.studies import run as run_study
from tests import prospects
from tests.populations import study

FEW = {"kin": ["sisters", "mother"], "ages": [20, 40], "exact_distributions": False}
IN_2000 = {"mortality": {"year": 2000}, "fertility": {"year": 2000}}


@pytest.fixture(autouse=True, scope="module")
def made_up(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        prospects.install(tmp_path_factory.mktemp("data"), patch)
        yield


def command(line, *more):
    return CliRunner().invoke(app, [*line.split(), *map(str, more)])


def codes(given):
    return [each.code for each in countries_of(gs.load_config({"country": given}))]


def test_each_year_has_the_published_e0_and_tfr():
    rates = gs.read_rates(country="Kenya", variant="low")
    assert rates.years == range(1950, 2101)
    for series, sex in ((rates.mortality, "F"), (rates.male_mortality, "M")):
        assert [each.e0 for each in series.values()] == pytest.approx(
            prospects.e0(404, sex), abs=0.002
        )
    assert [each.tfr for each in rates.fertility.values()] == pytest.approx(
        prospects.tfr(404, "Low")
    )
    assert rates.stable.fertility.female_share == pytest.approx(1 / 2.04, abs=1e-6)
    assert rates.fertility[1950].rate[240:360].sum() / 24 == pytest.approx(
        prospects.tfr(404)[0] / 100
    )


@pytest.mark.parametrize("year", [1950, 1972, 1994, 2100])
def test_one_year_is_that_year_of_the_series(year):
    span = {"years": [max(year - 9, 1950), min(year + 9, 2100)]}
    series = gs.read_rates(country=404, mortality=span, fertility=span)
    fixed, ages = gs.read_rates(country=404, year=year), np.arange(100)
    assert not fixed.years
    for name in ("mortality", "male_mortality"):
        expected = getattr(series, name)[year].survival(ages)
        assert getattr(fixed, name).survival(ages) == pytest.approx(expected, abs=2e-4)


def test_the_middle_of_a_period_has_its_pattern():
    published = gs.Mortality.from_table(prospects.AGES, mx=prospects.death_rates(1970))
    for year in (1972, 1973):
        ratio = gs.read_rates(country=404, year=year).mortality.hazard / published.hazard
        assert np.ptp(ratio) < 1e-5


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (" KENYA ", [404]),
        (404, [404]),
        (["Turkey", "Türkiye", "792"], [792]),
        ("south korea, North Korea", [410, 408]),
        ("Korea, Rep.", [410]),
        (["Côte d\N{RIGHT SINGLE QUOTATION MARK}Ivoire", "ivory coast"], [384]),
        ("China, Hong Kong SAR", [344]),
        ("world", [900]),
        ("all", [344, 384, 408, 404, 583, 410, 792]),
    ],
)
def test_names_are_forgiving(given, expected):
    assert codes(given) == expected


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--country Kenia --year 2000", "Did you mean 'Kenya'?"),
        ("--country Korea --year 2000", "'Republic of Korea' or 'Dem. People's"),
        ("--country Micronesia --year 2000", "(583) or Micronesia (954). Give its code"),
        ("--country Vatican --year 2000", "no rates for Holy See"),
        ("--country 1 --year 2000", "no country or region '1'"),
        ("--country Kenya", "--period 2025"),
        ("--country Kenya --year 1900", "1950 to 2100, and not for 1900"),
        ("--country Kenya --year 2000 --variant middle", "'medium', 'low' or 'high'"),
        ("canada_1981 --variant low", "variant applies to a country"),
        ("canada_1981 --country Kenya", "--set mortality= --set fertility="),
        ("canada_1981 --set mortality.e0=0.7", "from 1 to 120"),
    ],
)
def test_bad_input_is_explained(line, words, tmp_path):
    done = command(f"expect {line} --out", tmp_path / "out")
    assert done.exit_code == 2 and words in done.output
    assert not (tmp_path / "out").exists()


def test_a_table_overrides_its_part(tmp_path):
    own = study()
    rates = gs.read_rates({"fertility": own["fertility"]}, country="Kenya", year=None)
    assert rates.fertility.tfr == gs.read_rates(own).fertility.tfr
    assert rates.fertility.female_share == pytest.approx(1 / 2.04, abs=1e-6)
    levels = {"mortality": {"e0": 70}, "fertility": {"tfr": 3, "female_share": 0.5}}
    rates = gs.read_rates(levels, country="Kenya", year=2000)
    assert (rates.mortality.e0, rates.fertility.grr) == pytest.approx((70, 1.5), abs=1e-3)
    assert rates.male_mortality.e0 == pytest.approx(prospects.e0(404, "M")[50], abs=1e-3)
    (file := tmp_path / "2000.csv").write_text("year,age,asfr\n2000,20,0.2\n2000,25,0.2\n")
    assert not gs.read_rates(country="Kenya", fertility=file, year=2000).years


def test_e0_rescales_any_table():
    rates = gs.read_rates(gs.load_config(study(), overrides={"mortality.e0": {2000: 40, 2002: 80}}))
    assert [each.e0 for each in rates.mortality.values()] == pytest.approx([40, 60, 80], abs=1e-3)


def test_a_run_through_a_crisis_agrees_and_repeats_without_the_files(tmp_path, monkeypatch):
    line = "run --country south-korea --period 1995 --sexes both --egos 6000 --seed 1 -q"
    few = ["--set", "simulation.kin=parents,siblings", "--set", "simulation.ages=[5, 30]"]
    done = command(line, *few, "--out", tmp_path / "first")
    assert done.exit_code == 0 and "In 1990 they are 46.3%" in done.output
    record = json.loads((tmp_path / "first" / "run.json").read_text())
    assert record["agrees"] and record["name"] == "Republic of Korea"
    assert "United Nations" in record["credit"]
    assert record["credit"][:60] in (tmp_path / "first" / "report.html").read_text(encoding="utf-8")
    monkeypatch.setenv("GENEALOGY_SIM_DATA", str(tmp_path / "nothing"))
    again = gs.run(tmp_path / "first" / "run.json", out=tmp_path / "again", report=False)
    assert again.summary["credit"] == record["credit"]
    assert len({(tmp_path / each / "kin.csv").read_bytes() for each in ("first", "again")}) == 1


@pytest.mark.parametrize("verb", [gs.run, gs.expect])
def test_several_countries_are_each_as_alone(verb, tmp_path):
    config = IN_2000 | {"simulation": FEW | {"egos": 2000, "seed": 3, "sexes": "both"}}
    both = verb(config | {"country": ["Turkey", "Kenya"]}, out=tmp_path / "both")
    assert list(both.kin)[:3] == ["country", "country_code", "kin"]
    assert both.summary["countries"] == ["Turkiye", "Kenya"]
    kenya = both.kin.query("country_code == 404").iloc[:, 2:].reset_index(drop=True)
    pd.testing.assert_frame_equal(kenya, verb(config | {"country": "Kenya"}).kin)
    pd.testing.assert_frame_equal(verb(tmp_path / "both" / "run.json").kin, both.kin)
    page = (tmp_path / "both" / "report.html").read_text(encoding="utf-8")
    assert "Countries compared" in page and "United Nations" in page and 'class="fault"' not in page
    ticks = both.plot(kin="sisters").axes[0].get_yticklabels()
    assert [each.get_text() for each in ticks] == ["Kenya", "Turkiye"]
    with pytest.raises(gs.InputError, match="This result has no country"):
        both.plot("kin", countries="World")


@pytest.mark.parametrize(
    ("verb", "module", "name"),
    [(gs.expect, expect_study, "exact_findings"), (gs.run, run_study, "run")],
)
def test_a_stopped_job_resumes_with_the_countries_left(verb, module, name, tmp_path, monkeypatch):
    config = IN_2000 | {"country": "Kenya,Turkey,344", "simulation": FEW | {"egos": 300, "seed": 1}}
    real, done = getattr(module, name), []

    def counted(scenario, *more):
        done.append(scenario.config.name)
        if len(done) == 3:
            raise KeyboardInterrupt
        return real(scenario, *more)

    whole = verb(config, out=tmp_path / "whole", report=False, workers=2)
    monkeypatch.setattr(module, name, counted)
    with pytest.raises(KeyboardInterrupt):
        verb(config, out=tmp_path / "cut", report=False, workers=1)
    resumed = verb(config, out=tmp_path / "cut", report=False, workers=1)
    assert done[2:] == ["China, Hong Kong SAR"] * 2
    for table, expected in whole.tables.items():
        pd.testing.assert_frame_equal(resumed.tables[table], expected, check_exact=True)
        assert len({(tmp_path / x / f"{table}.csv").read_bytes() for x in ("cut", "whole")}) == 1


def test_a_finished_country_is_not_reused_after_its_file_has_changed(tmp_path):
    config = IN_2000 | {"country": "Kenya,Turkey", "simulation": FEW}
    config["fertility"] = {"year": 2000, "tfr": {"file": tmp_path / "tfr.csv"}}
    (tmp_path / "tfr.csv").write_text("year,tfr\n2000,3\n2001,3\n")
    gs.expect(config, out=tmp_path / "out", report=False)
    (tmp_path / "tfr.csv").write_text("year,tfr\n2000,4\n2001,4\n")
    with pytest.raises(gs.InputError, match=r"its fertility.tfr is 3.0, not 4.0"):
        gs.expect(config, out=tmp_path / "out", report=False)


@pytest.mark.parametrize("under_sweep", [False, True])
def test_a_sweep_crosses_countries_with_its_keys(under_sweep, tmp_path):
    named, swept = {"country": ["Kenya", "Turkey"]}, {"variant": ["low", "high"]}
    config = {"mortality": {"year": 2050}, "fertility": {"year": 2050}, "simulation": FEW}
    config |= {"sweep": swept | named} if under_sweep else named | {"sweep": swept}
    result = gs.sweep(config, egos=500, seed=1, out=tmp_path, pedigree=False, report=False)
    rows = result.kin.query("kin == 'sisters' and status == 'ever_born' and age == 40")
    sisters = rows.set_index(["country_code", "variant"])["expected"]
    ratio = prospects.tfr(792, "High")[100] / prospects.tfr(792, "Low")[100]
    assert sisters[792, "high"] / sisters[792, "low"] == pytest.approx(ratio, rel=0.01)
    pd.testing.assert_frame_equal(gs.sweep(tmp_path / "run.json").kin, result.kin)
    heading = str(result).partition("\n\n")[0]
    assert "UN WPP 2024, 2050, low variant in scenario 1" in heading
    assert not any(each in heading for each in ("Kenya", "e0", "TFR"))


def test_a_countrys_men_keep_the_year_of_the_womens_own_file(tmp_path):
    rows = zip(prospects.AGES, prospects.death_rates(1990), strict=True)
    (tmp_path / "mx.csv").write_text("year,age,mx\n" + "".join(f"1990,{a},{m}\n" for a, m in rows))
    config = {"country": "Kenya,Turkey", "simulation": FEW | {"sexes": "both", "kin": ["father"]}}
    config |= {
        "mortality": {"file": tmp_path / "mx.csv", "year": 1990},
        "fertility": {"year": 1990},
    }
    first = gs.expect(config, out=tmp_path / "out", report=False)
    (tmp_path / "mx.csv").unlink()
    pd.testing.assert_frame_equal(gs.expect(tmp_path / "out" / "run.json").kin, first.kin)


def test_the_uns_single_age_files_replace_the_death_rates(tmp_path):
    config = {"country": "Kenya"}
    for name, sex, rate in (("mortality", "Female", 0.02), ("male_mortality", "Male", 0.025)):
        files = [tmp_path / f"{sex}_{years[0]}.csv.gz" for years in ((2022, 2023), (2024, 2025))]
        for file, first in zip(files, (2022, 2024), strict=True):
            rows = [
                (place, "Medium", year, sex, age if age < 100 else "100+", age, rate * factor)
                for place, factor in (("Kenya", 1), ("Peru", 2))
                for year in (first, first + 1)
                for age in range(101)
            ]
            columns = ["Location", "Variant", "Time", "Sex", "AgeGrp", "AgeGrpStart", "mx"]
            pd.DataFrame(rows, columns=columns).to_csv(file, index=False)
        config[name] = {"file": files, "where": {"Location": "Kenya"}, "years": [2022, 2025]}
    rates = gs.read_rates(config, sexes="both")
    assert (rates.mortality[2025].e0, rates.male_mortality[2022].e0) == pytest.approx(
        (50, 40), abs=0.01
    )
    assert rates.fertility[2025].tfr == pytest.approx(prospects.tfr(404)[75])


def test_several_countries_take_a_crisis_and_totals_but_no_census(tmp_path):
    span = {"years": [2000, 2004]}
    config = {"country": "Kenya,Turkey", "mortality": span, "fertility": span}
    config |= {"crises": {"war": {"years": [2003, 2003], "factor": 3}}}
    config |= {"population": {"age_bands": {"young": [0, 4]}}}
    config |= {"simulation": {"kin": "mother", "statuses": "lost", "ages": 4, "periods": 2004}}
    result = gs.expect(config, out=tmp_path)
    assert set(result.tables["totals"]["country"]) == {"Kenya", "Turkiye"}
    lost = result.kin.query("country == 'Kenya' and cause == 'all' and age == 5")["expected"].item()
    assert f"{lost:.3f}" in str(result)
    assert lost in result.plot(age=5).axes[0].lines[0].get_xdata()
    pd.testing.assert_frame_equal(gs.expect(config, out=tmp_path).kin, result.kin)
    with pytest.raises(gs.InputError, match="people of one country"):
        gs.expect(config | {"population": {"total": 1e6}})


@pytest.mark.parametrize(("year", "is_idle"), [(2023, True), (2024, False)])
def test_a_variant_that_changes_nothing_is_noted(year, is_idle):
    config = {"country": "Kenya", "variant": "low", "simulation": FEW}
    found = gs.expect(config | {"mortality": {"year": year}, "fertility": {"year": year}})
    assert any("variant changes nothing" in note for note in found.summary["notes"]) == is_idle


def test_levels_for_the_future_leave_the_past_as_it_was():
    levels = {"fertility": {"tfr": {2030: 3, 2050: 1.8}}, "mortality": {"e0": {2030: 70, 2050: 80}}}
    own, changed = (gs.read_rates(each, country="Kenya") for each in ({}, levels))
    for year in (1950, 2029):
        assert changed.fertility[year].tfr == pytest.approx(own.fertility[year].tfr)
        assert changed.mortality[year].e0 == pytest.approx(own.mortality[year].e0)
    years = (2030, 2040, 2100)
    assert [changed.fertility[year].tfr for year in years] == pytest.approx([3, 2.4, 1.8])
    assert [changed.mortality[year].e0 for year in years] == pytest.approx([70, 75, 80], abs=0.002)


@pytest.mark.parametrize(("tfr", "when"), [(2, "here"), ({2040: 2}, "from 2040 on")])
def test_a_variant_under_the_configs_own_tfr_is_noted(tfr, when):
    config = {"country": "Kenya", "variant": "low", "fertility": {"tfr": tfr}}
    notes = gs.expect(config | {"simulation": FEW | {"periods": [2060]}}).summary["notes"]
    assert f"The low variant changes nothing {when}" in " ".join(notes)


def test_a_table_that_was_asked_for_is_gathered_where_there_is_no_folder():
    config = IN_2000 | {"country": "Kenya,Turkey", "simulation": FEW | {"kin_ages": True}}
    tables = gs.expect(config).tables
    assert set(tables["kin_by_age"]["country_code"]) == set(tables["eventual_kin"]["country_code"])
    assert tables["kin_by_age"]["country"].nunique() == 2 and "folder" not in tables["countries"]


def test_a_countrys_men_follow_the_swept_year_when_the_sweep_is_repeated(tmp_path):
    rows = (
        f"{year},{age},{rate}\n"
        for year in (1960, 1990)
        for age, rate in zip(prospects.AGES, prospects.death_rates(year), strict=True)
    )
    (tmp_path / "mx.csv").write_text("year,age,mx\n" + "".join(rows))
    asked = FEW | {"sexes": "both", "kin": ["father"], "egos": 100}
    config = {"country": "Kenya", "simulation": asked, "sweep": {"mortality.year": [1960, 1990]}}
    config |= {
        "mortality": {"file": tmp_path / "mx.csv", "year": 1990},
        "fertility": {"year": 1990},
    }
    first = gs.sweep(config, out=tmp_path / "out", report=False, pedigree=False)
    pd.testing.assert_frame_equal(gs.sweep(tmp_path / "out" / "run.json").kin, first.kin)
