"""The model of Akram, Binning and Maih (2016, appendix A), linearised in each regime.

Variables and their lags are log deviations from the present regime's steady state. A prime is
next quarter's expectation, `trend = exp(steady growth)` and `h = habit / trend`.

    demand  = demand_persistence * demand(-1) + demand_sd * e
    policy  = policy_persistence * policy(-1) + policy_sd * e
    utility = demand - risk_aversion / (1 - h) * (output - h * output(-1) + h * productivity)
    utility = utility' + rate - inflation'
    inflation - indexation * inflation(-1) = discount * (inflation' - indexation * inflation)
        + slope * (labour_curvature * output - utility - subsidy_sd * e)
    shadow  = rate_smoothing * shadow(-1) + policy + (1 - rate_smoothing)
        * (inflation_response * inflation + growth_response * (output - output(-1)))
    rate    = shadow in the normal regime, and FLOOR_SD / FLOOR * e at the lower bound
    growth  = output - output(-1) + productivity,  productivity = productivity_sd * e

`utility` is marginal utility, and `output` and `growth` are per head.
"""

import math

import numpy as np

from macrorisk.arrays import Floats
from macrorisk.models.dsge.switching import NoStableSolution, Solution, System, solve

REGIMES = ("normal", "lower-bound")
NORMAL, BOUND = range(2)
SHOCKS = ("demand", "policy", "productivity", "subsidy", "floor")
DEMAND, POLICY, PRODUCTIVITY, UTILITY, OUTPUT, INFLATION, SHADOW, RATE, GROWTH = range(9)
OBSERVED = (GROWTH, INFLATION, RATE)

PATIENCE, ELASTICITY = 0.9985, 6.0
#: By regime, a quarter's steady log growth per head and gross inflation.
STEADY_GROWTH, STEADY_INFLATION = (0.0046, 0.0029), (1.0055, 1.0046)
#: The gross quarterly rate at the bound, 0.14% a year. The paper gives none, and with 1 the
#: filter does not find the bound in 2009 to 2015.
FLOOR, FLOOR_SD = 1.00035, 1e-4


def solution_at(values: Floats) -> Solution:
    """Raises `NoStableSolution`. `values` are in the order of `parameters.NAMES`."""
    return solve(system_at(values))


def system_at(values: Floats) -> System:
    """Each variable's equation is the row of the same number."""
    habit, risk_aversion, labour_curvature, price_cost, *others = values.tolist()
    inflation_response, growth_response, indexation, rate_smoothing, *others = others
    policy_persistence, demand_persistence, *others = others
    policy_sd, demand_sd, productivity_sd, subsidy_sd, entry_chance, exit_chance = others
    if not (price_cost > 0 and risk_aversion + labour_curvature > 0 and habit < 1):
        raise NoStableSolution(
            "a steady state needs price_cost and risk_aversion + labour_curvature above 0,"
            " and habit below 1"
        )
    leads, currents, lags = np.zeros((3, 2, 9, 9))
    shocks, steady = np.zeros((2, 9, len(SHOCKS))), np.zeros((2, 9))
    for regime in NORMAL, BOUND:
        lead, now, lag, shock = leads[regime], currents[regime], lags[regime], shocks[regime]
        trend, prices = math.exp(STEADY_GROWTH[regime]), STEADY_INFLATION[regime]
        rate = prices * trend / PATIENCE if regime == NORMAL else FLOOR
        # At the bound, households are just so much more patient that the floor clears the market.
        discount, h = prices * trend / rate, habit / trend
        curvature, slope = risk_aversion / (1 - h), (ELASTICITY - 1) / (price_cost * prices**2)
        reaction = 1 - rate_smoothing

        now.flat[::10] = 1
        lag[DEMAND, DEMAND], shock[DEMAND, 0] = -demand_persistence, -demand_sd
        lag[POLICY, POLICY], shock[POLICY, 1] = -policy_persistence, -policy_sd
        shock[PRODUCTIVITY, 2] = -productivity_sd

        now[OUTPUT, OUTPUT], now[OUTPUT, UTILITY], now[OUTPUT, DEMAND] = curvature, 1, -1
        now[OUTPUT, PRODUCTIVITY], lag[OUTPUT, OUTPUT] = curvature * h, -curvature * h

        lead[UTILITY, UTILITY], lead[UTILITY, INFLATION], now[UTILITY, RATE] = -1, 1, -1

        lead[INFLATION, INFLATION], lag[INFLATION, INFLATION] = -discount, -indexation
        now[INFLATION, INFLATION] += discount * indexation
        now[INFLATION, OUTPUT], now[INFLATION, UTILITY] = -slope * labour_curvature, slope
        shock[INFLATION, 3] = slope * subsidy_sd

        now[SHADOW, POLICY], now[SHADOW, INFLATION] = -1, -reaction * inflation_response
        now[SHADOW, OUTPUT] = -reaction * growth_response
        lag[SHADOW, OUTPUT], lag[SHADOW, SHADOW] = reaction * growth_response, -rate_smoothing

        if regime == NORMAL:
            now[RATE, SHADOW] = -1
        else:
            shock[RATE, 4] = -FLOOR_SD / FLOOR

        now[GROWTH, OUTPUT], now[GROWTH, PRODUCTIVITY], lag[GROWTH, OUTPUT] = -1, -1, 1

        # From `output^labour_curvature = utility`, leaving out a constant that regimes share.
        output = -risk_aversion / (risk_aversion + labour_curvature) * math.log(1 - h)
        level = steady[regime]
        level[OUTPUT], level[UTILITY] = output, labour_curvature * output
        level[GROWTH], level[INFLATION] = STEADY_GROWTH[regime], math.log(prices)
        level[SHADOW] = level[RATE] = math.log(rate)
    transition = np.array([[1 - entry_chance, entry_chance], [exit_chance, 1 - exit_chance]])
    return System(leads, currents, lags, shocks, steady, transition)
