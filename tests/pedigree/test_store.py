import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import genealogy_sim as gs
from genealogy_sim.pedigree.store import FORMAT_VERSION
from tests.populations import model_rates

FORMAT_1 = Path(__file__).with_name("format_1")


@pytest.fixture
def stored(tmp_path):
    pedigree = gs.simulate(
        model_rates(2), egos=40_000, seed=1, method="ego", kin="sisters", ages=[0, 50]
    )
    gs.write_pedigree(pedigree, tmp_path / "pedigree")
    return pedigree, tmp_path / "pedigree"


def test_a_stored_pedigree_reads_back_the_same(stored):
    pedigree, folder = stored
    opened = gs.read_pedigree(folder)
    assert len(opened.parts) == 2
    assert opened.seed == 1
    pd.testing.assert_frame_equal(opened.to_frame(), pedigree.to_frame(), check_exact=True)
    pd.testing.assert_frame_equal(gs.count_kin(opened), gs.count_kin(pedigree), check_exact=True)


def test_pandas_opens_the_folder(stored):
    women = pd.read_parquet(stored[1])
    assert list(women) == ["id", "mother_id", "birth", "death", "lineage", "is_ego"]
    assert women["id"].is_unique
    assert women["mother_id"].dropna().isin(women["id"]).all()
    assert (
        women["is_ego"].sum()
        == women["lineage"].nunique()
        == women["mother_id"].isna().sum()
        == 40_000
    )
    assert women["death"].isna().any()
    metadata = json.loads(pq.read_schema(next(stored[1].glob("part-*"))).metadata[b"genealogy_sim"])
    assert metadata["format_version"] == 1  # the female line stays readable by every release
    assert (metadata["relations"], metadata["last_age"]) == (["mother", "sisters"], 50)


@pytest.mark.parametrize("method", ["population", "ego"])
@pytest.mark.parametrize(
    ("asked", "message"),
    [({"kin": "third_cousins"}, "does not hold all"), ({"ages": [90]}, "to age 85")],
)
def test_a_count_beyond_what_is_complete_is_refused(method, asked, message):
    pedigree = gs.simulate(model_rates(), egos=100, seed=1, method=method)
    with pytest.raises(gs.InputError, match=message):
        gs.count_kin(pedigree, **asked)


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    "damage",
    [
        flip_a_byte,
        Path.unlink,
        lambda path: path.write_bytes(path.read_bytes()[:5000]),
        lambda path: shutil.copy(path.with_name("part-000000.parquet"), path),
    ],
    ids=["changed", "missing", "cut", "swapped"],
)
def test_a_damaged_part_is_named(stored, damage):
    damage(stored[1] / "part-000001.parquet")
    with pytest.raises(gs.InputError, match=r"part-000001\.parquet is damaged"):
        gs.count_kin(stored[1])


def test_a_pedigree_is_not_written_over_other_files(stored):
    with pytest.raises(gs.InputError, match="not an empty folder"):
        gs.write_pedigree(*stored)


def test_a_run_of_format_1_opens_whole():
    """Never write this folder again: it stands for what users have stored."""
    record, kin = json.loads((FORMAT_1 / "run.json").read_text()), pd.read_csv(FORMAT_1 / "kin.csv")
    counted = gs.count(FORMAT_1)
    assert (counted.summary["women"], counted.summary["egos"]) == (record["women"], record["egos"])
    columns = ["kin", "status", "age", "egos", "mean", "variance", "p_none"]
    pd.testing.assert_frame_equal(counted.kin[columns], kin[columns], check_dtype=False)
    assert gs.expect(FORMAT_1).kin["expected"].to_numpy() == pytest.approx(
        kin["expected"], abs=1e-4
    )


@pytest.mark.parametrize(
    ("file", "opener"), [("pedigree/_manifest.json", gs.count), ("run.json", gs.load_config)]
)
def test_a_newer_format_is_refused(tmp_path, file, opener):
    path = shutil.copytree(FORMAT_1, tmp_path / "run") / file
    path.write_text(
        json.dumps(json.loads(path.read_text()) | {"format_version": FORMAT_VERSION + 1})
    )
    with pytest.raises(gs.InputError, match=r"newer than this release reads.*Upgrade"):
        opener(tmp_path / "run")
