"""Which forecasts a job needs: the requests of a backfill, of a week, and of pools' members."""

from collections.abc import Iterable, Sequence
from datetime import date

from macrorisk.economy.calendar import (
    calendar_origin,
    quarter_name,
    quarter_of,
    week_of,
)
from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US
from macrorisk.errors import MacroriskError
from macrorisk.evaluation.window import Window
from macrorisk.forecasting.running import Request, member_origins
from macrorisk.models.base import Model
from macrorisk.realtime.information import Data
from macrorisk.realtime.outcomes import outcome_day


def require_data_on(data: Data, origin: date) -> None:
    """Stop unless every usual variable was known, and recent, on that day."""
    if origin < (first := data.economy.first_origin):
        raise MacroriskError(
            f"{origin} is outside the data: before {first} there are too few observations"
        )
    info = data.known_on(origin)
    try:
        for name in data.economy.usual:
            info.release(data.economy.variable(name).series)
    except MacroriskError as reason:
        newest = f"the newest release is of {data.newest_release}"
        raise MacroriskError(f"{origin} is outside the data: {reason} ({newest})") from None


def backfill_requests(
    models: Sequence[Model],
    targets: tuple[int, int],
    weeks: Iterable[int],
    horizons: Iterable[int],
    until: date,
) -> list[Request]:
    """The calendar's forecasts of those targets whose origins are no later than `until`."""
    origins = [
        (origin, horizon)
        for week in weeks
        for horizon in horizons
        for target in range(targets[0], targets[1] + 1)
        if (origin := calendar_origin(target - horizon, week)) <= until
    ]
    return [Request(m, origin, h) for m in models for origin, h in origins if h in m.horizons]


def require_backfill(requests: Sequence[Request], until: date, economy: Economy = US) -> None:
    if not requests:
        raise MacroriskError(
            f"there is nothing to backfill: the data end on {until}, and no model has an origin "
            "by then for those targets and horizons"
        )
    first = min(requests, key=lambda request: request.origin)
    if first.origin < economy.first_origin:
        earliest = quarter_of(economy.first_origin) + max(request.horizon for request in requests)
        raise MacroriskError(
            f"too few observations for a forecast made on {first.origin}: at these horizons "
            f"the first target is {quarter_name(earliest)}"
        )


def weekly_requests(models: Sequence[Model], as_of: date, economy: Economy = US) -> list[Request]:
    """Today's forecasts, and those of the same week in every quarter of the track record."""
    targets = economy.record_from, quarter_of(as_of) + max(economy.horizons)
    record = backfill_requests(models, targets, [week_of(as_of)], economy.horizons, as_of)
    today = [Request(model, as_of, horizon) for model in models for horizon in model.horizons]
    return list(dict.fromkeys(record + today))


def depth(model: Model) -> int:
    """0 for a model without members, and otherwise one more than its deepest member's."""
    return 1 + max(map(depth, model.members), default=-1)


def in_stages(requests: Iterable[Request]) -> list[list[Request]]:
    """Add what members must forecast, and split the whole so that members come before pools."""
    wanted = {(r.model.name, r.origin, r.horizon): r for r in requests}
    pending = [request for request in wanted.values() if request.model.members]
    while pending:
        pool, origin, horizon = pending.pop()
        for day in member_origins(pool, origin):
            for member in pool.members:
                if horizon in member.horizons and (member.name, day, horizon) not in wanted:
                    request = wanted[member.name, day, horizon] = Request(member, day, horizon)
                    pending += [request] if member.members else []
    depths = {model: depth(model) for model in {request.model for request in wanted.values()}}
    stages: list[list[Request]] = [[] for _ in range(max(depths.values(), default=-1) + 1)]
    for request in wanted.values():
        stages[depths[request.model]].append(request)
    return stages


def record_window(as_of: date, economy: Economy = US) -> Window | None:
    """The track record's targets, up to the last whose outcomes are all due by then."""
    last = quarter_of(as_of) - 1
    while any(outcome_day(name, last, economy) > as_of for name in economy.usual):
        last -= 1
    return (
        Window(economy.record_from, last, economy.exclude) if last >= economy.record_from else None
    )
