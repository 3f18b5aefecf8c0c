"""Paths tilted to a user's file of views."""

from dataclasses import replace

from macrorisk.densities.paths import Paths
from macrorisk.densities.statement import Statement
from macrorisk.errors import MacroriskError, Unavailable
from macrorisk.paths.path_tilting import Shares, tilt_paths
from macrorisk.paths.targets import Subject, require_open, subject_at
from macrorisk.scenarios.synthesis.scenario_set import ScenarioFile


def tilt_to_file(
    paths: Paths,
    file: ScenarioFile,
    compounded: bool = False,
    variance_share: Shares | None = None,
    target: str | None = None,
) -> Paths:
    """Tilt to all the rows of a file of views, as `reading.read_views` gives it."""
    views: dict[Subject, Statement] = {}
    for row in file.rows:
        if row.variable is None or row.target is None:
            raise file.error(row, "a view needs a variable and a target")
        quantity = subject_at(row.variable, row.target)
        if quantity in views:
            raise file.error(row, f"{quantity} is stated twice; put its figures in one row")
        try:
            require_open(paths, quantity)
        except Unavailable as reason:
            raise file.error(row, str(reason)) from None
        views[quantity] = row.statement
    try:
        tilted = tilt_paths(paths, views, compounded, variance_share, target)
    except MacroriskError as error:
        raise type(error)(f"{file.source}: the paths cannot be tilted to it: {error}") from None
    return replace(tilted, notes=tilted.notes + file.notes)
