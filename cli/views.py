"""`macrorisk views`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .display.terminal import say, show


def views(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...",
            help="A file of views, or a folder with a year's stress-test tables. Default: show "
            "the built-in views.",
            show_default=False,
        ),
    ] = None,
    sheet: options.Sheet = None,
) -> None:
    """Check views for the msar model, and show the regimes that they imply.

    Example: macrorisk views examples/regime-views.csv
    """
    from datetime import date

    from macrorisk.models.regimes.views import BUILT_IN

    chosen, paths = BUILT_IN, options.on_sheet(sheet, *paths or ())
    if paths:
        from macrorisk.models.regimes.reading import read_views

        chosen = read_views(paths)
    rows = [
        [
            view.name,
            "always" if view.known_from == date.min else view.known_from.isoformat(),
            *(", ".join(f"{x:zg}" for x in each) for each in (view.growth, view.prior.intercepts)),
            ", ".join(f"{x:g}" for x in dict.fromkeys(view.intercept_variance)),
            *(f"{view.persistence:g}", f"{view.slope_variance:g}"),
        ]
        for view in chosen
    ]
    header = ["View", "Known from", "Growth by regime (% a year)", "Intercepts"]
    show([[*header, "Intercept variance", "Persistence", "Slope variance"], *rows], left=5)
    say("These are priors. To add views to the built-in ones: weekly --models msar --views PATH")
