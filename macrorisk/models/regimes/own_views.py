"""Give a user's views to the models that pool views, however deep in other pools they are."""

from collections.abc import Iterable

from macrorisk.errors import MacroriskError
from macrorisk.models.base import Model
from macrorisk.models.regimes.model import RegimeModel
from macrorisk.models.regimes.names import UNREAD
from macrorisk.models.regimes.views import View
from macrorisk.models.variants import throughout


def with_views(models: Iterable[Model], views: tuple[View, ...], insist: bool) -> list[Model]:
    """With `insist`, it is an error if no model has a use for them."""

    def give(model: Model) -> Model:
        pools_views = isinstance(model, RegimeModel) and model.setting_names
        return RegimeModel(model.name, views) if pools_views else model

    given = throughout(models := list(models), give)
    if insist and given == models:
        raise MacroriskError(UNREAD)
    return given
