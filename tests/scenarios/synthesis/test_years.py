"""Scenarios about years, far quarters and optional variables."""

from datetime import date

import numpy as np
import pytest

from macrorisk.densities.paths import Quantity
from macrorisk.economy.years import Year
from macrorisk.errors import MacroriskError
from macrorisk.paths.targets import target_name
from macrorisk.realtime.survey_path import survey_path
from macrorisk.realtime.year_outcomes import year_outcome
from macrorisk.scenarios.synthesis.baseline import path_baseline, survey_baseline
from macrorisk.scenarios.synthesis.defaults import Defaults
from macrorisk.scenarios.synthesis.joint_file import stress_rows
from macrorisk.scenarios.synthesis.reading import read_scenarios
from macrorisk.scenarios.synthesis.weekly import Options, synthesis_table
from support.paths import FIRST, ORIGIN, STRESS, sample_data, wide_forecasts, wide_paths

INFO = sample_data().known_on(ORIGIN)
HEADER = "scenario,variable,target,p50\n"


@pytest.fixture
def read(tmp_path):
    def written(text):
        (tmp_path / "mine.csv").write_text(text)
        return read_scenarios(tmp_path / "mine.csv")

    return written


def weigh(file, lenient=False, **options):
    given = INFO, wide_forecasts(), "spf-garch", "mine", file, Options(**options)
    return synthesis_table(*given, lambda _: wide_paths(), lenient=lenient)


def average_growth(rates):
    """From the log changes of two years' quarters."""
    levels = np.exp(np.cumsum(rates) / 400)
    return 100 * (levels[4:].sum() / levels[:4].sum() - 1)


def test_a_years_baseline_is_the_surveys_path_with_its_past_errors():
    def surveyed(year):
        path = survey_path(sample_data().known_on(date(year - 1, 11, 30)), "growth")
        return average_growth(path.span(4 * year - 4, 4 * year + 3))

    errors = [year_outcome(INFO, Year("growth", y)) - surveyed(y) for y in range(1988, 2008)]
    found = path_baseline(INFO, Year("growth", 2009))
    assert found.loc == pytest.approx(surveyed(2009))
    assert found.scale == pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_where_the_survey_answers_itself_its_path_gives_the_same_baseline():
    own = survey_baseline(INFO, "growth", 1, 2)
    found = path_baseline(INFO, Quantity("growth", FIRST + 1, FIRST + 2))
    assert (found.loc, found.scale) == pytest.approx((own.loc, own.scale))


def test_a_year_is_weighed_against_its_draws_in_any_units(read):
    rows = weigh(read("scenario,p50\nLow,0\nHigh,3\n"), target="2009 q4/q4")
    file = read("scenario,target,measure,p50\nLow,2009,q4,0\nHigh,2009 Q4/Q4,,3\n")
    assert weigh(file, units="compounded").equals(rows)
    assert rows.loc[0, ["target", "units"]].tolist() == ["2009 q4/q4", "percent"]
    expected = np.quantile(wide_paths().draws(Year("growth", 2009, "q4")), [0.15, 0.5, 0.85])
    found = rows.loc[0, ["reference_p15", "reference_p50", "reference_p85"]]
    assert found.tolist() == pytest.approx(expected, abs=0.05)
    with pytest.raises(MacroriskError, match="is about 2009 q4/q4, not 2009"):
        weigh(file, target="2009")
    with pytest.raises(MacroriskError, match=r"row 2.*measure is q4, but it takes the target 2009"):
        weigh(read("scenario,measure,p50\nLow,q4,0\n"), target="2009")


@pytest.mark.parametrize(
    ("header", "cells", "target"),
    [
        ("year", "2009", "2009"),
        ("Target year,measure", "2009.0,q4", "2009 q4/q4"),
        ("Year,target", "2009 Q4/Q4,", "2009 q4/q4"),
        ("year,quarter", "2009,2009Q2", "2009Q2"),
    ],
)
def test_a_column_of_years_is_the_target_unless_another_holds_it(read, header, cells, target):
    file = read(f"scenario,p50,{header}\nLow,0,{cells}\n")
    assert target_name(file.subject()[1]) == target
    assert bool(file.notes) == ("quarter" in header)


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("year", "next", "row 2.*next"),
        ("year,quarter", "2009,4", "row 2"),
        ("year,quarter", "2009,Q4", "row 2"),
        ("measure", "q4/q4", "row 2.*names no year"),
    ],
)
def test_half_a_target_is_not_taken_for_next_quarter(read, header, cells, message):
    with pytest.raises(MacroriskError, match=message):
        weigh(read(f"scenario,p50,{header}\nLow,0,{cells}\n"))


def test_a_joint_file_mixes_years_far_quarters_and_published_starts(read):
    text = "A,growth,2009,1\nA,cpi,2010Q4,2\nA,inflation,2008Q2:2009Q1,3\nLate,growth,2011,1\n"
    whole = weigh(read(HEADER + text), lenient=True).iloc[0]
    assert whole["quantities"].split("\n") == [
        "growth in 2009",
        "cpi in 2010Q4",
        "mean inflation in 2008Q2:2009Q1",
    ]
    assert "runs from 2008Q4 to 2010Q4" in whole["left_out"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,growth,2009 q4/q4,1\nA,growth,2009Q1:2009Q4,1", "row 3.*follows from the other"),
        ("A,unemployment,2009 q4/q4,6\nA,unemployment,2009Q4,6", "row 3.*follows from the other"),
        ("A,growth,2008,1\nA,growth,2008Q4,1", "row 3.*and the published quarters"),
        ("A,growth,2007,1", "the target 2007 ended before"),
        ("A,growth,2011,1", "runs from 2008Q4 to 2010Q4"),
    ],
)
def test_a_year_that_cannot_be_weighed_says_why(read, rows, message):
    with pytest.raises(MacroriskError, match=message):
        weigh(read(HEADER + rows))


def test_a_stress_test_keeps_its_dimensions_unless_others_are_named(read):
    quarters = [f"{year} Q{n}" for year in (2009, 2010) for n in range(1, 5)]
    defaults = Defaults(INFO, wide_forecasts(), "spf-garch", "log", lambda _: wide_paths())

    def stated(quarters, **options):
        file = read(STRESS + "".join(f"Adverse,{quarter},-2,7,4\n" for quarter in quarters))
        rows = stress_rows(file, Options(**options), defaults).rows
        return {(row.variable, row.target): row.statement.quantiles[0.5] for row in rows}

    usual = {(v, (q, q)) for v in ("growth", "unemployment") for q in range(FIRST + 1, FIRST + 4)}
    assert set(stated(quarters)) == usual
    assert [*stated(quarters, variable="cpi", target="2010").values()] == pytest.approx([4])
    with pytest.raises(MacroriskError, match="or of the unpublished quarters before it"):
        stated(quarters, target="2009")
    rates = np.r_[INFO.history("growth").span(FIRST - 3, FIRST - 1), [100 * np.log(0.98)] * 5]
    found = stated(["2008 Q4", *quarters], target="2009")
    assert [*found.values()] == pytest.approx([average_growth(rates), 7])
