"""The deployments that `macrorisk serve` registers."""

from typing import Any, cast

from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from macrorisk.economy.calendar import quarter_name, quarter_of
from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US

from ..storage.settings import today
from .backfill import backfill
from .choices import economy_flag
from .evaluate import evaluate
from .weekly import weekly

#: Friday at 18:00, after the morning's releases and the day's revisions.
WEEKLY = Cron("0 18 * * 5", timezone=US.timezone.key)


def deployments(
    name: str, data: str, store: str, models: str | None, economy: Economy = US
) -> list[RunnerDeployment]:
    # By default Prefect loads a flow from its file's path, which breaks its relative imports.
    shared: dict[str, Any] = {"name": name, "entrypoint_type": EntrypointType.MODULE_PATH}
    sources = {"data": data, "store": store, "models": models, "economy": economy_flag(economy)}
    # The flows' own window is that of the US.
    ends = map(quarter_name, (economy.record_from, quarter_of(today(economy))))
    window = {} if economy == US else dict(zip(("first_target", "last_target"), ends, strict=True))
    friday = Cron(str(WEEKLY.cron), timezone=economy.timezone.key)
    made = [
        weekly.to_deployment(**shared, parameters=sources, schedule=friday),
        backfill.to_deployment(**shared, parameters=sources | window),
        evaluate.to_deployment(**shared, parameters={"store": store} | window),
    ]
    return cast(list[RunnerDeployment], made)
