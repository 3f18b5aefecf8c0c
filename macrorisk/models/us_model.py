"""What a model needs if its equations or priors were made for the United States."""

from collections.abc import Iterable

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.models.base import Model, lacks
from macrorisk.models.variants import AnyModel, changed
from macrorisk.words import listed

_ELSEWHERE = {
    "the SPF median": "the survey",
    " (NFCI)": "",
    "the NFCI": "financial conditions",
}


class UsModel(Model):
    """It runs only where its variables and inputs are the US's own, whatever they are called."""

    def for_economy(self, economy: Economy) -> Model:
        if unlike := unlike_us(self.variables, self.inputs, economy):
            raise lacks(self, economy, f"US data on {listed(unlike)}")
        return super().for_economy(economy)


def without_us_sources(model: AnyModel, economy: Economy) -> AnyModel:
    """In another economy, a model that neither reads nor names the US's survey and index."""
    if economy == US:
        return model
    description = model.description
    for words, others in _ELSEWHERE.items():
        description = description.replace(words, others)
    inputs = tuple(name for name in model.inputs if name not in ("spf", US.financial_index))
    return changed(model, description=description, inputs=inputs)


def unlike_us(variables: Iterable[str], inputs: Iterable[str], economy: Economy) -> list[str]:
    """Those of the variables and inputs that the economy lacks, or defines otherwise."""
    ours, theirs = (
        {v.name: (v.series, v.measure, v.survey) for v in each.variables} for each in (US, economy)
    )
    unlike = [name for name in variables if ours.get(name) != theirs.get(name)]
    return unlike + [name for name in inputs if US.input_of(name) != economy.input_of(name)]
