"""The rows of the `events` and `bands` tables, for every model that forecast on a day."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from macrorisk.densities.paths import Paths
from macrorisk.economy.calendar import parse_quarter
from macrorisk.errors import Unavailable
from macrorisk.forecasting.running import describe
from macrorisk.paths.bands import bands
from macrorisk.paths.events import events_without, standard_events
from macrorisk.realtime.information import InformationSet
from macrorisk.tables.schemas import TABLES
from macrorisk.words import listed


@dataclass(frozen=True)
class PathTables:
    events: pd.DataFrame
    bands: pd.DataFrame
    #: A sentence for each cause of a missing row.
    warnings: tuple[str, ...]
    #: The models whose paths broke, as opposed to lacking data.
    failed: tuple[str, ...]


def path_tables(
    info: InformationSet, models: Iterable[str], paths_of: Callable[[str], Paths]
) -> PathTables:
    """One model's failure is recorded, and the others go on."""
    origin, week, defined = info.origin.isoformat(), info.week, dict(info.economy.events)
    events, ranges, failed = [], [], []
    # A variable that is too old has its one warning.
    due = events_without(info.economy, info.too_old)
    missing: dict[tuple[str, str], list[str]] = defaultdict(list)
    for model in sorted(models):
        try:
            paths = paths_of(model)
        except Unavailable as reason:
            missing["Left out: events and bands", str(reason)].append(model)
            continue
        except Exception as error:
            missing["Failed: events and bands", describe(error)].append(model)
            failed.append(model)
            continue
        chances, left_out = standard_events(paths)
        left_out = {name: reason for name, reason in left_out.items() if name in due}
        events += [
            (model, origin, name, week, found.probability, found.error, len(paths), defined[name])
            for name, found in sorted(chances.items())
        ]
        for reason in dict.fromkeys(left_out.values()):
            names = listed(name for name in left_out if left_out[name] == reason)
            missing[f"Left out: the chance of {names}", reason].append(model)
        ranges += [
            row | {"model": model, "horizon": parse_quarter(row["target"]) - info.quarter}
            for row in bands(paths).assign(origin=origin, week=week).to_dict("records")
        ]
    return PathTables(
        TABLES["events"].frame(events),
        TABLES["bands"].frame(ranges).sort_values(list(TABLES["bands"].key), ignore_index=True),
        tuple(f"{what} from {listed(who)}: {why}." for (what, why), who in missing.items()),
        tuple(failed),
    )
