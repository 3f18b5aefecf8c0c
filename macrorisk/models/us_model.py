"""What a model needs if its equations or priors were made for the United States."""

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.models.base import Model, lacks
from macrorisk.words import listed


class UsModel(Model):
    """It runs only where its variables and inputs are the US's own, whatever they are called."""

    def for_economy(self, economy: Economy) -> Model:
        ours, theirs = (
            {v.name: (v.series, v.measure, v.survey) for v in each.variables}
            for each in (US, economy)
        )
        unlike = [name for name in self.variables if ours.get(name) != theirs.get(name)]
        unlike += [name for name in self.inputs if US.input_of(name) != economy.input_of(name)]
        if unlike:
            raise lacks(self, economy, f"US data on {listed(unlike)}")
        return super().for_economy(economy)
