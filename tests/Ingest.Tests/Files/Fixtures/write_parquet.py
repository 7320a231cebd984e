"""Writes parquet.zip, whose files come from another library than the one that reads them. It needs pyarrow."""

import io
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

START = datetime(2026, 1, 1)
ROWS = 300


def write(name, columns, **options):
    content = io.BytesIO()
    pq.write_table(pa.table(columns), content, store_schema=False, **options)
    archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), content.getvalue(), zipfile.ZIP_DEFLATED)


def write_series(name, **options):
    """Every series holds the same rows, in three row groups of several pages."""
    columns = {
        "time": pa.array([START + timedelta(seconds=i) for i in range(ROWS)], pa.timestamp("us", "UTC")),
        "asset": [f"sat-{i % 3}" for i in range(ROWS)],
        "temp": [None if i % 7 == 0 or 100 <= i < 160 else i / 4 for i in range(ROWS)],
        "count": pa.array([i * i - 50 for i in range(ROWS)], pa.int32()),
    }
    write(f"series-{name}", columns, row_group_size=110, max_rows_per_page=25, **options)


def one(value, kind=None):
    return pa.array([value], kind)


with zipfile.ZipFile(Path(__file__).with_name("parquet.zip"), "w") as archive:
    for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
        write_series(codec, compression=codec)
        write_series(f"{codec}-v2", compression=codec, data_page_version="2.0")
    write_series("plain", use_dictionary=False)
    write_series("full-dictionary", dictionary_pagesize_limit=64, write_batch_size=10)
    write_series("checksums", compression="none", write_page_checksum=True, write_page_index=True)
    write_series("int96", use_deprecated_int96_timestamps=True)
    encodings = {"time": "DELTA_BINARY_PACKED", "count": "DELTA_BINARY_PACKED", "temp": "BYTE_STREAM_SPLIT"}
    write_series("delta", use_dictionary=False, column_encoding={**encodings, "asset": "DELTA_BYTE_ARRAY"})
    encodings = {"time": "BYTE_STREAM_SPLIT", "count": "BYTE_STREAM_SPLIT", "asset": "DELTA_LENGTH_BYTE_ARRAY"}
    write_series("split", use_dictionary=False, column_encoding=encodings)

    nanoseconds = 1767225600_123456789
    types = {
        "ms": one(nanoseconds // 10**6, pa.timestamp("ms", "UTC")),
        "us": one(nanoseconds // 10**3, pa.timestamp("us")),
        "ns": one(nanoseconds, pa.timestamp("ns", "Asia/Tokyo")),
        "endless": one(2**63 - 1, pa.timestamp("us")),
        "date": one(date(2026, 1, 31)),
        "clock32": one(time(8, 38, 1, 500000), pa.time32("ms")),
        "clock64": one(time(8, 38, 1, 500000), pa.time64("ns")),
        "float16": one(1.5, pa.float32()).cast(pa.float16()),
        "float32": one(8.05, pa.float32()),
        "int8": one(-128, pa.int8()),
        "uint32": one(2**32 - 1, pa.uint32()),
        "uint64": one(2**64 - 1, pa.uint64()),
        "small": one(Decimal("-0.005"), pa.decimal128(5, 3)),
        "medium": one(Decimal("1.234"), pa.decimal128(15, 3)),
        "wide": one(Decimal("123456789012345678901234567890123.45"), pa.decimal256(50, 2)),
        "flag": one(True),
        "word": one("батарея"),
        "bytes": one(b"SAFE"),
        "uuid": one(bytes(range(16)), pa.uuid()),
        "nothing": one(None),
        "eps": one({"voltage": 8.5, "current": None}, pa.struct([("voltage", pa.float64()), ("current", pa.int32())])),
    }
    write("types", types)
    write("types-in-integers", types, store_decimal_as_integer=True, use_dictionary=False)

    at = one(START, pa.timestamp("ms"))
    write("long", {"time": at, "channel": ["eps.voltage"], "value": [8050.0], "unit": ["mV"]})
    write("time-index", {"count": [1.234], "__index_level_0__": at})
    write("row-index", {"time": [1767225600], "count": [1.234], "__index_level_0__": [7]})
    write("event", {"time": at, "block": ["battery"], "type": ["failure"], "permanent": [True]})
    write("no-rows", {"time": pa.array([], pa.timestamp("ms")), "count": pa.array([], pa.int32())})
    write("list", {"time": at, "spectrum": [[1, 2]]})
    write("map", {"time": at, "tags": one([("a", 1)], pa.map_(pa.string(), pa.int32()))})
    write("blob", {"time": at, "frame": [b"\xff\x00"]})
    write("run-length", {"time": at, "on": [True]}, data_page_version="2.0")
