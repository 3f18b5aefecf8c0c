"""The ECB's survey: its rounds and their days."""

from datetime import date

import numpy as np
import pytest

from macrorisk.economy.calendar import parse_quarter
from macrorisk.errors import MacroriskError
from macrorisk.realtime.vintages import Vintages
from macrorisk.sources.international.ecb_survey import SOURCE
from macrorisk.tables.files import RawFile
from support.ecb import survey_round, zipped

Q1 = parse_quarter("2019Q1")
ROUND, NEXT_YEAR = survey_round(Q1), "ecb_spf.growth.average.1"
DAYS = "Date Sent_out Publication\n2019Q1 04-01-2019 01-02-2019\n2019Q2 01-04-2019 NA"


def archive(first=ROUND, fetched=None):
    members = {"2019Q1.csv": first, "2019Q2.csv": survey_round(Q1 + 1, 1)}
    return RawFile("SPF_individual_forecasts.zip", zipped(members), fetched)


def read(*files, days=DAYS, previous=None):
    return SOURCE.parse([*files, RawFile("spf_release_dates.txt", days.encode())], previous)


@pytest.mark.parametrize("days", [DAYS, DAYS.replace(" ", ";").replace("-", ".")])
def test_a_round_is_its_means_from_its_day_or_its_quarters_last(days):
    rows = read(archive(), days=days)
    first = rows[rows["known_from"] == "2019-02-01"].set_index("series")["value"]
    means = {"inflation": (2, 3), "growth": (1.5, 2), "unemployment": (8, 3)}
    assert first.to_dict() == {
        f"ecb_spf.{variable}.{part}": mean
        for variable, (mean, ahead) in means.items()
        for part in ("average.0", "average.1", f"yoy.{ahead}")
    }
    bases = Vintages.from_frame(rows).bases(NEXT_YEAR)
    assert bases == {date(2019, 2, 1): "exact", date(2019, 6, 30): "assumed"}


def test_a_round_keeps_the_day_we_first_had_it_and_a_correction_its_own():
    early, late = date(2019, 4, 26), date(2019, 7, 26)
    copies = archive(fetched=early), archive(survey_round(Q1, 0.25), late)
    found = Vintages.from_frame(read(*copies))
    assert found.release_days(NEXT_YEAR) == [date(2019, 2, 1), early, late]
    assert found.until(early).latest(NEXT_YEAR).values.tolist() == [1.5, 2.5]
    assert found.latest(NEXT_YEAR).values.tolist() == [1.75, 2.5]
    replaced = read(copies[1], previous=read(copies[0]))
    assert np.unique(replaced["known_from"])[-1] == np.datetime64(early)


@pytest.mark.parametrize(
    ("file", "days", "message"),
    [
        (archive(ROUND[: ROUND.index("EXPECTED")]), DAYS, "2019Q1.csv: .* for unemployment"),
        (archive(ROUND.replace("2019Dec", "soon")), DAYS, "row 6, .*'soon' is not a target"),
        (archive(ROUND.replace(",1.5,", ",150,")), DAYS, "column POINT: 150 cannot be"),
        (archive(ROUND.replace("POINT", "MEAN")), DAYS, "row 2: inflation needs one table"),
        (RawFile("a.zip", archive().content[:-30]), DAYS, "cut short"),
        (RawFile("a.zip", zipped({"notes.txt": "x"})), DAYS, "holds no round"),
        (archive(), DAYS.replace("01-02", "01-25"), "row 2, column Publication: .* day first"),
        (archive(), DAYS.replace("01-02-2019", "01-02-2018"), "not the day of 2019Q1's round"),
    ],
)
def test_a_bad_file_is_named_with_its_place(file, days, message):
    with pytest.raises(MacroriskError, match=message):
        read(file, days=days)
