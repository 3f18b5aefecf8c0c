"""Commits that race. Each run here started before the other had finished."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from macrorisk.errors import MacroriskError
from macrorisk.storage.commit import commit
from macrorisk.storage.keys import key_of
from macrorisk.storage.runs import Run, head, read_table, run_numbers
from macrorisk.storage.store import Artifact, Store
from support.tables import whole_rows


@pytest.fixture
def place(tmp_path):
    store = Store(str(tmp_path))
    store.create(simulated=True)
    return store


def forecasts(store, **keys):
    """The three tables of one part, with the given key and target at each origin."""
    marks = list(keys.values())
    return {
        (table, "m/01"): store.write(
            Artifact(table, key_of(repr(keys))),
            whole_rows(table, origin=list(keys), key=marks, target=marks),
        )
        for table in ("forecasts", "attempts", "scores")
    }


def test_each_keeps_what_it_made_and_neither_brings_back_an_old_forecast(place):
    base = commit(place, Run(), forecasts(place, a="old", b="old"), Run())
    commit(place, base, forecasts(place, a="first", b="old", c="first"), Run())
    last = commit(place, base, forecasts(place, a="old", b="second", d="second"), Run())
    for table in ("forecasts", "attempts", "scores"):
        assert read_table(place, last, table)["target"].tolist() == ["first", "second"] * 2
    assert last.artifact("forecasts", "m/01").key == last.artifact("attempts", "m/01").key


def test_many_at_once_each_get_a_number_and_lose_nothing(place):
    parts = [forecasts(place, **{f"day{n}": "new"}) for n in range(8)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda made: commit(place, Run(), made, Run()), parts))
    assert run_numbers(place) == list(range(1, 9))
    assert len(read_table(place, head(place), "forecasts")) == 8


def test_a_run_for_an_earlier_day_takes_back_no_outcome(place):
    def outcomes(count):
        rows = whole_rows("outcomes", target=[f"2000Q{n + 1}" for n in range(count)])
        return {("outcomes", "all"): place.write(Artifact("outcomes", key_of(count)), rows)}

    commit(place, Run(), outcomes(3), Run())
    assert len(read_table(place, commit(place, Run(), outcomes(2), Run()), "outcomes")) == 3


def test_a_run_whose_file_was_pruned_meanwhile_is_not_published(place):
    parts = forecasts(place, a="new")
    place.files.delete(parts["scores", "m/01"].path)
    with pytest.raises(MacroriskError, match="deleted or damaged during the run"):
        commit(place, Run(), parts, Run())
    assert run_numbers(place) == []
