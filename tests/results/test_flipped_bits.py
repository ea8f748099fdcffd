"""One changed bit in what is stored is refused, or leaves every number as it was."""

import json
import shutil
from pathlib import Path

import pytest

import genealogy_sim as gs
from genealogy_sim.pedigree import store
from genealogy_sim.studies.shards import MergedShards
from tests.populations import study

TINY = study(simulation={"egos": 20, "kin": "sisters", "ages": [30], "method": "ego"})
FORMAT_1 = Path(__file__).parents[1] / "pedigree" / "format_1"


def flips(path, step=1):
    """Leaves the file with each step-th bit flipped in turn."""
    whole = path.read_bytes()
    with path.open("r+b", buffering=0) as file:
        for byte, bit in (divmod(each, 8) for each in range(0, 8 * len(whole), step)):
            file.seek(byte)
            file.write(bytes([whole[byte] ^ 1 << bit]))
            yield byte, bit
            file.seek(byte)
            file.write(whole[byte : byte + 1])


def read(folder):
    pedigree = store.open_store(folder / "pedigree")
    part = pedigree.parts[0]
    columns = (part.mother, part.birth, part.death, part.lineage, part.is_ego)
    return pedigree.coverage, len(pedigree.parts), [(c.dtype, c.tobytes()) for c in columns]


@pytest.fixture
def folder(tmp_path):
    gs.run(TINY, out=tmp_path, report=False)
    return tmp_path


def test_any_bit_of_a_part_is_refused(folder):
    for _ in flips(folder / "pedigree" / "part-000000.parquet", step=7):
        with pytest.raises(gs.InputError, match=r"part-000000\.parquet is damaged"):
            read(folder)


def test_any_bit_of_a_manifest_is_refused(folder):
    for _ in flips(folder / "pedigree" / store.MANIFEST):
        with pytest.raises(gs.InputError, match="is damaged"):
            read(folder)


def test_a_manifest_with_other_spacing_is_the_same(folder):
    sound, path = read(folder), folder / "pedigree" / store.MANIFEST
    path.write_text(json.dumps(json.loads(path.read_text()), indent=4), newline="\r\n")
    assert read(folder) == sound


def test_a_checkpoint_with_any_bit_changed_is_not_used(folder):
    path = folder / ".genealogy-sim" / "tally.npz"
    assert MergedShards.load(path).tally.egos == 20
    assert all(MergedShards.load(path).tally is None for _ in flips(path, step=3))


@pytest.mark.parametrize(("name", "step"), [("part-000000.parquet", 19), (store.MANIFEST, 3)])
def test_a_run_with_no_checksums_is_refused_or_reads_the_same(tmp_path, name, step):
    folder = shutil.copytree(FORMAT_1, tmp_path / "run")
    sound, refused = read(folder), 0
    for place in flips(folder / "pedigree" / name, step):
        try:
            assert read(folder) == sound, place
        except gs.InputError:
            refused += 1
    assert refused > 500


def test_a_column_of_another_type_is_refused_without_a_checksum(tmp_path):
    path = shutil.copytree(FORMAT_1, tmp_path / "run") / "pedigree" / "part-000000.parquet"
    content = bytearray(path.read_bytes())
    place = content.index(b"\x15\x0a\x25\x02\x18\x05birth")  # its type in the footer, DOUBLE
    content[place + 1] ^= 2  # FLOAT
    path.write_bytes(content)
    with pytest.raises(gs.InputError, match="columns are not as they were written"):
        gs.count(tmp_path / "run")
