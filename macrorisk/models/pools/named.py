"""A pool from its name. Apart from `model`, whose key must not cover every registered model."""

from macrorisk.models.pools.model import Pool
from macrorisk.models.pools.names import parse
from macrorisk.models.registry import load_model


def named_pool(name: str) -> Pool:
    recipe, members = parse(name)
    return Pool(name, [load_model(member) for member in members], recipe)
