"""Give a user's views to the models that pool views, however deep in other pools they are."""

from collections.abc import Iterable
from functools import cache

from macrorisk.errors import MacroriskError
from macrorisk.models.base import Model
from macrorisk.models.pools.model import Pool
from macrorisk.models.regimes.model import RegimeModel
from macrorisk.models.regimes.names import POOLED
from macrorisk.models.regimes.views import View


def with_views(models: Iterable[Model], views: tuple[View, ...], insist: bool) -> list[Model]:
    """With `insist`, it is an error if no model has a use for them."""
    models = list(models)
    given = [_with_views(model, views) for model in models]
    if insist and given == models:
        raise MacroriskError("views are for the regime-switching model; add msar to --models")
    return given


# A model must be one object, whether it is asked for or is a member.
@cache
def _with_views(model: Model, views: tuple[View, ...]) -> Model:
    if isinstance(model, RegimeModel) and model.name in POOLED:
        return RegimeModel(model.name, views)
    if isinstance(model, Pool):
        members = tuple(_with_views(member, views) for member in model.members)
        return model if members == model.members else Pool(model.name, members, model.recipe)
    return model
