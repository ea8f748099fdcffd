import re
from dataclasses import replace
from html import escape, unescape

import matplotlib
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.report.page import fragment, page
from tests.report.results import AWKWARD, KINDS, MARKUP, findings_of, page_of, result_of


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_gives_the_verdict_first_then_the_notes_and_every_figure(kind):
    result, html = result_of(kind), unescape(page_of(kind))
    assert 'class="fault"' not in html
    assert html.index(result.summary["verdict"]) < html.index("<svg")
    assert all(note in html for note in result.summary["notes"])
    assert set(re.findall(r"result\.plot\('(\w+)'", html)) == set(result.figures) - {"z_scores"}
    assert not re.search(r"\bnan\b", html, re.IGNORECASE)


def test_a_disagreement_is_marked_as_an_alert():
    agreeing = findings_of("replicates")
    disagreeing = replace(agreeing, summary=agreeing.summary | {"agrees": False})
    for render in (page, fragment):
        assert 'role="alert"' in render(disagreeing)
        assert 'role="alert"' not in render(agreeing)


def test_the_same_findings_give_the_same_bytes_whatever_the_users_settings():
    first = page_of("sweep")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "axes.grid": True}):
        before = matplotlib.rcParams.copy()
        assert page(findings_of("sweep")) == first
        assert matplotlib.rcParams.copy() == before


def test_a_users_text_stays_text():
    for html in (page_of("users_text"), fragment(findings_of("users_text"))):
        assert "<script" not in html
        assert escape(MARKUP) in html
    assert f"<figcaption>{AWKWARD}</figcaption>" in page_of("users_text")
    assert f">{AWKWARD}</text>" in page_of("sweep_of_three_keys")
    assert ">&lt;b&gt;</text>" in page_of("sweep_of_three_keys")


def test_a_file_name_that_is_not_unicode_can_still_be_written():
    findings = findings_of("count")
    html = fragment(replace(findings, summary=findings.summary | {"name": "caf\udce9.csv"}))
    assert b"caf?.csv" in html.encode("utf-8")


def test_no_two_pictures_share_an_id_and_every_reference_has_its_target():
    ids = re.findall(r' id="([^"]+)"', page_of("run"))
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#(\w+)', page_of("run"))) <= set(ids)


def test_the_config_is_shown_with_its_seed_and_without_the_schedules_values():
    html = page_of("run")
    assert "Seed 1" in html
    assert "fertility.female_share = <b>0.4867" in html
    assert "4.95566" not in html


def test_kin_that_nobody_has_are_named_and_not_drawn():
    assert "next to none: Sisters." in page_of("one_child")
    assert "<figcaption>Sisters" not in page_of("one_child")


def test_the_demo_has_no_notes_and_its_page_leads_with_the_near_kin():
    result = gs.expect(gs.load_config("demo", overrides={"simulation.ages": [20, 40]}))
    assert result.summary["notes"] == []
    html = page(result._findings)
    unfolded = re.sub(r"<details>.*?</details>", "", html, flags=re.DOTALL)
    assert re.findall(r"<h2>(.*?)</h2>", unescape(html))[:2] == ["Ego's kin", "Kin by ego's age"]
    assert "<figcaption>Cousins<" in unfolded
    for folded in ("<figcaption>Older aunts<", "<td>Second cousins</td>", "On the female line"):
        assert folded in html
        assert folded not in unfolded
    assert "two_sex" not in html.replace("<wbr>", "")


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("run", "the population shrinks by"),
        ("cohorts", "The rates change from 1970 to 2000. In 2000, life expectancy is 44.0"),
        ("periods", "total fertility is 3.00."),
        ("both_sexes", "for women and 7"),
        ("no_exact_values", "deaths depend on their families"),
        ("sweep", "varies births.sterile_share over 3 scenarios"),
    ],
)
def test_the_page_opens_by_saying_what_the_population_is(kind, words):
    assert words in re.search(r'class="introduction">(.*)', page_of(kind))[1]


def test_z_by_cohort_is_a_table_with_headings_in_words():
    html, row = page_of("cohorts"), result_of("cohorts").tables["goldman"].iloc[0]
    assert ">Simulated Z</th>" in html
    assert f"<td>1970</td><td>{row['z_simulated']:.3f}</td><td>{row['z_se']:.3f}</td>" in html


def test_a_page_about_loss_opens_with_the_bereaved():
    assert re.search("<h2>(.*?)</h2>", page_of("loss"))[1] == "The bereaved"


def test_households_are_listed_and_explained():
    findings, more = findings_of("replicates"), {"households": pd.DataFrame({"size": [3.14159]})}
    html = page(replace(findings, tables={**findings.tables, **more}))
    assert html.index("nuclear household") < html.index("<td>3.14</td>")


def test_a_figure_that_fails_is_reported_and_the_rest_is_drawn(caplog):
    html = page(replace(findings_of("count"), family=lambda: 1 / 0))
    assert "The report lacks 'family'" in caplog.text
    assert "could not be drawn" in html
    assert "ZeroDivisionError" in html
    assert "<figcaption>Sisters" in html


@pytest.mark.parametrize("kind", ["run", "count", "sweep"])
def test_a_notebook_gets_the_verdict_and_a_table_with_no_style_sheet(kind):
    html = result_of(kind)._repr_html_()
    assert result_of(kind).summary["verdict"] in unescape(html)
    assert "<table>" in html
    assert "<style" not in html
