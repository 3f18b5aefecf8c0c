"""The deployments that `macrorisk serve` registers."""

from typing import Any, cast

from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from macrorisk.economy.reading import US

from .backfill import backfill
from .evaluate import evaluate
from .weekly import weekly

#: Friday at 18:00, after the morning's releases and the day's revisions.
WEEKLY = Cron("0 18 * * 5", timezone=US.timezone.key)


def deployments(name: str, data: str, store: str, models: str | None) -> list[RunnerDeployment]:
    # By default Prefect loads a flow from its file's path, which breaks its relative imports.
    shared: dict[str, Any] = {"name": name, "entrypoint_type": EntrypointType.MODULE_PATH}
    sources = {"data": data, "store": store, "models": models}
    made = [
        weekly.to_deployment(**shared, parameters=sources, schedule=WEEKLY),
        backfill.to_deployment(**shared, parameters=sources),
        evaluate.to_deployment(**shared, parameters={"store": store}),
    ]
    return cast(list[RunnerDeployment], made)
