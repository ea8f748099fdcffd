"""Tables as Parquet files that hold a checksum of themselves."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from genealogy_sim.errors import InputError
from genealogy_sim.system import safe_files

if TYPE_CHECKING:
    import pyarrow as pa

METADATA_KEY, _SEAL_KEY = b"genealogy_sim", b"genealogy_sim_checksum"
_COUNTING_UP = {"id", "mother_id", "father_id", "lineage"}


class DamagedError(InputError):
    """A file of ours is missing, or is not as it was written."""

    @classmethod
    def of(cls, path: Path, cause: object) -> "DamagedError":
        return cls(f"{path} is damaged: {cause}. Repeat the run's command to rebuild it.")


def write_table(path: Path, table: "pa.Table", description: Mapping[str, Any]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    metadata = {METADATA_KEY: json.dumps(description), _SEAL_KEY: safe_files.BLANK_SEAL}
    # Arrow is never given a path, as it takes one with a colon for a URI.
    content = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata(metadata),
        content,
        compression="none",  # random times do not compress, so trying only costs time
        use_dictionary=[each.name for each in table.schema if pa.types.is_dictionary(each.type)],
        column_encoding=dict.fromkeys(_COUNTING_UP & {*table.column_names}, "DELTA_BINARY_PACKED"),
        write_statistics=False,
        write_page_checksum=True,
        write_batch_size=16384,
    )
    safe_files.write_sealed(path, content.getvalue())
