"""The part of a model's key that its attributes make."""

from inspect import getattr_static
from types import MemberDescriptorType

from macrorisk.errors import MacroriskError
from macrorisk.machine.hashing import is_machinery, key_of
from macrorisk.models.base import Model


def attribute_keys(model: Model) -> list[tuple[str, str]]:
    """A hash of each attribute, be it the instance's or its class's, as a table read at import is.

    Methods and members are left out: they are covered by the key of the code, and by their own.
    """
    keys = []
    for name in dir(model):
        value = getattr_static(model, name, None)
        if name in ("members", "extends") or (name not in vars(model) and _is_code(name, value)):
            continue
        if isinstance(value, MemberDescriptorType):
            value = getattr(model, name, None)
        try:
            keys.append((name, key_of(value)))
        except MacroriskError as error:
            raise MacroriskError(
                f"the attribute {name!r} of the model {model.name!r} cannot be part of its key,"
                f" as {error}; keep plain data there"
            ) from None
    return keys


def _is_code(name: str, value: object) -> bool:
    if isinstance(value, staticmethod):
        # Unless it was written in the class, it is how a class keeps a function as a setting.
        return getattr(value, "__qualname__", "").endswith(f".{name}")
    is_method = hasattr(value, "__get__") and not isinstance(value, MemberDescriptorType)
    return is_method or is_machinery(name)
