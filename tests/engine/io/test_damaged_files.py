"""Whatever a file holds, the outcome is a result or an InputError."""

import gzip
import io
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.errors import InputError
from engine.io.prices import exceedances, propose_prices
from engine.io.reading import build, candidates, load_table, propose

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)

LONG = b'time,stream,mark\n0.5,a,1\n1.5,"b, c",2\n1.5,a,3\n7,a,1\n'
CELLS = ["", "0", "1", "-2.5", "1,234", "1e308", "1e-320", "nan", "9" * 20, "1700000000", "1700000000123456789", "a"]
CELLS += [
    "2021-03-04",
    "03/04/2021",
    "13/04/21 1pm",
    "0001-01-01",
    "9999-12-31 24:00",
    "10:30",
    "44000",
    "٣",
    "(1)",
    "Total",
]
TITLES = ["", "time", "date", "stream", "trial", "mark", "close", "return", "x", "year"]
PIECES = [
    b"\n",
    b",",
    b";",
    b'"',
    b"\0",
    b"\xff",
    b"[",
    b"{",
    b"}",
    b"null",
    b"-",
    b" ",
    b"\\ud800",
    *map(str.encode, CELLS),
]


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["time", "stream"], [0.5, "a"], [2, "b"]):
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}


def packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def parquet():
    file = io.BytesIO()
    pq.write_table(
        pa.table({"time": pa.array([1, 5], pa.timestamp("s")), "stream": ["a", "b"], "mark": [1, 2.5]}), file
    )
    return file.getvalue()


PARTS = workbook()
FILES = {
    "long": LONG,
    "wide": b"a;b\n0,5;1,5\n2,5;\n",
    "dates": b"date\ttime\n14/03/2021\t10:00:01\n15/03/2021\t11:30:00\n",
    "utf-16": LONG.decode().encode("utf-16"),
    "gzip": gzip.compress(LONG, mtime=0),
    "json": b'{"a": [0.5, 2], "b": [1700000000], "c": []}',
    "records": b'[{"time": 1, "stream": "a"}, {"time": 2, "stream": "b"}]',
    "prices": b"date,close\n" + b"".join(b"2021-03-0%d,%d\n" % (day, 5 + day * day % 7) for day in range(1, 9)),
    "export": (Path(__file__).parents[2] / "fixtures" / "events-v1.csv").read_bytes(),
    "xlsx": packed(PARTS),
    "parquet": parquet(),
}
EDITS = st.lists(
    st.tuples(st.integers(0, 999), st.integers(0, 4), st.sampled_from(PIECES) | st.binary(max_size=3), st.booleans()),
    min_size=1,
    max_size=3,
)
BOUNDS = st.sampled_from([None, None, 0, -1, 3, 1e300, 1700000000, "2021-03-04", "10:00", "x"])
COLUMNS = st.sampled_from([None, None, False, 0, 1, 2])
CHOICES = st.fixed_dictionaries(
    {},
    optional={
        "time": st.sampled_from([0, 1, (0, 1), (0, 1, 2)]),
        "layout": st.sampled_from(["long", "wide"]),
        "ties": st.sampled_from(["merge", "spread"]),
        "unit": st.sampled_from(["ns", "years"]),
        "epoch": st.sampled_from(["s", "ns", "spreadsheet days"]),
        "where": st.sampled_from([{0: "> 0"}, {1: ["a", ""]}]),
        "day_first": st.booleans(),
        **dict.fromkeys(("stream", "mark", "trial"), COLUMNS),
        **dict.fromkeys(("start", "end"), BOUNDS),
    },
)


def damage(data, edits):
    for place, cut, piece, overwrite in edits:
        at = len(data) * place // 1000
        data = data[:at] + piece + data[at + (len(piece) if overwrite else cut) :]
    return data


def check(data, **choices):
    """Run all that the Data page runs. A long table's rows are each an event or listed as left out."""
    try:
        table = load_table(data)
    except InputError as error:
        assert str(error).endswith(".")
        return
    assert len(table.preview(5)) == min(5, len(table))
    assert set(candidates(table).numbers) <= set(table.columns)
    with suppress(InputError):
        recipe = propose(table, **choices)
        reading = build(table, recipe)
        if recipe.layout == "long" and not any("hawkes" in name for name in table.columns):
            left_out = sum(rows.count for rows in reading.dropped[len(table.dropped) :])
            assert len(reading.events) + left_out == len(table)
    with suppress(InputError):
        if prices := propose_prices(table, start=choices.get("start"), end=choices.get("end"), missing="skip"):
            assert exceedances(table, prices).events.marks.min(initial=1) > 0


@pytest.mark.parametrize("kind", FILES)
@seeded
@given(edits=EDITS)
def test_damaged_bytes(kind, edits):
    check(damage(FILES[kind], edits))


@seeded
@given(st.sampled_from(["xl/workbook.xml", "xl/worksheets/sheet1.xml"]), EDITS)
def test_damage_inside_a_workbook(part, edits):
    check(packed(PARTS | {part: damage(PARTS[part], edits)}))


@settings(seeded, max_examples=seeded.max_examples * 4)
@given(
    st.lists(st.sampled_from(TITLES), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3), min_size=1, max_size=6),
    st.sampled_from(",;\t "),
    CHOICES,
)
def test_odd_tables_and_odd_choices(titles, rows, delimiter, choices):
    check("\n".join(map(delimiter.join, [titles, *rows])).encode(), **choices)


@seeded
@given(st.sampled_from(["long", "wide", "dates", "prices", "export", "parquet"]), CHOICES)
def test_sound_files_and_odd_choices(kind, choices):
    check(FILES[kind], **choices)
