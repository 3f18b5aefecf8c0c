"""An economy's file: what it means, its defaults, and the line that a mistake gets."""

from datetime import date
from math import inf

import pytest

import macrorisk as mr
from macrorisk.economy.calendar import parse_quarter
from macrorisk.economy.reading import US, parse_economy, read_economy
from macrorisk.errors import MacroriskError
from support.economies import FIVE, ONE, one_variable

FILE = 'file = "solitaria.csv"'


def test_the_defaults():
    economy = parse_economy(ONE, "one.toml")
    assert (economy.names, economy.required, economy.joint) == (("harvest",), ("crops",), ())
    assert (economy.timezone.key, economy.horizons, economy.exclude) == ("UTC", (0, 1, 2, 3), ())
    assert (economy.models, economy.default_leader) == (("house", "ar-garch"), "house")
    assert (economy.scenarios, economy.events, economy.targeted) == ((), (), None)
    variable, [series] = economy.main, economy.series
    assert (variable.label, variable.outcome_after, variable.outcome_month) == ("Harvest", 1, 3)
    assert (series.release_lag, series.scale, str(series.too_old)) == (30, 1, "3 quarters")


def test_a_full_declaration():
    economy = parse_economy(FIVE, "five.toml")
    assert economy.joint == ("output", "prices", "idle")
    assert economy.annualised == ("output", "wages")
    assert (economy.main.at_risk, economy.variable("idle").at_risk) == (0.05, 0.95)
    assert (economy.targeted.name, economy.first_origin) == ("prices", date(2002, 1, 1))
    excluded = [economy.excludes(parse_quarter(f"2014Q{n}")) for n in range(1, 5)]
    assert excluded == [False, True, True, False]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_windows_saves_it_and_as_people_type_it(tmp_path, encoding):
    typed = ONE.replace("bad_tail", "Bad-Tail").replace('"low"', '" Low"').replace("2Q1", "2 q1")
    typed = typed.replace('"solitaria', '"./solitaria')
    (tmp_path / "e.toml").write_text(typed, encoding, newline="\r\n")
    assert read_economy(tmp_path / "e.toml") == parse_economy(ONE, "one.toml")


def test_a_bound_may_be_open():
    assert parse_economy(f"{ONE}bounds = [0, inf]", "one.toml").series[0].bounds == (0, inf)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('name = "Solitaria"', "", "name: it is missing"),
        ('"Solitaria"', "Solitaria", "(at line 1, column 8)"),
        ('"Solitaria"', "[" * 2000, "recursion"),
        ('"Solitaria"', "3", "name: it must be text in quotes, not 3"),
        ("record_from", "record_form", "record_from: it is missing; is 'record_form' meant?"),
        ("2012Q1", "2012Q5", "record_from: '2012Q5' is not a quarter"),
        ("name =", 'history_from = "2013Q1"\nname =', "record_from: it must be later"),
        ("name =", 'timezone = "Mars"\nname =', "timezone: 'Mars' is not a time zone"),
        ("name =", 'exlude = "2020Q1"\nname =', "exlude: there is no such key; try exclude"),
        ("name =", 'exclude = ["2021Q1:2020Q1"]\nname =', "exclude: the span"),
        ("name =", "horizons = [0, 2]\nname =", "horizons: they must count up from 0"),
        ("name =", "horizons = [0, 9]\nname =", "horizons: it must be a whole number from 0"),
        ("name =", 'joint = ["harvest"]\nname =', "joint: it must name no variable or several"),
        ("name =", "models = []\nname =", "models: it names no model"),
        ("name =", "events = { a = 1 }\nname =", "events: it must be text"),
        ("[variables.harvest]", "[[variables]]", "variables: it must be a table"),
        ("variables.harvest", "variables.Harvest", "variables: it must be named with"),
        ("variables.harvest", "variables.joint", "variables.joint: a variable's name cannot"),
        ("variables.harvest", "variables.mean", "variables.mean: a variable's name cannot"),
        ('"crops"', '"crop"', "variables.harvest.series: it must be one of crops"),
        ('"crops"', '"crops.wheat"', "variables.harvest.series: crops has no parts"),
        ('"log-change"', '"growth"', "variables.harvest.measure: it must be one of log-change"),
        ('"low"', '"low"\nsurvey = "crops"', "variables.harvest.survey: it must be a part of"),
        ('"low"', '"low"\ntarget = "2%"', "variables.harvest.target: it must be a number"),
        ('"low"', '"low"\noutcome_after = 0', "variables.harvest.outcome_after: it must be"),
        ('"quarterly"', '"weekly"', "variables.harvest.series: crops is weekly"),
        (FILE, "", "series.crops: it needs one source"),
        (FILE, f'{FILE}\nfred = "GDP"', "series.crops: it needs one source"),
        (FILE, 'fred = "GDP (real)"', "series.crops.fred: it must be a FRED code"),
        (FILE, 'fred = "GDP"\nscale = 2', "series.crops.scale: there is no such key"),
        (FILE, 'file = "../a.csv"', "series.crops.file: it must name a file in the data folder"),
        (FILE, "file = 'C:\\data\\a.csv'", "series.crops.file: it must name a file in the data"),
        (FILE, f"{FILE}\nscale = 0", "series.crops.scale: it is zero"),
        (FILE, f"{FILE}\nbounds = [5, 1]", "series.crops.bounds: it must be the lowest"),
        (FILE, f"{FILE}\nbounds = [0, nan]", "series.crops.bounds: it must be a number"),
        (FILE, f"{FILE}\ntoo_old = 3", "series.crops.too_old: write it like"),
        (FILE, f'{FILE}\ncolumns = {{ date = "d" }}', "series.crops.columns: they are period"),
        (FILE, 'file = "a.pdf"', "series.crops.file: it must end in one of .csv"),
        (FILE, 'reader = "gpd"', "series.crops.reader: there is no reader 'gpd'; choose from gdp"),
        (FILE, 'reader = "gdp"', "series.crops: its reader needs it to be [series.gdp]"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_gets_one_line(tmp_path, old, new, said):
    (tmp_path / "mine.toml").write_text(ONE.replace(old, new))
    with pytest.raises(MacroriskError) as refusal:
        mr.load_data(tmp_path, economy=tmp_path / "mine.toml")
    [line] = str(refusal.value).splitlines()
    assert line.startswith("mine.toml") and said in line


def test_a_file_that_cannot_be_read(tmp_path):
    with pytest.raises(MacroriskError, match=r"none\.toml: it cannot be read"):
        read_economy(tmp_path / "none.toml")
    (tmp_path / "old.toml").write_text('name = "Österreich"', "latin-1")
    with pytest.raises(MacroriskError, match=r"old\.toml: save it as UTF-8"):
        read_economy(tmp_path / "old.toml")


def test_a_definition_changes_the_digest_and_a_label_does_not():
    def digest(old, new):
        return parse_economy(FIVE.replace(old, new), "five.toml").digest

    assert digest("Shop prices", "Prices") == digest("", "")
    assert digest("year-on-year", "log-change") != digest("", "")
    assert digest("outcome_after = 2", "outcome_after = 3") != digest("", "")


def test_the_sample_is_only_the_us(tmp_path):
    assert read_economy(" US ") is US
    with pytest.raises(MacroriskError, match="Solitaria has no sample"):
        mr.load_data("sample", economy=one_variable(tmp_path))


def test_a_part_that_the_reader_lacks(sample_folder):
    economy = parse_economy(US.text.replace('"gdp.real"', '"gdp.nominal"'), "mine.toml")
    with pytest.raises(MacroriskError, match=r"growth\.series: the data have no gdp\.nominal"):
        mr.load_data(sample_folder, ["gdp"], economy)


def test_a_fred_series_under_any_name(sample_folder, sample):
    text = ONE.replace(FILE, 'fred = "unrate"').replace("quarterly", "monthly")
    data = mr.load_data(sample_folder, economy=parse_economy(text, "one.toml"))
    day = date(2008, 11, 30)
    ours, theirs = data.known_on(day).release("crops"), sample.known_on(day).release("unemployment")
    assert list(data.inputs) == ["crops"]
    assert ours.to_series().equals(theirs.to_series())
