"""What a workbook shows and does not store: formulas, merged cells, formats and other sheets."""

import io
import struct
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter
import xlwt

from macrorisk.errors import MacroriskError, MacroriskWarning
from macrorisk.tables.read import having, read_file, read_table

pytestmark = pytest.mark.filterwarnings("error::macrorisk.errors.MacroriskWarning")

HEADER = ["name", "a", "b"]


def is_header(keys):
    return "a" in keys


def body(content):
    return read_table("f", content, fit=having(is_header)).under_header(is_header, "a")


def xlsx(rows, merged=(), results=()):
    """As xlsxwriter saves it: a formula stores 0, unless it is given one of `results`."""
    buffer, results = io.BytesIO(), dict(results)
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0.0%"})
        for top, bottom, left, right in merged:
            sheet.merge_range(top, left, bottom, right, None)
        for row, column, value in filled(rows):
            if value in results:
                sheet.write_formula(row, column, value, None, results[value])
            elif isinstance(value, tuple):
                sheet.write(row, column, value[0], percent)
            else:
                sheet.write(row, column, value)
    return buffer.getvalue()


def xls(rows, merged=()):
    book, buffer, percent = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="0.0%")
    book.add_sheet("Empty")
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for span in merged:
        sheet.merge(*span)
    for row, column, value in filled(rows):
        if isinstance(value, tuple):
            sheet.write(row, column, value[0], percent)
        else:
            sheet.write(row, column, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    book.save(buffer)
    return buffer.getvalue()


def xls_with_zeros(rows):
    """As Java's libraries save it: a formula stores 0, and not empty text."""
    return xls(rows).replace(struct.pack("<Q", 0xFFFF000000000003), bytes(8))


def without_results(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in zip("XYZ", sheets, strict=False):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def filled(rows):
    every = ((r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    return [cell for cell in every if cell[2] is not None]


def as_excel_saves(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    return buffer.getvalue()


@pytest.mark.parametrize("save", [xlsx, without_results, xls, xls_with_zeros])
def test_a_formula_without_a_result_is_refused_where_it_is_used(save):
    table = body(save([HEADER, ["x", 1, 2], ["y", "=NA()", "=B2-4"], ['="z"', 3, 4]]))
    np.testing.assert_array_equal(table.numbers(1), [1, np.nan, 3])
    with pytest.raises(MacroriskError, match="row 3, column b: the formula in C3 was never comp"):
        table.numbers(2)
    with pytest.raises(MacroriskError, match="the formula in A4 was never computed"):
        table.texts(0)


def test_a_last_row_of_formulas_is_not_lost():
    with pytest.raises(MacroriskError, match="formula in B3"):
        body(without_results([HEADER, ["x", 1, 2], [None, "=B2"]])).numbers(1)


def test_computed_formulas_are_read_and_a_scripts_zero_among_them_is_doubted():
    rows = [HEADER, ["x", 4, "=B2-4"], ["y", 1, "=B3-4"]]
    assert body(as_excel_saves(xlsx(rows[:2]))).numbers(2).tolist() == [0]
    with pytest.warns(MacroriskWarning, match="formulas in C2 store 0"):
        assert body(xlsx(rows, results={"=B3-4": -3})).numbers(2).tolist() == [0, -3]


def test_an_xls_file_that_excel_calculated_keeps_its_zeros_and_its_errors():
    rows = [HEADER, ["x", 4, "=B2-4"]]
    # Excel's record of its version takes the place of the window's protection.
    content = xls_with_zeros(rows).replace(b"\x19\0\2\0\0\0", b"\xc1\1\2\0\0\0", 1)
    assert body(content).numbers(2).tolist() == [0]
    failed = xls(rows).replace(b"\3\0\0\0\0\0\xff\xff", b"\2\0\7\0\0\0\xff\xff")
    with pytest.raises(MacroriskError, match="'#DIV/0!' is not a number"):
        body(failed).numbers(2)


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_merged_value_belongs_to_each_of_its_rows(save):
    rows = [["Title"], HEADER, ["x", 1, (0.005,)], [None, 2], ["y", 3], [], ["z", 7]]
    merged = [(0, 0, 0, 2), (2, 3, 0, 0), (2, 4, 2, 2), (4, 5, 1, 1), (6, 6, 1, 3)]
    table = body(save(rows, merged))
    assert table.texts(0) == ["x", "x", "y", "z"]
    with pytest.warns(MacroriskWarning, match="in row 7 have no percent sign"):
        assert table.matrix([1, 2]).tolist() == [[1, 0.5], [2, 0.5], [3, 0.5], [7, 7]]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_fractions_pasted_under_percent_cells_are_refused(save):
    rows = [HEADER, ["w", (0.031,), (0.02,)], ["x", (-0.02,), (0.03,)], ["y", 0.014, 1.4]]
    table = body(save([*rows, ["z", 0.027, 0]]))
    with pytest.warns(MacroriskWarning, match="column b: numbers in row 4 have no percent sign"):
        assert table.numbers(2).tolist() == [2, 3, 1.4, 0]
    with pytest.raises(MacroriskError, match=r"column a: .* in rows 4 and 5, are far smaller"):
        table.numbers(1)


def test_formats_that_differ_across_figures_of_one_unit_are_a_warning():
    table = body(xlsx([HEADER, ["w", (0.031,), None], ["x", None, 0.004]]))
    with pytest.warns(MacroriskWarning, match=r"^f: numbers in row 3 have no percent sign"):
        table.matrix([1, 2], one_unit=True)


def test_the_sheet_that_fits_is_used_and_a_choice_is_told(tmp_path):
    notes, one, two = [["About us"]], [HEADER, ["x", 1]], [HEADER, ["x", 2]]
    assert body(without_results(notes, one, notes)).sheet == "Y"
    path = tmp_path / "#1 book.xlsx"
    path.write_bytes(without_results(notes, one, two))
    with pytest.warns(MacroriskWarning, match="sheet Y was used, but Z would fit too"):
        assert body(path.read_bytes()).sheet == "Y"
    assert read_file(f"{path}#z", fit=having(is_header)).sheet == "Z"


def test_a_sheet_too_large_to_read_does_not_stop_the_one_that_fits():
    book, buffer = openpyxl.load_workbook(io.BytesIO(xlsx([HEADER, ["x", 1]]))), io.BytesIO()
    book.create_sheet("Stray")["XFD1048576"] = 1
    book.save(buffer)
    with pytest.warns(MacroriskWarning, match="sheet Stray was passed over: .*limit"):
        assert body(buffer.getvalue()).numbers(1).tolist() == [1]


def test_a_files_own_name_wins_and_text_has_no_sheets(tmp_path):
    for name in ("a.txt", "a.txt#1"):
        (tmp_path / name).write_text(f"{name},1\n")
    assert read_file(tmp_path / "a.txt#1").rows == [["a.txt#1", "1"]]
    with pytest.raises(MacroriskError, match="not a workbook, so it has no sheet '2'"):
        read_file(tmp_path / "a.txt#2")
    with pytest.raises(MacroriskError, match=r"b#1\.csv: there is no such file"):
        read_file(tmp_path / "b#1.csv")
