"""What only a whole column can tell: the spelling of its periods, and numbers that are none."""

import warnings
from datetime import date

import pytest

from macrorisk.errors import MacroriskError, MacroriskWarning
from macrorisk.sources.folder import load
from macrorisk.tables.dated import dated
from macrorisk.tables.read import read_file, read_table

pytestmark = pytest.mark.filterwarnings("error::macrorisk.errors.MacroriskWarning")

GROWTH = [2.1, 3.0, 1.2, 2.6, -0.4, 3.3, 2.2, 1.9]


def column(cells):
    text = "a\tb\n" + "".join(f"{cell}\t1\n" for cell in cells)
    return read_table("f", text.encode()).under(0)


@pytest.mark.parametrize(
    "cells",
    [
        "20083 20084 20091 20092",
        "200803 200804 200901 200902",
        "200807 200810 200901 200904",
        "2008.3 2008.4 2009.1 2009.2",
        "2008,3 2008,4 2009,1 2009,2",
        "2008.5 2008.75 2009 2009.25",
        "2008.07 2008.1 2009.01 2009.04",
        "2008:3 2008:4 2009:1 2009:2",
        "2008-03 2008-04 2009-01 2009-02",
        "2008-09 2008-12 2009-03 2009-06",
        "3/2008 4/2008 1/2009 2/2009",
        "3Q08 4Q08 1Q2009 09Q2",
        "2008-III 2008:IV I/2009 2009T2",
        "Q3-08 2008Q4 20091 20092",
        "20083.0 20084.0 20091.0 20092.0",
        "32008 42008 12009 22009",
        "39630.0 39722.0 39814.0 39904.0",
        "39630 39722 39814 39904",
    ],
)
def test_spellings_of_quarters(cells):
    assert column(cells.split()).quarters(0).tolist() == list(range(4 * 2008 + 2, 4 * 2009 + 2))


@pytest.mark.parametrize(
    ("cells", "months"),
    [
        ("2009-01 2009-02 2009-03", [1, 2, 3]),
        ("2009:1 2009:4", [1, 4]),
        ("200903 200904 200905", [3, 4, 5]),
        ("2009.09 2009.1 2009.11", [9, 10, 11]),
    ],
)
def test_months_stay_months(cells, months):
    assert column(cells.split()).days(0).tolist() == [date(2009, month, 1) for month in months]


def test_days_counted_in_the_1950s_stay_days():
    assert column([20090, 20180, 20271]).days(0).tolist() == [date(1955, m, 1) for m in (1, 4, 7)]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["2009:2"], "'2009:2' could be a month or a quarter"),
        ([2008, 2009], "'2008' is not a quarter"),
        ([*(f"200{y}{q}" for y in range(3) for q in (1, 2, 3, 4)), 20035], "row 14.*'20035'"),
    ],
)
def test_periods_that_the_column_does_not_settle_are_refused(cells, cause):
    with pytest.raises(MacroriskError, match=cause):
        column(cells).quarters(0)


@pytest.mark.parametrize(
    "text",
    [
        ",gdp,rate\n2008Q4,1,5\n2009Q1,2,6\n",
        "Our data\n\nZeit,gdp,rate\n20084,1,5\n20091,2,6\n\nSource: us\n",
        "gdp,obs,rate\n1,2008-10-01,5\n2,2009-01-01,6\n",
        "date,gdp,rate\n,% q/q,percent\n2008Q4,1,5\n2009Q1,2,6\n",
        ",gdp,rate\n,Real output,Bank rate\nUnit,%,%\n2008.75,1,5\n2009,2,6\n",
        ",Real,Financial\n,gdp,rate\n2008Q4,1,5\n2009Q1,2,6\n",
    ],
)
def test_dates_are_known_by_their_cells(text):
    table, when = dated(read_table("f", text.encode()), ["date"], ["gdp"])
    assert table.quarters(when).tolist() == [4 * 2008 + 3, 4 * 2009]
    assert table.matrix([table.require("gdp"), table.require("rate")]).tolist() == [[1, 5], [2, 6]]


@pytest.mark.parametrize("periods", ["20084 20091", "2008Q4 2009Q1", "2008.75 2009"])
@pytest.mark.parametrize("levels", ["1.5 2", "14559 14629", "20015 20117"])
def test_the_column_that_can_only_be_dates_is_preferred(levels, periods):
    rows = "".join(f"{a},{b},1\n" for a, b in zip(levels.split(), periods.split(), strict=True))
    table, when = dated(read_table("f", f"gdp,yq,x\n{rows}".encode()), ["date"])
    assert table.quarters(when).tolist() == [4 * 2008 + 3, 4 * 2009]


@pytest.mark.parametrize("text", ["2008Q4,1\n2009Q1,2\n", "a,b\n1,14559\n2,14629\n"])
def test_a_table_without_a_header_or_dates_is_refused(text):
    with pytest.raises(MacroriskError, match="no header row with a column date"):
        dated(read_table("f", text.encode()), ["date"])


def test_a_row_of_units_is_skipped_but_not_a_record_without_figures():
    def first(row):
        return read_table("f", f"name,a,b\n{row}\nx,1,2\n".encode()).under(0).texts(0)

    assert first(",%,(annual rate)") == first("Units:,pp,pp") == first(",tonnes,head") == ["x"]
    assert first("Rate shock,2 points,") == ["Rate shock", "x"]


@pytest.mark.parametrize(
    ("others", "code"),
    [
        *((GROWTH, code) for code in (-99.99, -999, 9999, -888, 999.9, -32768, -9998, -9.99)),
        *((GROWTH, code) for code in (-88, -77, -97, 98, -999.25, -1000, -(10**9), 10**9)),
        ([*GROWTH, -31.4, 33.8], -99),
        ([*GROWTH, -31.4, 33.8], -77),
        (range(20, 2000, 100), -99),
    ],
)
def test_a_code_for_missing_values_is_a_warning(others, code):
    with pytest.warns(MacroriskWarning, match=f"column a: {code} in rows 2 and 3 looks like"):
        assert column([code, code, *others]).numbers(0)[0] == code


@pytest.mark.parametrize(
    "values",
    [
        [*GROWTH, -31.4, 33.8],
        [*GROWTH, *[-31.4] * 3],
        [0] * 9 + [100] * 2,
        [*GROWTH, -9.9],
        [99, 100, 100.1, 100.2],
        [-99, -40, 150, 210, 320],
    ],
)
def test_true_extremes_are_data(values):
    assert column(values).numbers(0).tolist() == values


@pytest.mark.parametrize("pasted", [250, 60, -40, 65])
def test_a_percentage_pasted_into_a_percent_cell_is_a_warning(pasted):
    with pytest.warns(MacroriskWarning, match="in row 10 may be 100 times too large"):
        column(f"{value}%" for value in [*GROWTH, pasted, -28, 35.2]).numbers(0)


def test_typed_numbers_are_read_as_typed_whatever_their_percent_signs():
    table = read_table("f", b"a,b,c\n-1%,3%,4%\n-3,0.1,2\n").under(0)
    assert table.matrix(range(3), one_unit=True).tolist() == [[-1, 3, 4], [-3, 0.1, 2]]
    with pytest.warns(MacroriskWarning, match="column b: numbers in row 3 have no percent sign"):
        assert table.numbers(1).tolist() == [3, 0.1]


def test_the_publishers_files_give_no_warning(shared, us_folder):
    with warnings.catch_warnings(action="error", category=MacroriskWarning):
        assert load(us_folder, ["gdp", "spf", "nfci", "commodities", "bond_premium"])
        for path in (shared / "data" / "stress-tests").glob("*/*.csv"):
            table, when = dated(read_file(path), ["date"])
            assert table.matrix(range(when + 1, len(table.header))).size
        for path in (us_folder / "fred-qd").glob("2021*"):
            table = read_file(path).under(0)
            assert table.matrix(range(1, len(table.header))).size
        table, _ = dated(read_file(shared / "data/reference/DataVulnerability.xls"), ["date"])
        assert table.numbers(table.require("NFCI"))[0] == 0.46
