"""Figures of both sexes never mix a woman's rows with a man's."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim import InputError
from genealogy_sim.kinship import Query, Sex
from genealogy_sim.pedigree import Coverage, Part
from genealogy_sim.report.figures import builders, draw, names
from genealogy_sim.report.figures.diagram_places import placed
from genealogy_sim.results.family_table import family_table
from tests.report.results import findings_of, page_of, result_of, sweep_of_both
from tests.report.test_figures import chart, series

SEXES = ["female", "male"]


def children(kind, sex):
    return result_of(kind).kin.query(f"kin == 'children' & status == 'living' & ego_sex == '{sex}'")


@pytest.mark.parametrize("sex", SEXES)
def test_each_figure_draws_the_rows_of_the_sex_asked_for(sex):
    rows = children("both_sexes", sex)
    for name, values in (
        ("kin", rows["mean"]),
        ("kinlessness", 100 * rows["p_none"]),
        ("kin_ages", rows["mean_age"]),
    ):
        panel = chart("both_sexes", name, kin="children", ego_sex=sex).panels[0]
        np.testing.assert_array_equal(series(panel, "Simulated").y, values)
    at_40 = rows[rows["age"] == 40]
    panel = chart("both_sexes", "distribution", kin="children", ego_sex=sex).panels[0]
    assert series(panel, "Simulated").y[0] == pytest.approx(100 * at_40["p_none"].item())
    assert list(series(panel, "Simulated").x[:3]) == [0, 1, 2]
    assert sum(series(panel, "Simulated").y) == pytest.approx(100, abs=0.25)
    boxes = chart("both_sexes", "diagram", ego_sex=sex).panels[0].boxes
    assert [b.value for b in boxes if b.name == "children"] == [f"{at_40['expected'].item():.2f}"]


def test_a_figure_says_whose_kin_it_shows():
    assert chart("both_sexes", "kin").scope == "Kin of a woman"
    assert chart("men_by_period", "kin", year=1990).scope == "Kin of a man, in 1990"
    assert chart("count_of_both", "distribution", ego_sex="male").scope == "Kin of a man aged 40"
    assert chart("run", "kin", ego_sex="female").scope == ""


def test_both_sexes_share_a_panel_on_request_and_on_the_page():
    both = chart("both_sexes", "kin", kin="children", ego_sex="both")
    assert list(both.legend) == ["Of a woman", "Of a man"]
    for line, sex in zip(both.panels[0].series[::2], SEXES, strict=True):
        np.testing.assert_array_equal(line.y, children("both_sexes", sex)["expected"])
    assert "kin=[&#39;children&#39;], ego_sex=&#39;both&#39;" in page_of("both_sexes")


@pytest.mark.parametrize(
    ("kind", "sex"), [("run", "male"), ("men_by_period", "female"), ("men_by_period", "both")]
)
def test_a_sex_that_no_ego_has_is_refused(kind, sex):
    with pytest.raises(InputError, match="no ego_sex"):
        draw(findings_of(kind), "kin", ego_sex=sex)


def test_a_sweep_does_not_average_the_sexes():
    rows = result_of("sweep_of_both").kin.query("kin == 'daughters' & status == 'living'")
    for sex in SEXES:
        exact = series(chart("sweep_of_both", "kin", ego_sex=sex).panels[0], "Exact")
        np.testing.assert_allclose(exact.y, rows.query(f"age == 40 & ego_sex == '{sex}'").expected)


@pytest.mark.parametrize(
    ("key", "values"), [("simulation.ego_sex", SEXES), ("simulation.sexes", ["female", "both"])]
)
def test_where_the_sexes_are_swept_each_scenario_has_its_point(key, values):
    findings = sweep_of_both({key: values})._findings
    rows = findings.tables["sweep"].query("kin == 'daughters' & status == 'living' & age == 40")
    exact = series(builders(findings)["kin"](findings).panels[0], "Exact")
    np.testing.assert_allclose(exact.y, rows.drop_duplicates("scenario")["expected"])


def test_mens_rates_are_drawn_and_are_not_called_given():
    panels = {each.title: each for each in chart("men_by_period", "rates").panels}
    tables = result_of("men_by_period").tables
    men = series(panels["Men's fertility in 1970"], "Matched")
    assert sum(men.y) == pytest.approx(result_of("men_by_period").summary["men"]["tfr"], rel=1e-3)
    survival = series(panels["Men's survival in 1970"], "Given")
    np.testing.assert_array_equal(survival.y, tables["rates"]["male_survival"])
    by_year = series(panels["Total fertility"], "Men")
    np.testing.assert_array_equal(by_year.y, tables["rates_by_year"]["male_tfr"])


def test_the_share_in_a_union_is_drawn_beside_the_given_one():
    findings = findings_of("both_sexes")
    shares = pd.DataFrame(
        {"age": [20, 25], "given": [0.2, 0.5], "in_union": [0.2, 0.6], "se": 0.01}
    )
    findings = replace(findings, tables={**findings.tables, "unions": shares})
    panel = builders(findings)["rates"](findings).panels[-1]
    assert list(series(panel, "Given").y) == [0.2, 0.5]
    assert list(series(panel, "Simulated").high) == pytest.approx([0.2196, 0.6196])


def test_the_diagram_has_the_mothers_side_to_the_left_and_names_what_it_leaves_out():
    diagram = chart("both_sexes", "diagram")
    x = {" ".join(box.name.split()) or "ego": box.x for box in diagram.panels[0].boxes}
    order = ["maternal cousins", "mother", "ego", "father", "siblings", "paternal cousins"]
    assert sorted(order, key=x.get) == order
    assert x["paternal grandparents"] == x["father"]
    assert diagram.caption.endswith("no box for these: FBS.")


@pytest.mark.parametrize(
    ("counted", "shown"),
    [
        ("parents mother father", "mother father"),
        ("parents father", "parents"),
        ("children sons daughters", "children"),
        ("sons daughters", "daughters sons"),
        ("cousins paternal_cousins", "cousins"),
        ("aunts_and_uncles MZ FZ", "aunts_and_uncles"),
        ("siblings half_siblings siblings_under_5 MZD", "siblings"),
    ],
)
def test_nobody_stands_twice_in_the_diagram(counted, shown):
    places = placed(counted.split(), "both")
    assert [name for boxes in places.values() for name in boxes] == shown.split()


def test_kin_of_any_name_with_no_exact_value_leave_every_figure_whole():
    findings = findings_of("both_sexes")
    tables = dict(findings.tables)
    for name in ("kin", "distribution"):
        rows = tables[name][tables[name]["kin"] == "siblings"]
        blank = dict.fromkeys(rows.filter(regex="expected|classical|z_score"), np.nan)
        more = [rows.assign(kin=kin, **blank) for kin in ("partner", "half_siblings", "godsons")]
        tables[name] = pd.concat([tables[name], *more], ignore_index=True)
    wider = replace(findings, tables=tables)
    assert names(wider) == names(findings)
    assert builders(wider)["diagram"](wider).caption.startswith("Each box gives the exact")
    assert "Half-siblings" in [each.title for each in builders(wider)["kin"](wider).panels]


@pytest.mark.parametrize("sex", SEXES)
def test_the_family_has_both_parents_and_each_person_once(sex):
    table = findings_of("both_sexes").family().query(f"ego_sex == '{sex}'").set_index("id")
    ego = table[table["kin"] == "ego"].iloc[0]
    assert list(table["kin"][[ego["mother_id"], ego["father_id"]]]) == ["mother", "father"]
    parent = "father_id" if sex == "male" else "mother_id"
    assert set(table.query("kin in ('sons', 'daughters')")[parent]) == {ego.name}
    rows = list(chart("both_sexes", "family", ego_sex=sex).panels[0].y.ticks.values())
    assert len(rows) == len(table)
    assert rows.count("Grandfather") == rows.count("Grandmother") == 2


def test_where_lines_cross_the_family_has_nobody_twice():
    # Ego's parents are brother and sister, so each is an aunt or uncle too.
    part = Part(
        mother=np.array([-1, -1, 0, 0, 2, 2]),
        father=np.array([-1, -1, 1, 1, 3, 3]),
        sex=np.array([1, 2, 1, 2, 2, Sex.UNKNOWN], dtype=np.int8),
        birth=np.array([0.0, 0, 5, 6, 10, 11]),
        death=np.full(6, np.inf),
        lineage=np.zeros(6, int),
        is_ego=np.arange(6) == 4,
    )
    table = family_table(part, Coverage(end=20, sexes="both"), Query.of(sexes="both"))
    assert list(table.sort_values("id")["kin"]) == [
        *("grandmothers", "grandfathers", "mother", "father", "ego", "siblings")
    ]


def test_the_female_line_of_a_run_with_men_has_a_family_of_women(tmp_path):
    gs.run("both_sexes", egos=200, out=tmp_path, report=False)
    table = gs.count(tmp_path, sexes="female", kin=["sisters"])._findings.family()
    is_female = gs.read_pedigree(tmp_path).to_frame()["is_female"]
    assert len(table) > 3
    assert is_female[table["id"]].all()
