"""The regime-switching models' names."""

from macrorisk.models.pools.names import RULES
from macrorisk.models.regimes.views import MOST_REGIMES

#: The pools of every view known at the origin, and the rule that weighs them.
POOLED = {"msar" if rule == "score" else f"msar-{rule}": rule for rule in RULES}
#: One vague view alone, and its number of regimes.
SINGLE = {f"msar-{regimes}": regimes for regimes in range(1, MOST_REGIMES + 1)}
NAMES = (*sorted(POOLED), *SINGLE)
#: The settings that only the pools read, and what to say if a run has one but none of the pools.
SETTINGS = "views", "only_views"
UNREAD = "views are for the regime-switching model; add msar to --models"
