"""Scenario files as people save them, and as they get them wrong."""

import re
from datetime import date

import openpyxl
import pytest

from macrorisk.densities.statement import Statement
from macrorisk.errors import MacroriskError
from macrorisk.scenarios.synthesis.reading import read_scenarios, synthesize_file

HEAD = "scenario,p15,p50,p85\nReference,-1.5,1.8,4\nBaseline,0.1,1.3,2.5\n"
CLEAN = HEAD + "Récession,,-0.4,\n"


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "mine.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def content(path):
    return sorted((row.role, row.name.lower(), row.statement) for row in read_scenarios(path).rows)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (re.sub(r"(\.\d)", r"\1%", CLEAN).replace("-", "−"), "utf-8"),
        (CLEAN.replace("scenario,p15,p50,p85", " Scenario ,P 15,Median,85%"), "utf-8"),
        (CLEAN.replace("p15,p50,p85", "15th percentile,q50,Percentile 85"), "utf-8"),
        ("Risks, December\n\n" + CLEAN.replace("Base", "\n BASE") + "\nSource: staff\n", "utf-8"),
        ("p85,p50,name,p15\n,-0.4,Récession,\n2.5,1.3,baseline,.1\n4,1.8,reference,-1.5", "utf-8"),
    ],
)
def test_every_way_of_saving_reads_like_the_clean_file(save, text, encoding):
    expected = content(save(CLEAN))
    assert expected[2] == ("scenario", "récession", Statement({0.5: -0.4}))
    assert content(save(text, encoding)) == expected


def test_a_workbook_reads_with_dates_for_quarters(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Risks"], [], ["Scenario", "Target", "Median"], ["Slump", date(2009, 2, 1), -2]):
        book.active.append(row)
    book.save(tmp_path / "mine.xlsx")
    (row,) = read_scenarios(tmp_path / "mine.xlsx").rows
    assert (row.number, row.target, row.statement) == (4, (8036, 8036), Statement({0.5: -2}))


def test_roles_moments_variables_and_targets_are_kept(save):
    file = read_scenarios(
        save(
            "scenario,role,variable,target,p2.5,mean,sd,variance,story,odds\n"
            "Staff,Baseline,Growth,Q1 2009,,1,2,,As planned,3\n"
            "Slump,,growth,2009:Q1,-6,-1,,9,Bad,1\n"
            "Slump,,inflation,2009Q1:2009Q4,,0,,,Bad,1\n"
        )
    )
    assert [(row.role, row.variable, row.target) for row in file.rows] == [
        ("baseline", "growth", (8036, 8036)),
        ("scenario", "growth", (8036, 8036)),
        ("scenario", "inflation", (8036, 8039)),
    ]
    assert file.rows[1].statement == Statement({0.025: -6}, -1, 3)
    assert file.fitted("baseline").density.sd() == 2
    assert file.notes == ("The numbers in column 'odds' were not used.",)
    with pytest.raises(MacroriskError, match=r"row 4 .* one variable and one target"):
        file.subject()


def test_a_baseline_with_percentiles_and_a_mean_meets_both(save):
    text = "scenario,p15,p50,p85,mean\nBaseline,0,1.3,2.5,1.1\nA,,1,,\n"
    density = read_scenarios(save(text)).fitted("baseline").density
    assert (density.cdf(1.3), density.mean()) == pytest.approx((0.5, 1.1), abs=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "A,1,0,2\n", r"row 4 \('A'\): its percentiles cross: P15 is 1 and P50 is 0"),
        (HEAD + "A,,1,\na,,2,\n", r"row 5 \('a'\): the name is repeated from row 4"),
        (CLEAN + "baseline,0,1,2\n", "row 5 .*two baselines; the first is in row 3"),
        ("scenario,role,p50\nA,reference,1\nB,reference,1\nC,,1\n", "row 3 .*two references"),
        (HEAD + "A,,low,\n", "row 4, column p50: 'low' is not a number"),
        (HEAD + "A,,-50,\n", r"row 4 \('A'\): the baseline cannot be tilted to it: .*below -50"),
        (HEAD + "A,,,\nB,,1,\n", r"row 4 \('A'\): it states no percentile"),
        (HEAD + ",,1,\n", "row 4: the scenario has no name"),
        (HEAD + "A,1,5,2,5,3,5\n", "row 4: it has 7 cells"),
        (HEAD, "it has 0 scenarios"),
        (CLEAN.replace("0.1,1.3,2.5", ",1.3,"), "row 3 .*a baseline needs three percentiles"),
        ("scenario,p50\nA,1\n", "needs its own Reference and Baseline"),
        ("scenario,p50,median\nA,1,1\n", "column median: it repeats column p50"),
        ("scenario,p100\nA,1\n", "column p100: a percentile must lie between"),
        ("scenario,role,p50\nA,boss,1\n", "row 2, column role: 'boss' is not"),
        ("scenario,target,p50\nA,soon,1\n", "row 2 .*'soon' is not a quarter"),
        ("scenario,sd,variance\nA,2,2\n", "row 2 .*disagree"),
        ("scenario,variance\nA,-1\n", "row 2 .*variance must be positive"),
        ("date,value\n2008-01-01,1\n", "no header row with a column scenario"),
    ],
)
def test_a_fault_is_told_with_its_row_and_cause(save, text, message):
    with pytest.raises(MacroriskError, match=f"mine.csv.*{message}"):
        synthesize_file(save(text))


@pytest.mark.parametrize(
    ("year", "weights", "emr", "ess"),
    [
        (2007, [0.27, 0.02, 0.08, 0.04, 0.27, 0.02, 0.03, 0.27], 0.43, 71.2),
        (2018, [0.64, 0.04, 0.04, 0.11, 0.10, 0.08], 0.48, 90.9),
    ],
)
def test_the_tealbook_files_give_the_papers_table_4(shared, year, weights, emr, ess):
    found = synthesize_file(shared / "cases" / f"tealbook-{year}.csv")
    assert found.density.weights == pytest.approx(weights, abs=0.05)
    assert found.emr == pytest.approx(emr, abs=0.01)
    assert found.ess == pytest.approx(ess, abs=2)
