"""One hash for the values that results depend on: of their content, and the same in any process.

Neither `repr` nor a pickle will do. The first abbreviates and shows addresses, and the second
depends on a set's order, on the layout of memory, and on no function's code.
"""

import copyreg
import hashlib
import sys
from collections.abc import Iterator
from datetime import date
from functools import cache, cached_property, partial
from pathlib import PurePath
from types import CellType, CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import MacroriskError

#: 128 bits: far beyond any chance of a collision, and short enough for Windows paths.
LENGTH = 32

_SPELLED_OUT = {type(None), bool, int, float, complex, str, bytes, date}


def key_of(*parts: Any) -> str:
    """Hash any values. Raises `MacroriskError` for one with no content, such as an open file.

    Seeds derive from the keys of numbers, strings, arrays and tuples, so those never change.
    """
    try:
        return _digest(parts, ())
    except RecursionError:
        raise MacroriskError("a value is nested too deeply to be hashed") from None


def _digest(value: Any, within: tuple[int, ...]) -> str:
    return hashlib.sha256(b"".join(_chunks(value, within))).hexdigest()[:LENGTH]


def _chunks(value: Any, within: tuple[int, ...]) -> Iterator[bytes]:
    """`within` identifies the values that hold this one, which it may hold in turn."""
    kind = type(value)
    if kind in _SPELLED_OUT or isinstance(value, np.generic):
        yield repr(value).encode() + b","
    elif kind is np.ndarray and not value.dtype.hasobject:
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif id(value) in within:
        yield f"^{within.index(id(value))},".encode()
    elif kind in (tuple, list):
        yield b"("
        within = (*within, id(value))
        for part in value:
            yield from _chunks(part, within)
        yield b")"
    else:
        within = (*within, id(value))
        yield f"<{kind.__name__}>".encode()
        if isinstance(value, set | frozenset):
            yield from _chunks(sorted(_digest(part, within) for part in value), within)
        else:
            yield from _chunks(_content(value), within)


def _content(value: Any) -> Any:
    """Simpler values that say all about this one."""
    match value:
        case dict() | MappingProxyType() if type(value) in (dict, MappingProxyType):
            return list(value.items())
        case np.ndarray():
            mask = np.ma.getmaskarray(value) if np.ma.isMaskedArray(value) else None
            return value.shape, value.tolist() if value.dtype.hasobject else np.asarray(value), mask
        case pd.DataFrame():
            return value.columns, value.index, [_cells(c) for _, c in value.items()], value.attrs
        case pd.Series():
            return value.name, value.index, _cells(value), value.attrs
        case pd.Index():
            return list(value.names), _cells(value)
        case ModuleType():
            return value.__name__
        case type():
            return _of_class(value)
        case FunctionType():
            return _of_function(value)
        case CodeType():
            signature = value.co_argcount, value.co_kwonlyargcount, value.co_varnames
            return signature, value.co_code, value.co_consts, value.co_names
        case CellType():
            return [] if value == CellType() else [value.cell_contents]
        case MethodType():
            return value.__func__, value.__self__
        case partial():
            return value.func, value.args, value.keywords
        case property():
            return value.fget
        case cached_property():
            return value.func
        case staticmethod() | classmethod():
            return value.__func__
    if _is_library(type(value).__module__) and "__wrapped__" in getattr(value, "__dict__", ()):
        return value.__wrapped__  # A cached or compiled function.
    return _of_object(value)


def _cells(column: pd.Series | pd.Index) -> Any:
    kind = column.dtype
    if isinstance(kind, pd.CategoricalDtype):
        return kind.categories, kind.ordered, column.tolist()
    return column.to_numpy() if isinstance(kind, np.dtype) else (str(kind), column.tolist())


def _of_object(value: Any) -> Any:
    """What Python would copy it from."""
    reduce: Any = copyreg.dispatch_table.get(type(value))  # pyright: ignore
    try:
        recipe = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:
        raise MacroriskError(f"a value of type {type(value).__name__} cannot be hashed") from None
    if isinstance(recipe, str):
        return getattr(value, "__module__", None), recipe
    parts = [list(part) if isinstance(part, Iterator) else part for part in recipe]
    if type(value).__module__.startswith("scipy.stats") and parts[2:] and type(parts[2]) is dict:
        # A distribution holds NumPy's global generator, which every process seeds anew.
        parts[2] = {name: part for name, part in parts[2].items() if name != "_random_state"}
    return parts


def _of_class(kind: type) -> Any:
    if _is_library(kind.__module__):
        return kind.__module__, kind.__qualname__
    own = [
        (name, part)
        for name, part in vars(kind).items()
        if isinstance(part, FunctionType) or not is_machinery(name)
    ]
    return kind.__qualname__, kind.__bases__, own


def _of_function(function: FunctionType) -> Any:
    """A library's function is known by its name, and any other by its code and all that it uses."""
    home, code = function.__globals__.get("__name__"), function.__code__
    if not _is_library(home):
        scope = function.__globals__
        body = code, {name: scope[name] for name in sorted(_names(code)) if name in scope}
    elif "<" in code.co_qualname:
        body = home, code
    else:
        return home, code.co_qualname
    return body, function.__defaults__, function.__kwdefaults__, function.__closure__


def _names(code: CodeType) -> set[str]:
    inner = (_names(part) for part in code.co_consts if isinstance(part, CodeType))
    return {name for name in set(code.co_names).union(*inner) if not is_machinery(name)}


def is_machinery(name: str) -> bool:
    """Whether an attribute of this name is Python's own, such as `__doc__` or `_abc_impl`."""
    return name == "_abc_impl" or (name.startswith("_") and name.endswith("_"))


@cache
def _is_library(module: str | None) -> bool:
    """Whether a module is Python's, ours or an installed package's."""
    if (module or "").partition(".")[0] in {*sys.stdlib_module_names, "macrorisk"}:
        return True
    file = getattr(sys.modules.get(module or ""), "__file__", None) or ""
    return module != "__main__" and bool(
        {"site-packages", "dist-packages"} & {*PurePath(file).parts}
    )
