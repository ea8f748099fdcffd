"""Whatever is in its cells, a survey or a table of births gives an answer or our own error."""

import math
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import genealogy_sim as gs
from genealogy_sim.errors import InputError

CASES = Path(__file__).parent / "cases"
SURVEYS = [
    (CASES / name).read_text()
    for name in (
        "frequency-column-ignored/tally.csv",
        "stata-and-long-siblings/long.csv",
        "stata-and-long-siblings/totals.csv",
    )
] + ["v011,v012,mm1_01,mm1_02,mm4_01,mm4_02\n900,40,2,2,860,930\n880,42,2,2,910,850\n"]
BIRTHS = [
    (CASES / "wonder-and-ons" / "wonder_words.txt").read_text().replace("\t", ","),
    (CASES / "wonder-and-ons" / "ons.csv").read_text(),
    (CASES / "blank-exposure" / "births.csv").read_text(),
    (CASES / "lexis-triangles" / "birthsTRbo.txt").read_text().split("\n", 2)[2].replace(" ", ","),
]
CELLS = ["", "0", "-1", "0.5", "99", "1e300", "1e-300", "NA", "don't know", "Total", "50+", "15-49"]
CELLS += ["1975-01-20", "female", "age", "n", "women", "mm1", "mm4_03", "weight", "cohort", "x y"]


@given(
    st.sampled_from(SURVEYS + BIRTHS),
    st.lists(st.tuples(st.integers(-1, 25), st.integers(0, 9), st.sampled_from(CELLS)), max_size=4),
)
def test_corrupted_cells_give_an_answer_or_our_error(tmp_path_factory, text, changes):
    rows = [line.split(",") for line in text.splitlines()]
    for row, column, cell in changes:
        for cells in rows[1:] if row < 0 else [rows[row % len(rows)]]:  # -1 is a whole column
            cells[column % len(cells)] = cell
    path = tmp_path_factory.getbasetemp() / "corrupted.csv"
    path.write_text("\n".join(map(",".join, rows)))
    try:
        found = (
            gs.estimate_r(path, sigma=6).z
            if text in SURVEYS
            else gs.birth_order(path).indices["value"][0]
        )
    except InputError:
        return
    assert 0 < found < math.inf
