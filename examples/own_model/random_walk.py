"""A model of your own. Install it with `pip install ./examples/own_model`."""

import numpy as np

from macrorisk import CopulaJoint, Forecast, InformationSet, Model, StudentT, Unavailable

QUARTERS = 40


class RandomWalk(Model):
    name = "random-walk"
    description = "the last quarter known, with the spread of the last ten years' changes"
    inputs = ("gdp", "unemployment")

    def forecast(self, info: InformationSet, horizon: int) -> Forecast:
        marginals = {}
        for variable in self.variables:
            history = info.history(variable)  # As published by info.origin, and no later.
            steps = info.quarter + horizon - history.last
            changes = (history.values[steps:] - history.values[:-steps])[-QUARTERS:]
            if len(changes) < QUARTERS:
                raise Unavailable(f"{variable} has fewer than {QUARTERS} past changes")
            marginals[variable] = StudentT(history.values[-1], np.sqrt(np.mean(changes**2)), df=6)
        return Forecast(marginals, joint=CopulaJoint(marginals, correlation=np.eye(3)))
