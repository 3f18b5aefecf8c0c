"""What every task has in common."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.context import TaskRunContext

P = ParamSpec("P")
T = TypeVar("T")

#: The ids of the task runs that started in this process, so that it can wait for their records.
STARTED: set[str] = set()


def step(run_name: str) -> Callable[[Callable[P, T]], Task[P, T]]:
    """A Prefect task that leaves caching to the store, whose keys cover the code as well."""

    def decorate(function: Callable[P, T]) -> Task[P, T]:
        @wraps(function)
        def noted(*args: P.args, **kwargs: P.kwargs) -> T:
            if context := TaskRunContext.get():
                STARTED.add(str(context.task_run.id))
            return function(*args, **kwargs)

        name = function.__name__.replace("_", " ")
        options = task(
            name=name, task_run_name=run_name, cache_policy=NO_CACHE, persist_result=False
        )
        return options(noted)

    return decorate
