"""`--report` and `--output` never replace what their command reads."""

import pytest

from support.economies import five_variables

MINE = "quarter,prices\n2001Q1,1\n"


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "tests").mkdir()
    for name in ("mine.csv", "book.xlsx", "tests/adverse.csv", "tests/page.html"):
        (tmp_path / name).write_text(MINE)
    (tmp_path / "linked.csv").hardlink_to(tmp_path / "mine.csv")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "regress mine.csv --column prices --report mine.csv",
        "regress --report ./nowhere/../mine.csv --shocks mine.csv",
        "regress book.xlsx#South --column prices --report book.xlsx",
        "regress book.xlsx --sheet South --column prices --report book.xlsx#South",
        "shadow-rate --shocks mine.csv --report linked.csv",
        "plausibility mine.csv --report mine.csv",
        "plausibility tests --report tests/adverse.csv",
        "bands --tilt mine.csv --report mine.csv",
        "views book.xlsx mine.csv --forecast --report mine.csv",
        "dsge hold mine.csv --report mine.csv",
        "synthesize mine.csv --report mine.csv",
        "replicate spf-garch --data tests --report tests/adverse.csv",
        "export forecasts --economy mine.csv --output mine.csv",
        "report --economy mine.csv --output mine.csv",
    ],
)
def test_an_input_is_refused(inline, mine, command):
    assert "this command reads; name another file" in inline.refusal(*command.split())
    assert {file.read_text() for file in mine.rglob("*.*")} == {MINE}


def test_so_is_one_that_a_setting_or_an_economy_names(inline, mine):
    said = inline.run("views", "--forecast", "--report", "mine.csv", MACRORISK_VIEWS="a, mine.csv")
    assert "this command reads" in said.stderr
    economy = five_variables(mine / "five")
    for file in economy, next((mine / "five").glob("*.csv")):
        said = inline.run("bands", "--report", file, MACRORISK_ECONOMY=str(economy))
        assert "this command reads" in said.stderr


@pytest.mark.parametrize("command", ["bands --report tests", "export forecasts --output ."])
def test_a_directory_is_refused(inline, mine, command):
    assert "it is a directory" in inline.refusal(*command.split())


def test_other_files_may_be_replaced(inline, mine):
    for target in "mine.csv", "tests/page.html", "tests/new.txt":
        assert "no store" in inline.refusal("plausibility", "tests", "--report", target)
