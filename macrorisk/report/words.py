"""Figures, names and terms as the report spells them."""

from datetime import date

from macrorisk.economy.released import AT_RISK
from macrorisk.tables.schemas import QUANTILES

NAMES = {"growth": "GDP growth", "inflation": "inflation", "unemployment": "unemployment"}
SERIES = {
    "growth": "Real GDP growth",
    "inflation": "Inflation in the GDP price index",
    "unemployment": "The unemployment rate",
}
UNITS = {"growth": "Percent, annualised", "inflation": "Percent, annualised"}
UNITS |= {"unemployment": "Percent"}
#: The column of `forecasts` that holds each variable's at-risk figure.
TAIL = {v: next(q for q in QUANTILES if QUANTILES[q] == level) for v, level in AT_RISK.items()}

GLOSSARY = {
    "Growth-at-Risk": "The rate that growth falls below with a chance of 1 in 20.",
    "Inflation- and Unemployment-at-Risk": "The rates that they exceed with a chance of 1 in 20.",
    "Recession": "Here, real GDP falling twice in a row within this quarter and the next three.",
    "pp": "Percentage points.",
    "Annualised": "400 times a quarter's log change: its pace, were it kept up for a year.",
    "Median": "The outcome is as likely to lie above it as below.",
    "Pointwise band": "Holds one variable in one quarter with the stated chance.",
    "Joint band": "Holds every variable in every quarter at once with that chance, so it is wider.",
    "SPF": "The Survey of Professional Forecasters. Its consensus is the median answer.",
    "Shapley split": "Each release gets its effect, averaged over every order of arrival.",
    "Calendar": "The effect of moving the date on by a week, before any new release is read.",
    "Density": "A curve that is higher where outcomes are more likely. The area under it is 1.",
    "Marginal": "The forecast as it stands, with nothing assumed about the other variables.",
    "Conditional": "The forecast if the other variables turn out as a scenario says.",
    "Reference": "The statistical forecast against which the scenarios are weighed.",
    "Baseline": "The central projection, from which each scenario departs.",
    "Backstop": "A wide scenario, added to catch the risk that the others miss.",
    "Synthesis": "The mix of the baseline and the scenarios that comes closest to the reference.",
    "EMR": "Expected misclassification rate: 0.5 if two densities are the same, and 0 at worst.",
    "Uncovered risk": "100% less the ESS (effective sample size), itself 100% in a perfect match.",
    "P15, P50, P85": "The values that the outcome stays below with chances of 15%, 50% and 85%.",
    "p-value": "The chance of evidence this strong if there were in truth no difference or flaw.",
    "Log score": "Minus the log of the density that a forecast gave the outcome. Lower is better.",
    "Joint score": "The log score of growth, inflation and unemployment taken together.",
    "Confidence set": "The models that the record cannot tell from the best, at 90% confidence.",
    "PIT": "The chance that a forecast gave to values below the outcome.",
    "Calibrated": "Outcomes fall in each range as often as the forecasts said: PITs spread evenly.",
    "Real-time": "Made only from figures as they had been published by the day of the forecast.",
    "Vintage": "A series as it stood on one day, before later revisions.",
    "NFCI": "The Chicago Fed's National Financial Conditions Index.",
}


def terms(*names: str) -> list[tuple[str, str]]:
    return [(name, GLOSSARY[name]) for name in names]


def number(value: float, digits: int = 1, signed: bool = False) -> str:
    """With a true minus, and no sign on zero."""
    sign = "+" if signed and round(value, digits) > 0 else ""
    return sign + f"{value:z.{digits}f}".replace("-", "−")


def percent(value: float) -> str:
    return f"{number(value)}%"


def at_risk(variable: str) -> str:
    return f"{variable.capitalize()}-at-Risk"


def long_date(day: date | str) -> str:
    day = date.fromisoformat(day) if isinstance(day, str) else day
    return f"{day.day} {day:%B %Y}"


def ahead(horizon: int) -> str:
    names = {0: "for the current quarter", 1: "one quarter ahead"}
    return names.get(horizon, f"{horizon} quarters ahead")


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
