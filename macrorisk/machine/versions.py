"""Whether what is installed is what macrorisk requires. It imports none of it."""

import platform
from importlib.metadata import PackageNotFoundError, requires, version

from packaging.requirements import Requirement

from macrorisk.errors import MacroriskError


def installed_versions() -> str:
    """The versions in one line. Raises `MacroriskError` if one is missing or out of range."""
    found, faults = [], {}
    for needed in map(Requirement, requires("macrorisk") or ()):
        if needed.marker and not needed.marker.evaluate({"extra": ""}):
            continue
        try:
            held = version(needed.name)
            found.append(f"{needed.name} {held}")
        except PackageNotFoundError:
            held = None
        if held is None or not needed.specifier.contains(held, prereleases=True):
            faults[f'"{needed.name}{needed.specifier}"'] = f"{needed.name} is {held or 'missing'}"
    ours = (
        f"macrorisk {version('macrorisk')}, Python {platform.python_version()},"
        f" {platform.system()} {platform.machine()}"
    )
    if faults:
        causes = ", ".join(faults.values())
        raise MacroriskError(f"{ours}: {causes}; run pip install {' '.join(faults)}")
    return f"{ours}; {', '.join(found)}"
