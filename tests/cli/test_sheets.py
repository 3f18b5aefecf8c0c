"""`--sheet`, and the table reader's warnings on the command line."""

import subprocess

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from macrorisk.cli.main import app
from macrorisk.errors import MacroriskError
from support.commands import COMMAND

VIEW = ["view", "growth", "known_from"]
QUARTERS = pd.period_range("2000Q1", periods=40, freq="Q").astype(str)


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sheets = {
        "Old": [VIEW, ["earlier", 2, "2020-01-01"]],
        "New": [VIEW, ["later", 3, "2020-01-01"]],
        "Rates": [["date", "rate"], *([q, n % 3] for n, q in enumerate(QUARTERS))],
        "Prices": [[None, "cpi"], *([q, n % 7] for n, q in enumerate(QUARTERS[:-1]))],
    }
    made = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save("book.xlsx")


def run(words):
    return CliRunner().invoke(app, words.split(), catch_exceptions=False).stdout


def test_a_warning_is_one_line_on_standard_error():
    words = [COMMAND, "views", "book.xlsx", "book.xlsx"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    [line] = done.stderr.splitlines()
    assert line.startswith("Warning: book.xlsx: the sheet Old was used, but New would fit too")
    assert "earlier" in done.stdout


def test_the_flag_or_the_column_chooses_the_sheet():
    assert "later" in run("views book.xlsx --sheet new")
    assert "from data to 2009Q3" in run(
        "regress book.xlsx --column cpi --model least-squares --ahead 1"
    )


@pytest.mark.parametrize(
    "words",
    [
        "synthesize book.xlsx",
        "regress book.xlsx --column cpi",
        "plausibility book.xlsx --store {}",
        "events --tilt book.xlsx --store {}",
        "bands --tilt book.xlsx --store {}",
        "dsge hold book.xlsx",
        "weekly --scenarios book.xlsx --data sample",
        "weekly --models msar --views book.xlsx",
        "backfill --from 2000Q1 --to 2000Q1 --models msar --views book.xlsx",
    ],
)
def test_each_command_passes_the_sheet_on(words, weekly_store):
    with pytest.raises(MacroriskError, match="there is no sheet 'Nowhere'"):
        run(f"{words.format(weekly_store)} --sheet Nowhere")


def test_a_sheet_needs_a_file():
    with pytest.raises(MacroriskError, match="no file is given"):
        run("shadow-rate --sheet Rates")
