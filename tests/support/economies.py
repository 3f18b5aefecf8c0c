"""Made-up economies, each a declaration and a long table of vintages in one folder.

The data run from 1988Q1 to 2019Q4. Each quarter is first published 40 days after it ends, and
revised once; the vintages begin in 1998, and the last is of 2020-02-09.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from macrorisk.economy.declaration import Series

QUARTERS = pd.period_range("1988Q1", "2019Q4", freq="Q")
MONTHS = pd.period_range("1988-01", "2019-12", freq="M")
FIRST_VINTAGE = pd.Timestamp("1998-02-09")

ONE = """\
name = "Solitaria"
record_from = "2012Q1"

[variables.harvest]
series = "crops"
measure = "log-change"
bad_tail = "low"

[series.crops]
file = "solitaria.csv"
frequency = "quarterly"
"""

FIVE = """\
name = "Pentland"
timezone = "Pacific/Auckland"
history_from = "1989Q1"
first_origin = 2002-01-01
record_from = "2012Q1"
exclude = ["2014Q2:2014Q3"]
joint = ["output", "prices", "idle"]
models = ["ar-garch", "ar-garch-t"]

[variables.output]
label = "Output of the isles"
series = "volume"
measure = "log-change"
bad_tail = "low"
outcome_after = 2

[variables.wages]
label = "Pay"
series = "pay"
measure = "log-change"
bad_tail = "low"

[variables.prices]
label = "Shop prices"
series = "basket"
measure = "year-on-year"
bad_tail = "high"
target = 3

[variables.idle]
label = "The idle share"
short_label = "idle share"
series = "idle"
measure = "level"
bad_tail = "high"
outcome_month = 2

[variables.loan_rate]
series = "loans"
measure = "level"
bad_tail = "high"

[scenarios]
squeeze = { variable = "output", given = "prices >= q90 and idle >= q90" }
ease = { variable = "output", given = "prices <= q10 and idle <= q10" }

[events]
shrinking = "output < 0 in 2 consecutive quarters of the first 4 quarters"
dear = "mean prices > 4 over the first 4 quarters"
""" + "".join(
    f"""
[series.{name}]
file = "pentland.csv"
frequency = "{frequency}"
where = {{ code = "{name}" }}
columns = {{ period = "date", known_from = "published" }}
{more}"""
    for name, frequency, more in (
        ("volume", "quarterly", ""),
        ("pay", "quarterly", ""),
        ("basket", "monthly", ""),
        ("idle", "monthly", "scale = 100\nbounds = [0, 100]\n"),
        ("loans", "quarterly", ""),
    )
)


def one_variable(folder, seed=1):
    """Solitaria: `harvest`, and every default. Returns the declaration's path."""
    rng = np.random.default_rng(seed)
    rows = _vintages(_index(_cycle(rng, QUARTERS, 2.5, 0.5, 2), 4), 0.1, rng)
    return _write(folder, "solitaria", ONE, rows)


def five_variables(folder, seed=5):
    """Pentland: `output`, `wages`, `prices`, `idle` and `loan_rate`. Returns the same."""
    rng = np.random.default_rng(seed)
    output = _cycle(rng, QUARTERS, 2, 0.5, 2)
    slack = np.repeat(2 - output.to_numpy(), 3)
    series = {
        "volume": (_index(output, 4), 0.1),
        "pay": (_index(_cycle(rng, QUARTERS, 3, 0.6, 1) + 0.3 * output, 4), 0.1),
        "basket": (_index(_cycle(rng, MONTHS, 3, 0.7, 1.5) - 0.2 * slack, 12), 0.02),
        "idle": ((_cycle(rng, MONTHS, 7, 0.97, 0.15) + 0.05 * slack) / 100, 0.0003),
        "loans": (_cycle(rng, QUARTERS, 5, 0.9, 0.4), 0.02),
    }
    rows = pd.concat(_vintages(*made, rng).assign(code=name) for name, made in series.items())
    rows = rows.rename(columns={"period": "date", "known_from": "published"})
    return _write(folder, "pentland", FIVE, rows)


def _cycle(rng, periods, mean, persistence, spread):
    values = [0.0]
    for shock in spread * rng.standard_t(8, len(periods)):
        values.append(persistence * values[-1] + shock)
    return pd.Series(mean + np.array(values[1:]), periods)


def _index(rates, a_year):
    return 100 * np.exp(rates.cumsum() / (100 * a_year))


def _vintages(truth, noise, rng):
    """A table of changes: a first estimate of each period, and the truth with the next one."""
    periods = truth.index.to_timestamp()
    days = (truth.index + 1).to_timestamp() + pd.Timedelta(days=39)
    first = truth.to_numpy() + noise * rng.standard_normal(len(truth))
    rows = pd.DataFrame(
        {
            "period": [*periods, *periods[:-1]],
            "value": [*first, *truth.iloc[:-1]],
            "known_from": [*days, *days[1:]],
        }
    )
    rows["known_from"] = rows["known_from"].clip(lower=FIRST_VINTAGE)
    return rows.drop_duplicates(["period", "known_from"], keep="last").round({"value": 5})


def _write(folder, name, declaration, rows):
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    rows.to_csv(folder / f"{name}.csv", index=False)
    (folder / f"{name}.toml").write_text(declaration, encoding="utf-8")
    return folder / f"{name}.toml"


def with_survey_and_index(economy, seed=2):
    """The economy with a monthly index `stress`, and a survey `poll` that asks only about years.

    Returns it, and the two inputs' rows of vintages.
    """
    rng = np.random.default_rng(seed)

    def rows(series, periods, mean):
        table = {"series": series, "period": periods.to_timestamp(), "basis": "exact"}
        table["known_from"] = table["period"] + pd.Timedelta(days=35)
        return pd.DataFrame(table | {"value": _cycle(rng, periods, mean, 0.7, 0.3).to_numpy()})

    parts = [f"poll.{name}.average.{year}" for name in economy.names for year in (0, 1)]
    more = Series("stress", "stress", "monthly"), Series("poll", "the poll", "quarterly")
    economy = replace(
        economy,
        variables=tuple(replace(v, survey=f"poll.{v.name}") for v in economy.variables),
        series=economy.series + more,
        financial_index="stress",
    )
    poll = pd.concat(rows(part, QUARTERS, 3) for part in parts)
    return economy, {"stress": rows("stress", MONTHS, 0), "poll": poll}


def short_sheet(folder, count, quarters=60, more="", starts=(), ends=(), scales=(), seed=3):
    """Brevia: `count` related variables `v0`, `v1`, ... up to 2019Q4, with no vintages.

    The even ones are rates of growth, and the odd ones levels. `starts` and `ends` give the
    quarters that a variable lacks at either end, and `scales` a level's unit, by its number.
    `more` goes at the top of the declaration. The table also has a quarterly series `stress`.
    """
    rng, periods = np.random.default_rng(seed), QUARTERS[-quarters:]
    common = _cycle(rng, periods, 0, 0.5, 1)
    text = f'name = "Brevia"\nrecord_from = "{periods[4]}"\n{more}\n'
    series = {"stress": _cycle(rng, periods, 0, 0.5, 0.5) - common}
    for n in range(count):
        if n % 2:
            whole = (_cycle(rng, periods, 6, 0.9, 0.3) - 0.2 * common) * dict(scales).get(n, 1)
        else:
            whole = _index(_cycle(rng, periods, 2, 0.4, 1.5) + common, 4)
        series[f"s{n}"] = whole.iloc[dict(starts).get(n, 0) : quarters - dict(ends).get(n, 0)]
        measure, tail = ("level", "high") if n % 2 else ("log-change", "low")
        text += f'[variables.v{n}]\nseries = "s{n}"\nmeasure = "{measure}"\nbad_tail = "{tail}"\n'
    for name in series:
        text += f'[series.{name}]\nfile = "brevia.csv"\nfrequency = "quarterly"\n'
        text += f'where = {{ code = "{name}" }}\n'
    rows = pd.concat(series, names=["code", "period"]).rename("value").reset_index()
    return _write(folder, "brevia", text, rows)
