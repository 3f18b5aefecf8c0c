"""Files that would be misread if they were not refused."""

import pytest

from macrorisk.errors import MacroriskError
from macrorisk.tables.read import read_table

CLEAN = "scenario,p15,p50,p85\nBaseline,0.1,1.3,2.5\nBoom,,2,\n"


def read(content):
    return read_table("f.csv", content).under_header(lambda keys: "p50" in keys, "p50")


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (f"{CLEAN}Crunch,,-0,4,\n".encode(), "row 4: it has 5 cells"),
        (f"{CLEAN}Crunch,1,2,4.".encode(), "row 4: it ends within a number"),
        (f"{CLEAN}Рецессия,,-1,\n".encode("cp1251"), "row 4: its encoding is ambiguous"),
        (f"{CLEAN}Récession,,-1,\n".encode() + b"\xe9,,1,\n", "row 4: its encoding is ambiguous"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(content, phrase):
    with pytest.raises(MacroriskError, match=phrase):
        read(content)


def test_western_accents_and_a_source_with_commas_are_read():
    text = f"{CLEAN}Größere Récession – “été”,,-1,\n\nSource: Federal Reserve, Tealbook, 2007\n"
    assert read(text.encode("cp1252")).texts(0) == ["Baseline", "Boom", "Größere Récession – “été”"]
