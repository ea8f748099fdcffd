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
_NEVER_NULL = {"id", "birth", "lineage", "is_ego"}


class DamagedError(InputError):
    """A file of ours is missing, or is not as it was written."""

    @classmethod
    def of(cls, path: Path, cause: object) -> "DamagedError":
        return cls(f"{path} is damaged: {cause}. Repeat the run's command to rebuild it.")


def write_table(path: Path, table: "pa.Table", description: Mapping[str, Any]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    metadata = {METADATA_KEY: json.dumps(description), _SEAL_KEY: safe_files.BLANK_SEAL}
    is_first_format = description["format_version"] == 1
    if not is_first_format:  # a column that may hold no nulls is quicker to write
        schema = [each.with_nullable(each.name not in _NEVER_NULL) for each in table.schema]
        table = pa.Table.from_arrays(table.columns, schema=pa.schema(schema))
    # Arrow is never given a path, as it takes one with a colon for a URI.
    content = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata(metadata),
        content,
        compression="none",  # random times do not compress, so trying only costs time
        use_dictionary=[each.name for each in table.schema if pa.types.is_dictionary(each.type)],
        column_encoding=dict.fromkeys(_COUNTING_UP & {*table.column_names}, "DELTA_BINARY_PACKED"),
        write_statistics=False,
        write_page_checksum=is_first_format,  # for release 1.0.0, which knows no other checksum
        write_batch_size=16384,
    )
    safe_files.write_sealed(path, content.getvalue())
