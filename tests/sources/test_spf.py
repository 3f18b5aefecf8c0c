from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.sources import folder
from macrorisk.sources.sample import formats
from macrorisk.tables.files import RawFile

HEADER = ["YEAR", "QUARTER", *(f"UNEMP{column}" for column in range(1, 7))]
ROWS = [[2018, 4, 1, 2, 3, 4, 5, 6], [2019, 1, 1, 2, 3, 4, 5, "#N/A"], [2019, 2, 1, 2, 3, 4, 5, 6]]
LEVELS = RawFile("medianLevel.xlsx", formats.workbook({"UNEMP": [HEADER, *ROWS]}))
DATES = "2018 Q4  11/6/18  11/13/18\n2019 Q1  3/12/19**  3/22/19**\n\n**Delayed.\n"


def parse(workbook=LEVELS, dates=DATES):
    return folder.parse("spf", [workbook, RawFile("spf-release-dates.txt", dates.encode())])


def test_steps_days_and_a_missing_workbook():
    table = parse()
    assert set(table["series"]) == {f"spf.unemployment.{step}" for step in range(5)}
    own = table[table["series"] == "spf.unemployment.0"]
    assert own["value"].tolist() == [2, 2, 2]
    assert own["known_from"].astype(str).tolist() == ["2018-11-13", "2019-03-22", "2019-05-31"]
    assert own["basis"].tolist() == ["exact", "exact", "assumed"]
    assert (table["series"] == "spf.unemployment.4").sum() == 2


def test_no_survey_is_dated_after_its_fetch():
    table = parse(replace(LEVELS, fetched=date(2019, 5, 12)))
    assert table["known_from"].max() == pd.Timestamp("2019-05-12")


def test_without_release_dates_there_is_no_survey():
    with pytest.raises(Unavailable, match="cannot be dated"):
        folder.parse("spf", [LEVELS])


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        ("", "there is no row like"),
        (DATES[:44], "row 2: a survey needs"),
        (DATES.split("\n\n")[0], "cut short"),
        (DATES.replace("3/22/19", "3/22/18"), "row 2: the survey of 2019Q1 cannot have come out"),
        (DATES.replace("2019 Q1", "     Q4"), "row 2: the survey of 2018Q4 is there twice"),
    ],
)
def test_bad_release_dates(dates, cause):
    with pytest.raises(MacroriskError, match=f"^spf-release-dates.txt.*{cause}"):
        parse(dates=dates)


@pytest.mark.parametrize(
    ("name", "rows", "cause"),
    [
        ("medianGrowth.xlsx", ROWS, "no sheet 'RGDP'"),
        ("Median_RGDP_Growth.xlsx", ROWS, "no column DRGDP2"),
        ("medianLevel.xlsx", [*ROWS, ROWS[0]], "row 5: the survey of 2018Q4 is there twice"),
        ("medianLevel.xlsx", [[2018, 5, *ROWS[0][2:]]], "row 2: this is not a year and a quarter"),
    ],
)
def test_wrong_workbooks(name, rows, cause):
    with pytest.raises(MacroriskError, match=f"^{name}.*{cause}"):
        parse(RawFile(name, formats.workbook({"UNEMP": [HEADER, *rows]})))


def test_a_real_single_variable_workbook_is_read_and_means_are_not(shared, us_folder):
    others = shared / "data" / "formats"
    single, combined = (
        parse(RawFile(path.name, path.read_bytes())).query("series == 'spf.inflation.1'")
        for path in (others / "Median_PGDP_Growth.xlsx", us_folder / "medianGrowth.xlsx")
    )
    assert single["value"].tolist() == combined["value"].tolist()[:209]
    means = (others / "Mean_UNEMP_Level.xlsx").read_bytes()
    with pytest.raises(MacroriskError, match="means, not its medians"):
        parse(RawFile("Median_UNEMP_Level.xlsx", means))
    assert [line.split()[0] for line in folder.ignored(others)] == [
        "GDPC1-vintagedates.json",
        "Mean_UNEMP_Level.xlsx",
        "routput_first_second_third.xlsx",
    ]
