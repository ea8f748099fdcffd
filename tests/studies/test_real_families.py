"""The parts of the comparison with Sweden's registers that need no long run."""

import numpy as np
import pandas as pd
import pytest
import typer
from scipy.stats import geom

import genealogy_sim as gs
from benchmarks.real_families import models
from benchmarks.real_families.__main__ import find_files
from benchmarks.real_families.registers import KEYS, MEAN, read_registers, siblings_implied
from tests.populations import assert_within_error, families


def test_the_registers_are_read_as_the_paper_has_them(outside):
    registers = read_registers(find_files(outside)["registers_2017.csv"])
    women = registers["women's children", 1960].drop(MEAN)
    assert women.to_dict() == pytest.approx(
        dict(enumerate([0.138, 0.130, 0.423, 0.229, 0.080])), abs=5e-4
    )
    assert registers["mother's other children", 1985, MEAN] == pytest.approx(1.787, abs=1e-3)
    assert registers["cousins", 1985].drop(MEAN).sum() == pytest.approx(1, abs=1e-3)


def test_geometric_family_sizes_imply_twice_their_mean():
    sizes = geom(1 / 3, loc=-1)
    values = {MEAN: sizes.mean(), **dict(enumerate([*sizes.pmf(range(4)), sizes.sf(3)]))}
    registers = pd.Series({("women's children", 1960, k): v for k, v in values.items()})
    assert siblings_implied(registers.rename_axis(KEYS), 1960) == pytest.approx(4)


def test_the_fitted_separation_rate_gives_the_share_of_half_siblings():
    config = gs.load_config(families({1980: 2.6, 1981: 2.2}, births={"non_susceptible_months": 12}))
    rate = models.separation_rate(config, 0.2)
    asked = {"cohorts": range(1983, 1988), "ages": [35], "statuses": "ever_born"}
    asked["kin"] = ["full_siblings", "maternal_half_siblings"]
    changes = {f"simulation.{key}": value for key, value in asked.items()}
    kin = gs.run(config.changed(changes | {"unions.separation_rate": rate}), egos=100).kin
    full, half = (rows for _, rows in kin.groupby("kin"))
    wanted = 0.2 * (full["mean"].mean() + half["mean"].mean())
    assert_within_error([(half["mean"].mean() - wanted) / half["se"].mean() * np.sqrt(5)])


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(typer.BadParameter, match=r"0 files called registers_2017\.csv"):
        find_files(tmp_path)
