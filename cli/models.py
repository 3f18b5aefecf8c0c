"""`macrorisk models`."""

from . import options
from .display.terminal import say, show


def models(
    models: options.Models = None,
    economy: options.Economy = None,
) -> None:
    """Explain the models and their names.

    Example: macrorisk models --models 'spf-garch*-ccc'
    """
    from macrorisk.economy.reading import US
    from macrorisk.errors import Unavailable
    from macrorisk.models.guide import Guide
    from macrorisk.models.registry import GUIDES, get_model, load_model, model_names, select_models

    from ..storage.settings import economy_setting

    declared = economy_setting(economy)
    explained = {name: text for guide in GUIDES for name, text in guide.descriptions.items()}

    def describe(name: str) -> list[str]:
        if declared == US:
            return [name, explained.get(name) or load_model(name).description]
        try:
            return [name, get_model(name, declared).description]
        except Unavailable as reason:
            return [name, f"left out: {reason}"]

    def explain(guide: Guide) -> None:
        for place, block in enumerate(guide.blocks):
            if isinstance(block, str):
                say(block, "bold" if guide.descriptions and not place else "")
            else:
                show(block, left=len(block[0]))

    if models:
        chosen = select_models(models, economy=declared)
        show([["Model", "What it is"], *map(describe, chosen)], left=2)
        return
    for guide in (guide for guide in GUIDES if guide.descriptions):
        explain(guide)
        say()
    others = (name for name in model_names() if name not in explained)
    show([["Other models", "What it is"], *map(describe, others)], left=2)
    say()
    for guide in (guide for guide in GUIDES if not guide.descriptions):
        explain(guide)
    say(f"Default: {', '.join(declared.models)}.")
    say("--models takes names, patterns such as 'spf-*-ccc', default and all.")
