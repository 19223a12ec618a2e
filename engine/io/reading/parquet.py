"""Parquet files."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ... import limits
from ...values import brief
from .problems import check_bytes, check_shape, damaged
from .table import Cells, Table, make_table

_UNPACKS = "The Parquet file unpacks to"


def read_parquet(data: bytes) -> Table:
    """The flat columns of a Parquet file. Text is measured while it is still a dictionary."""
    with damaged("Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        meta, schema = file.metadata, file.schema_arrow
        groups = [meta.row_group(i) for i in range(meta.num_row_groups)]
        rows = max(meta.num_rows, sum(group.num_rows for group in groups))
        check_shape(rows, meta.num_columns)
        fixed = rows * sum(max(8, file.schema.column(j).length) for j in range(meta.num_columns))
        check_bytes(max(fixed, sum(group.total_byte_size for group in groups)), limits.UNPACKED_BYTES, _UNPACKS)
        flat = [field.name for field in schema if not pa.types.is_nested(field.type)]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=flat).read(flat, use_threads=False)
        table.validate(full=True)
        check_bytes(sum(map(_text_bytes, table.columns)), limits.UNPACKED_BYTES, _UNPACKS)
        cells, names = [_cells(column) for column in table.columns], table.column_names
        skipped = ", ".join(brief(name) for name in schema.names if name not in flat)
    notes = (f"Columns of lists or records were skipped: {skipped}.",) if skipped else ()
    return make_table(names, cells, np.arange(len(table)) + 1, format="parquet", header=1, notes=notes)


def _text_bytes(column: Cells) -> int:
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return int(column.nbytes)
    return sum(pc.sum(pc.binary_length(part.dictionary).take(part.indices)).as_py() or 0 for part in column.chunks)


def _cells(column: Cells) -> Cells:
    """Numbers as they are, durations as seconds, and all else as text."""
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return column if pa.types.is_integer(kind) else pc.cast(column, pa.float64())
    if pa.types.is_duration(kind):
        per_second = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        return pc.divide(pc.cast(pc.cast(column, pa.int64()), pa.float64(), safe=False), per_second)
    if pa.types.is_timestamp(kind) and kind.tz:
        return pc.binary_join_element_wise(pc.cast(pc.cast(column, pa.timestamp(kind.unit)), pa.string()), "Z", "")
    return pc.cast(column, pa.string())
