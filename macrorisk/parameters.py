"""Refuse an impossible parameter when its object is made, in one line that names it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NoReturn

import numpy as np

from macrorisk.errors import MacroriskError

_TRUSTED = ContextVar("trusted", default=False)


@contextmanager
def trusting() -> Iterator[None]:
    """Take densities as they are: what an earlier release stored must open, possible or not."""
    token = _TRUSTED.set(True)
    try:
        yield
    finally:
        _TRUSTED.reset(token)


def trusted() -> bool:
    return _TRUSTED.get()


def refuse(owner: Any, name: str, rule: str, value: Any) -> NoReturn:
    shown = " ".join(repr(value.item() if isinstance(value, np.generic) else value).split())
    raise MacroriskError(f"{type(owner).__name__}: {name} must be {rule}, not {shown[:60]}")


def require_kind(owner: Any, name: str, value: Any, kind: Any, rule: str) -> None:
    if not isinstance(value, kind):
        refuse(owner, name, rule, value)


def require_number(owner: Any, name: str, value: Any) -> None:
    if np.ndim(value) or not hasattr(type(value), "__float__") or isinstance(value, str):
        refuse(owner, name, "a number", value)


def require_quarter(owner: Any, name: str, value: Any) -> None:
    require_kind(owner, name, value, int | np.integer, "the integer 4 * year + (quarter - 1)")


def numbers(owner: Any, name: str) -> Any:
    """A frozen owner's number or array. A list is replaced by an array, and so is returned."""
    value = getattr(owner, name)
    if isinstance(value, float | int):
        return float(value)  # NumPy's own floats are slow to compare.
    try:
        given = np.asarray(value)
        array = given.astype(float, copy=False) if given.dtype.kind in "fiubO" else None
    except (TypeError, ValueError):
        array = None
    if array is None or value is None:
        refuse(owner, name, "a number or an array of numbers", value)
    if isinstance(value, list | tuple):
        object.__setattr__(owner, name, array)
    return array


def require_between(owner: Any, **ranges: tuple[float, float]) -> None:
    """Each named number, or each entry of arrays that broadcast, lies strictly within its range."""
    shapes = {}
    for name, (low, high) in ranges.items():
        value = numbers(owner, name)
        inside = (value > low) & (value < high)
        if inside is True:
            continue
        if not np.all(inside):
            above = f" above {low:g}" * (low > -math.inf)
            rule = (
                f"a finite number{above}" if high == math.inf else f"between {low:g} and {high:g}"
            )
            refuse(owner, name, rule, np.asarray(value)[~np.asarray(inside)][0])
        shapes[name] = np.shape(value)
    if len(set(shapes.values()) - {()}) > 1:
        try:
            np.broadcast_shapes(*shapes.values())
        except ValueError:
            refuse(owner, " and ".join(shapes), "of shapes that broadcast", list(shapes.values()))
