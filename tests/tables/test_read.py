"""One small table, saved in every way that people save it."""

import csv
import io
import subprocess
import sys
import zipfile
from datetime import date

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from macrorisk.errors import MacroriskError
from macrorisk.tables import limits, workbook
from macrorisk.tables.read import read_file, read_table

CLEAN = "scenario,p10,p50\nCafé,-1.7,1.8\nCrunch,,0.25\n"
EUROPEAN = "scenario;p10;p50\nCafé;-1,7;1,8\nCrunch;;0,25\n"


def body(content, sheet=None):
    content = content.encode() if isinstance(content, str) else content
    return read_table("f.csv", content, sheet).under_header(lambda keys: "p50" in keys, "p50")


def excel(fill):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        fill(book, book.add_worksheet("First"))
    return buffer.getvalue()


def in_percent(book, sheet):
    percent = book.add_format({"num_format": "0.0%"})
    sheet.write("B1", "Our stories")
    sheet.write_row("B3", ["scenario", "p10", "p50"])
    sheet.write_column("B4", ["Café", "Crunch"])
    sheet.write("C4", -0.017, percent)
    sheet.write("D4", 1.8)
    sheet.write("D5", 0.0025, percent)


SAVED = {
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " , "),
    "semicolons": EUROPEAN,
    "declared": "sep=;\r\n" + EUROPEAN,
    "titles with commas": "Stories, 2008, draft\nBy A, B, and C\n\n" + EUROPEAN,
    "quoted commas": 'scenario,p10,p50\nCafé,"-1,7","1,8"\nCrunch,,"0,25"\n',
    "typography": "Scenario,P 10,P_50\nCafé,−1.7 %,+1.8%\nCrunch,…,\u00a00.25\n",
    "missing mark": CLEAN.replace(",,", ",#N/A,"),
    "notes": CLEAN.replace("Crunch", "# ours\n,,\nCrunch") + "\nAll in percent\nSource: us\n",
    "columns": "p50,scenario,p10,\n1.8,Café,-1.7,\n0.25,Crunch\n",
    "workbook": excel(in_percent),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_table(way):
    table = body(SAVED[way])
    assert table.texts(table.require("scenario")) == ["Café", "Crunch"]
    values = table.matrix([table.require("p10"), table.require("P50", "median")])
    np.testing.assert_array_equal(values, [[-1.7, 1.8], [np.nan, 0.25]])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,5", "1,234"], [1.5, 1.234]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["1\u202f234,5", "(2,5)"], [1234.5, -2.5]),
    ],
)
def test_the_other_cells_settle_a_thousands_separator(cells, values):
    assert body("a\tp50\n" + "".join(f"x\t{c}\n" for c in cells)).numbers(1).tolist() == values


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("high", "'high' is not a number"),
        ("inf", "not a number"),
        ("1_0", "not a number"),
        ("1e999", "too large"),
        ('"1,234"', "could be 1234 or 1.234"),
    ],
)
def test_a_bad_number_is_named_with_the_files_own_row(cell, cause):
    with pytest.raises(MacroriskError, match=rf"^f.csv, row 6, column p50: .*{cause}"):
        body(f'Title\n\na,p50\n"two\nlines",1\nx,{cell}\n').numbers(1)


@pytest.mark.parametrize(
    "cells",
    [
        ["2008-01-01", "2008-04-01 00:00:00", "2008/7/1"],
        ["1/1/2008", "4/1/2008", "7/1/2008"],
        ["01.01.08", "01.04.08", "01.07.08"],
        ["JAN2008", "Apr-08", "July 1, 2008"],
        ["2008Q1", "2008:q2", "Q3 2008"],
        ["2008M01", "20080401", "39630"],
    ],
)
def test_spellings_of_dates(cells):
    table = body("a;p50\n" + "".join(f"{cell};1\n" for cell in cells))
    assert table.days(0).tolist() == [date(2008, month, 1) for month in (1, 4, 7)]
    assert table.quarters(0).tolist() == [4 * 2008 + quarter for quarter in range(3)]


def test_the_whole_column_decides_whether_the_day_comes_first():
    assert body("a,p50\n3/4/2008,1\n13/4/2008,1\n").days(0)[0] == np.datetime64("2008-04-03")
    assert body("a,p50\n3/4/2008,1\n3/14/2008,1\n").days(0)[0] == np.datetime64("2008-03-04")
    with pytest.raises(MacroriskError, match=r"row 2, column a: .* day or the month first"):
        body("a,p50\n3/4/2008,1\n5/6/2008,1\n").days(0)
    with pytest.raises(MacroriskError, match=r"row 4, column a: '4/13/2008' breaks"):
        body("a,p50\n13/4/2008,1\n14/4/2008,1\n4/13/2008,1\n").days(0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"%PDF-1.4", "neither"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither"),
        (SAVED["workbook"][:2000], "cut short"),
        (b'a,p50\n"x,1\ny,2\n', "row 2: a quotation mark"),
        (b"a,b\n1,2\n", "no header row with p50"),
        (b"a,p50\n", "no rows below"),
        (excel(lambda _, sheet: [sheet.write(at, 1) for at in ("A1", "XFD1048576")]), "limit"),
        (b"," * (limits.MAX_CELLS + 1), "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_refused(content, cause):
    with pytest.raises(MacroriskError, match=f"^f.csv.*{cause}"):
        body(content)


def test_files_over_the_size_limits_are_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(MacroriskError, match="limit of 128 MB"):
        read_file(tmp_path / "big.csv")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2**21))
    with pytest.raises(MacroriskError, match="unpacks to over the limit"):
        read_file(tmp_path / "a.xlsx")


def test_sheets_and_failed_formulas():
    def fill(book, _):
        sheet = book.add_worksheet("Data")
        sheet.write_row("A2", ["a", "p50"])
        sheet.write("A3", "x")
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")

    assert body(excel(fill)).sheets == ("First", "Data")
    with pytest.raises(MacroriskError, match="sheet Data, row 3, column p50: '#DIV/0!' is not"):
        body(excel(fill), "data").numbers(1)
    with pytest.raises(MacroriskError, match="no sheet 'Other', only First, Data"):
        body(excel(fill), "Other")


def test_two_columns_for_one_thing_are_refused():
    with pytest.raises(MacroriskError, match=r"columns 1 \(Median\) and 2 \(p50\)"):
        body("Median,p50\n1,2\n").column("p50", "median")


@given(
    st.lists(st.tuples(*[st.floats(-1e6, 1e6)] * 2), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_numbers_survive_any_dialect(rows, delimiter, decimal, encoding):
    text = io.StringIO()
    spelled = [[repr(value).replace(".", decimal) for value in row] for row in [(0.5, 0.5), *rows]]
    csv.writer(text, delimiter=delimiter).writerows([["p10", "p50"], *spelled])
    assert body(text.getvalue().encode(encoding)).matrix([0, 1])[1:].tolist() == list(
        map(list, rows)
    )


@given(st.binary(max_size=60) | st.text('01,;."\n\t-%/Q', max_size=60).map(str.encode))
def test_any_bytes_give_numbers_or_one_line(tail):
    try:
        table = body(b"a,p50\n" + tail)
        assert len(table.numbers(1)) == len(table.days(0)) == len(table)
    except MacroriskError as error:
        assert str(error).startswith("f.csv") and "\n" not in str(error)


def test_the_reader_loads_no_heavy_library():
    code = (
        "import sys, macrorisk.tables.read; sys.exit(bool({'scipy', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
