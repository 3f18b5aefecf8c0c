"""The events to which users attach alerts, and the report's link, as Prefect receives them."""

import shutil

import pytest

from macrorisk.storage.commit import commit
from macrorisk.storage.keys import key_of
from macrorisk.storage.runs import head
from macrorisk.storage.store import Artifact, Store
from support.operations import DAY, MODEL, api, until


def test_a_missing_input_and_a_large_move_are_announced(macrorisk, store, sample_folder):
    place, week_before = Store(str(store)), "1996-02-07"
    rows = place.read(head(place).artifact("scenarios", DAY))
    calmer = rows.assign(origin=week_before, q05=rows["q05"] + 1.25)
    parts = {("scenarios", week_before): place.write(Artifact("scenarios", key_of(1)), calmer)}
    commit(place, head(place), parts, head(place))
    data = macrorisk.folder / "data"
    shutil.copytree(sample_folder, data, ignore=shutil.ignore_patterns("NFCI*"))
    models = f"{MODEL},spf-garch-nfci-mean"
    macrorisk("weekly", "--as-of", DAY, "--models", models, "--data", data, "--store", store)

    def announced(name, resource):
        url = macrorisk.environment["PREFECT_API_URL"]
        run = {"id": [f"prefect.flow-run.{head(place).prefect_run}"]}
        wanted = {"event": {"name": [name]}, "resource": {"id": [resource]}, "related": run}
        [event] = until(lambda: api(url, "events/filter", filter=wanted)["events"], name)
        return event["payload"]

    assert "NFCI" in announced("macrorisk.data.stale", "macrorisk.input.nfci")["problem"]
    move = announced("macrorisk.growth-at-risk.moved", "macrorisk.growth-at-risk")
    assert (move["model"], move["target"], move["since"]) == (MODEL, "1996Q2", week_before)
    assert move["now"] - move["before"] == pytest.approx(-1.25)

    wanted = {"key": {"any_": ["report-simulated"]}}
    links = api(macrorisk.environment["PREFECT_API_URL"], "artifacts/filter", artifacts=wanted)
    assert any((store / head(place).report_path).as_uri() in link["data"] for link in links)
