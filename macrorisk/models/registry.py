"""Every model, by name. A model's code is imported only when it is asked for."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from importlib.metadata import entry_points
from pkgutil import resolve_name
from re import fullmatch
from typing import TYPE_CHECKING

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.models.garch import names as garch
from macrorisk.models.pools import names as pools
from macrorisk.models.regimes import names as regimes

if TYPE_CHECKING:
    from macrorisk.models.base import Model

ENTRY_POINT_GROUP = "macrorisk.models"
_POOL = "macrorisk.models.pools.named:named_pool"

#: For each name, a class or function that takes the name and returns the model.
BUILT_IN = {
    **dict.fromkeys(garch.NAMES, "macrorisk.models.garch.model:GarchModel"),
    "density-regression": "macrorisk.models.density_regression.model:DensityRegression",
    "gar": "macrorisk.models.gar.model:GrowthAtRisk",
    "zlb-dsge": "macrorisk.models.dsge.model:ZlbDsge",
    "house": "macrorisk.models.house.model:House",
    **dict.fromkeys(regimes.NAMES, "macrorisk.models.regimes.model:RegimeModel"),
    **dict.fromkeys(pools.READY_MADE, _POOL),
}
#: How the names of a family are made.
GUIDES = (garch.GUIDE, pools.GUIDE)
#: For each setting that has a flag, what to say if it is given and no model of the run reads it.
UNREAD: dict[str, str] = dict.fromkeys(regimes.SETTINGS, regimes.UNREAD)


@cache
def _plugins() -> dict[str, str]:
    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


def model_names() -> list[str]:
    return list(BUILT_IN | _plugins())


def select_models(
    wanted: str | Iterable[str], among: Iterable[str] | None = None, economy: Economy = US
) -> list[str]:
    """Expand names, patterns such as `spf-*-ccc`, `default` and `all`, separated by commas.

    A name such as `pool-score+ar-garch+spf-*-ccc` is one pool, of the models after its plus signs.
    """
    known = model_names() if among is None else list(among)
    words = (wanted if isinstance(wanted, str) else ",".join(wanted)).lower().split(",")
    chosen: list[str] = []
    for word in filter(None, map(str.strip, words)):
        if word == "default":
            found = [name for name in _default_models(economy) if among is None or name in known]
        else:
            found = [name for name in known if word == "all" or fnmatchcase(name, word)]
        if not found and ("+" in word or (among is None and word.startswith("pool-"))):
            word = _pool_name(word)
            found = [word] if among is None or word in known else []
        if not found:
            close = get_close_matches(word, known, n=1)
            hint = f"did you mean {close[0]}?" if close else "`macrorisk models` lists them"
            place = "is known" if among is None else "has scores in the store"
            raise MacroriskError(f"no model {word!r} {place}; {hint}")
        chosen += found
    if not chosen:
        raise MacroriskError("the list of models is empty; `macrorisk models` lists them")
    return list(dict.fromkeys(chosen))


def _default_models(economy: Economy) -> list[str]:
    names = {}
    for key, words in (("models", economy.models), ("default_leader", [economy.default_leader])):
        try:
            names[key] = select_models(words)
        except MacroriskError as error:
            raise economy.error(key, str(error)) from None
    return names["models"]


def _pool_name(word: str) -> str:
    """The name with each pattern among its members spelled out."""
    head, *members = (part.strip() for part in word.split("+"))
    name = "+".join([head, *(select_models(members) if members and all(members) else members)])
    pools.parse(name)
    return name


def get_model(name: str, economy: Economy = US) -> "Model":
    """The model of that name as it runs in the economy, or `Unavailable` with what it lacks."""
    from macrorisk.models.variants import bound

    return bound(load_model(name), economy)


def model_settings() -> Iterator[str]:
    """The settings that models read. Loading takes time, so plug-ins come first."""
    return (name for model in reversed(model_names()) for name in load_model(model).setting_names)


def risk_explainer(economy: Economy) -> str | None:
    """A built-in model that is made to explain risk, and runs in the economy."""
    for name in BUILT_IN:
        with suppress(Unavailable):
            if get_model(name, economy).explains_risk:
                return name
    return None


@cache
def load_model(name: str) -> "Model":
    """One of ours, or a user's from the entry-point group, before it is fitted to an economy."""
    from macrorisk.models.base import Model, require_declarations

    if name not in _plugins():
        if name not in BUILT_IN and select_models([name]) != [name]:
            raise MacroriskError(f"{name!r} is not the exact name of one model")
        return resolve_name(BUILT_IN.get(name, _POOL))(name)
    place = f"the model {name!r} from {_plugins()[name]}"
    if name in BUILT_IN or not fullmatch(r"[a-z0-9][a-z0-9._-]{0,79}", name):
        raise MacroriskError(f"{place} needs a new name, of small letters, digits and hyphens")
    try:
        found = resolve_name(_plugins()[name])
        model = found if isinstance(found, Model) else found()
    except Exception as error:
        raise MacroriskError(f"{place} could not be loaded: {error!r}") from error
    if not isinstance(model, Model) or getattr(model, "name", None) != name:
        raise MacroriskError(f"{place} must be a macrorisk.Model whose name is {name!r}")
    return require_declarations(model)
