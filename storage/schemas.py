"""The store's tables. Once released, a column is never renamed, retyped or removed."""

from dataclasses import dataclass

#: Raised whenever a store changes in a way that an older release would misread. A store gets the
#: oldest format that holds it: 1 for the US, and 2 for any other economy.
FORMAT = 2


@dataclass(frozen=True)
class Schema:
    description: str
    #: The columns that identify a row. Rows are stored and exported in their order.
    key: tuple[str, ...]


_FORECAST = ("model", "origin", "horizon", "variable")
_CELL = ("first_target", "last_target", "excluded", "week", "horizon", "variable", "model")

TABLES = {
    "forecasts": Schema("each density, with its mean, spread and quantiles", _FORECAST),
    "attempts": Schema("each forecast asked for, and why any was not made", _FORECAST),
    "scores": Schema("each forecast against its outcome", _FORECAST),
    "outcomes": Schema("the values that forecasts are scored on", ("variable", "target")),
    "confidence_set": Schema("the ranking, with the model confidence set", _CELL),
    "comparisons": Schema("Diebold-Mariano tests of each pair of models", (*_CELL, "against")),
    "unranked": Schema("the models left out of a ranking, and why", _CELL),
    "calibration": Schema("tests of the PITs", (*_CELL, "test")),
    "scenarios": Schema("marginal and conditional quantiles", (*_FORECAST, "scenario")),
    "synthesis": Schema("scenario weights", ("origin", "scenario_set", "scenario")),
    "events": Schema("the chance of a recession and other events", ("model", "origin", "event")),
    "bands": Schema("joint and pointwise bands of the paths", (*_FORECAST, "level")),
    "changes": Schema(
        "what moved the leader's figures since last week",
        ("model", "origin", "variable", "target", "figure", "cause"),
    ),
    "scenario_ranges": Schema("the range of the built-in scenarios in past forecasts", _FORECAST),
    "risks": Schema("risk measures, and the means of the tails", (*_FORECAST, "measure")),
    "risk_history": Schema("the balance of inflation risk over time", ("origin", "target")),
    "risk_drivers": Schema("inflation risk by its drivers", ("origin", "target", "group")),
    "freshness": Schema("each input's vintage at an origin", ("origin", "series")),
    "vintages": Schema(
        "each value, and the day from which it was known",
        ("series", "known_from", "period", "basis"),
    ),
    "raw_files": Schema("the publishers' files behind each input", ("input", "name", "fetched")),
}
