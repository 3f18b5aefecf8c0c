"""`macrorisk models`."""

from . import options
from .display.terminal import say, show


def models(models: options.Models = None) -> None:
    """Explain the models and their names.

    Example: macrorisk models --models 'spf-garch*-ccc'
    """
    from macrorisk.economy.reading import US
    from macrorisk.models.garch import names as garch
    from macrorisk.models.pools import names as pools
    from macrorisk.models.registry import get_model, model_names, select_models

    def describe(name: str) -> list[str]:
        parts = garch.NAMES.get(name)
        return [name, parts.description if parts else get_model(name).description]

    if models:
        show([["Model", "What it is"], *map(describe, select_models(models))], left=2)
        return
    say(f"The {len(garch.NAMES)} GARCH models of Schick and Opschoor (2026)", "bold")
    say("A name is a mean, then at most one part of each other kind, in this order.")
    kinds = {"Mean": garch.MEANS, "Predictor": garch.EXTRAS, "Errors": garch.JOINTS}
    rows = [
        [kind if place == 0 else "", part if kind == "Mean" else f"-{part}", meaning]
        for kind, parts in (kinds | {"Window": garch.WINDOWS}).items()
        for place, (part, meaning) in enumerate(parts.items())
    ]
    show([["Kind", "Part", "Meaning"], *rows], left=3)
    say("Without those parts, errors are independent normals and the window expands.")
    say("For example: spf-garch-ccc, ar-garch-nfci-mean-t, spf-garch-rolling.")
    if others := [name for name in model_names() if name not in garch.NAMES]:
        say()
        show([["Other models", "What it is"], *map(describe, others)], left=2)
    say()
    say(f"To pool any models, put each after a plus sign: {pools.EXAMPLE}.")
    say(f"Rules: {', '.join(pools.RULES)}. Then -beta or -empirical, and a window such as -20q.")
    say(f"Default: {', '.join(US.models)}.")
    say("--models takes names, patterns such as 'spf-*-ccc', default and all.")
