import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim import InputError, Relation
from genealogy_sim.report.figures import builders, draw, names
from tests.report.results import AWKWARD, findings_of, result_of


def chart(kind, name, **options):
    return builders(findings_of(kind))[name](findings_of(kind), **options)


def series(panel, label):
    return next(each for each in panel.series if each.label.startswith(label))


def saved(figure, suffix):
    file = io.BytesIO()
    figure.savefig(file, format=suffix)
    return file.getvalue()


def test_the_names_of_the_figures_are_fixed():
    assert result_of("run").figures == (
        *("kin", "rates", "diagram", "distribution", "kinlessness", "kin_ages"),
        *("z_scores", "goldman", "family", "agreement"),
    )
    assert result_of("sweep").figures == ("bias", "kin", "goldman", "z_scores", "agreement")


@pytest.mark.parametrize(
    ("kind", "absent"),
    [
        ("expect", {"z_scores", "agreement", "family", "distribution", "kinlessness", "kin_ages"}),
        ("one_child", {"goldman"}),
        ("no_exact_values", {"z_scores", "diagram"}),
        ("count", {"rates", "z_scores", "goldman"}),
    ],
)
def test_a_figure_with_nothing_to_show_is_not_offered(kind, absent):
    assert absent.isdisjoint(result_of(kind).figures)
    with pytest.raises(InputError, match="nothing to show"):
        result_of(kind).plot(min(absent))


@pytest.mark.parametrize("family", [None, pd.DataFrame])
def test_no_family_gives_no_figure_of_one(family):
    assert "family" not in names(replace(findings_of("count"), family=family))


@pytest.mark.parametrize("kind", ["run", "sweep"])
def test_every_figure_is_drawn(kind):
    for name in result_of(kind).figures:
        assert b"<svg" in saved(result_of(kind).plot(name), "svg")


def test_a_figure_saves_for_a_paper_and_shows_in_a_notebook():
    figure = result_of("run").plot(kin="sisters")
    assert saved(figure, "pdf").startswith(b"%PDF")
    assert saved(figure, "png").startswith(b"\x89PNG")
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_drawing_does_not_import_pyplot():
    code = (
        "import sys, genealogy_sim.report.figures.sheet, genealogy_sim.report.figures.svg as svg\n"
        "with svg.svg_renderer(): assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_kin_figure_draws_the_tables_own_numbers():
    rows = result_of("run").kin.query("kin == 'sisters' and status == 'ever_born'")
    axes = result_of("run").plot(kin="sisters", status="ever_born").axes[0]
    drawn = [line.get_ydata().tolist() for line in axes.lines]
    assert rows["mean"].tolist() in drawn
    assert rows["expected"].tolist() in drawn
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Ego's age", "Ever born, per ego")


def test_panels_follow_the_order_and_the_rows_asked_for():
    figure = result_of("run").plot(kin=[Relation(up=1, down=1), "up1_down0"], per_row=1)
    assert [axes.get_title("left") for axes in figure.axes] == ["Sisters", "Mother"]
    assert figure.axes[0].get_subplotspec().get_geometry()[:2] == (2, 1)


def test_the_classical_curve_is_drawn_only_where_it_differs():
    assert "Classical formula" in chart("expect", "kin", kin="sisters").legend
    assert "Classical formula" not in chart("expect", "kin", kin="daughters").legend


def test_cohorts_share_a_panel_unless_one_is_chosen():
    assert list(chart("cohorts", "kin").legend) == ["Born 1970", "Born 2000"]
    one = chart("cohorts", "kin", year=1970)
    rows = result_of("cohorts").kin.query("status == 'living' and cohort == 1970")
    assert one.scope == "Born 1970"
    np.testing.assert_array_equal(series(one.panels[0], "Exact").y, rows["expected"])


def test_the_diagram_gives_the_exact_means_at_the_age_chosen():
    rows = result_of("run").kin.query("age == 20 and status == 'living'")
    boxes = chart("run", "diagram", age=20).panels[0].boxes
    exact = {kin: f"{mean:.2f}" for kin, mean in zip(rows["kin"], rows["expected"], strict=True)}
    assert {box.name: box.value for box in boxes if box.name} == exact


def test_the_diagram_shows_only_the_kin_asked_for():
    boxes = chart("run", "diagram", kin=["mother", "sisters"]).panels[0].boxes
    assert [box.name for box in boxes if box.name] == ["mother", "sisters"]


@pytest.mark.parametrize(
    ("kind", "options"),
    [("run", {"status": "ever_born"}), ("both_sexes", {"ego_sex": "male"}), ("count", {})],
)
def test_each_stop_of_the_slider_is_the_diagram_at_that_age(kind, options):
    frames = chart(kind, "diagram", **options).frames
    assert len(frames) > 1
    for frame in frames:
        still = chart(kind, "diagram", age=frame.age, **options)
        assert frame.scope == still.scope
        assert frame.values == [box.value for box in still.panels[0].boxes]


def test_the_diagram_omits_kin_who_are_unknown_at_that_age_alone():
    findings = findings_of("run")
    kin = findings.tables["kin"].drop(columns=["expected", "classical"])
    kin.loc[kin.eval("kin == 'sisters' & age == 40"), "mean"] = np.nan
    findings = replace(findings, tables={**findings.tables, "kin": kin})
    diagram, asked = builders(findings)["diagram"], ["daughters", "mother", "sisters"]
    assert [box.kin for box in diagram(findings, kin=asked).panels[0].boxes[1:]] == asked[:2]
    at_40 = diagram(findings, kin=asked, age=20).frames[2]
    assert (at_40.age, at_40.values[-1]) == (40, "?")


def test_the_slider_keeps_to_one_year():
    changes = {"simulation.kin": ["mother", "sisters"], "simulation.ages": [20, 40]}
    result = gs.expect(gs.load_config("fertility_decline", overrides=changes))
    frames = builders(result._findings)["diagram"](result._findings, year=1970).frames
    rows = result.kin.query("cohort == 1970 & kin == 'sisters' & status == 'living'")
    assert [each.values[-1] for each in frames] == [f"{mean:.2f}" for mean in rows["expected"]]


def test_a_correct_run_stays_inside_the_band_of_agreement():
    agreement, rows = chart("run", "agreement"), result_of("run").kin.dropna(subset="z_score")
    points = series(agreement.panels[0], "A simulated mean")
    pairs = set(zip(rows["expected"], rows["mean"], strict=True))
    assert set(zip(points.x, points.y, strict=True)) <= pairs
    assert max(points.y) == pytest.approx(rows["mean"].max(), rel=0.01)
    assert f"All {len(rows)} of them do" in agreement.caption
    assert "A mean outside the band" not in agreement.legend


def test_a_wrong_mean_is_marked_outside_the_band_and_named():
    findings = findings_of("run")
    kin = findings.tables["kin"].copy()
    wrong = kin.eval("kin == 'sisters' & status == 'living' & age == 40")
    kin.loc[wrong, "z_score"] = -7
    findings = replace(findings, tables={**findings.tables, "kin": kin})
    agreement = builders(findings)["agreement"](findings)
    outside = series(agreement.panels[1], "A mean outside")
    assert (list(outside.x), list(outside.y)) == ([40], [-7])
    assert "sisters at age 40" in agreement.caption


def test_a_distribution_starts_with_the_kinless():
    row = result_of("run").kin.query("kin == 'sisters' and status == 'living' and age == 60")
    bars = series(chart("run", "distribution", kin="sisters", age=60).panels[0], "Simulated")
    assert bars.y[0] == pytest.approx(100 * row["p_none"].item())
    assert sum(bars.y) == pytest.approx(100, abs=0.25)


def test_replicates_are_pooled_into_one_point_with_a_smaller_error():
    rows = result_of("sweep").kin.query("status == 'living' and age == 40")
    scenarios = rows.groupby("births.sterile_share")
    points = series(chart("sweep", "bias").panels[0], "Simulated")
    assert list(points.x) == [0, 0.1, 0.3]
    np.testing.assert_allclose(points.y, scenarios["ratio"].mean())
    np.testing.assert_allclose(points.high - points.y, 1.96 * scenarios["ratio_se"].mean() / 2**0.5)


def test_a_third_swept_key_is_held_and_said_to_be():
    bias = chart("sweep_of_three_keys", "bias", against="births.parity_factors")
    assert bias.scope == "Ego aged 40; births.calibrate = false"
    assert "2: [1, 0.9, 0.8, 0.5]" in bias.legend


@pytest.mark.filterwarnings("ignore:Glyph")  # on a machine with no Chinese font
def test_a_users_text_is_drawn_as_typed_in_titles_ticks_and_legends():
    titled = result_of("users_text").plot(kin=AWKWARD)
    ticked = result_of("sweep_of_three_keys").plot(against="name")
    keyed = result_of("sweep_of_three_keys").plot(against="births.calibrate")
    for figure in (titled, ticked, keyed):
        saved(figure, "png")  # as mathematics, $x^$ would fail here
    assert titled.axes[0].get_title("left") == AWKWARD
    assert ticked.axes[0].get_xticklabels()[0].get_text() == AWKWARD
    assert keyed.legends[0].get_texts()[0].get_text() == f"name = {AWKWARD}"


@pytest.mark.parametrize(
    ("kind", "name", "options", "message"),
    [
        ("run", "diagrm", {}, "Did you mean 'diagram'"),
        ("run", "kin", {"kin": "sistres"}, "Did you mean 'sisters'"),
        ("run", "kin", {"kin": "mother", "status": "ever_born"}, "no ever_born kin 'mother'"),
        ("run", "kin", {"status": "lost"}, "no status 'lost'"),
        ("run", "kin", {"age": 40}, "no option 'age'"),
        ("run", "kin", {"year": 1950}, "no cohorts or periods"),
        ("run", "kin", {"per_row": 0}, "whole number"),
        ("run", "diagram", {"age": 41}, "Use one of: 0, 20, 40, 60"),
        ("cohorts", "kin", {"year": 1971}, "Use one of: 1970, 2000"),
        ("sweep", "bias", {"against": "sterile_share"}, "Did you mean 'births.sterile_share'"),
    ],
)
def test_a_wrong_name_or_option_is_refused_with_the_fix(kind, name, options, message):
    with pytest.raises(InputError, match=message):
        draw(findings_of(kind), name, **options)
