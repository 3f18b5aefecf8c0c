"""Every release opens the stores that earlier ones wrote. `stores/make.py` made them."""

import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from macrorisk.densities.codec import decode
from macrorisk.storage.exports import to_bytes
from macrorisk.storage.schemas import FORMAT
from macrorisk.storage.store import Store
from macrorisk.storage.upkeep import verify
from support.commands import contents, stored
from support.economies import five_variables

STORES = Path(__file__).parents[1] / "stores"


@pytest.fixture(params=range(1, FORMAT + 1))
def kept(request):
    return STORES / f"format-{request.param}"


def test_it_is_intact_and_each_table_exports_with_its_rows_and_columns(kept):
    checked, faults = verify(Store(str(kept)))
    assert checked > 20 and faults == []
    for table, shape in json.loads(kept.with_suffix(".json").read_text()).items():
        rows = pd.read_csv(io.BytesIO(to_bytes(stored(kept, table), "csv", table)))
        assert len(rows) == shape["rows"], table
        assert set(shape["columns"]) <= set(rows), table


def test_its_densities_are_rebuilt_as_they_were(kept):
    rows = stored(kept, "forecasts").iloc[::25]
    quantiles = [float(decode(text).ppf(0.05)) for text in rows["density"]]
    np.testing.assert_allclose(quantiles, rows["q05"], rtol=1e-9)


def test_plain_pandas_reads_it(kept):
    manifest = json.loads(max((kept / "runs").glob("*.json")).read_text())
    rows = pd.concat(pd.read_parquet(kept / path) for path in manifest["tables"]["scores"].values())
    assert sorted(rows["log_score"]) == sorted(stored(kept, "scores")["log_score"])


def test_it_is_small_and_names_no_folder(kept):
    files = contents(kept)
    assert sum(map(len, files.values())) < 600_000
    for name, content in files.items():
        assert not name.endswith(".json") or not re.search(rb'[" ](/|[A-Z]:\\)\w', content), name


def test_a_new_run_adds_to_it(inline, kept, sample_folder):
    store = shutil.copytree(kept, inline.folder / "store")
    year, variables, flags = {
        "format-1": (1997, 3, ["--models", "spf-garch", "--data", sample_folder]),
        "format-2": (
            2018,
            5,
            ["--models", "ar-garch", "--economy", five_variables(inline.folder / "data")],
        ),
    }[kept.name]
    span = ["--from", f"{year}Q1", "--to", f"{year}Q1", "--weeks", "1", "--horizons", "0"]
    inline("backfill", *span, *flags, "--store", store)
    assert "match their hashes" in inline("verify", "--store", store)
    before, after = stored(kept, "forecasts"), stored(store, "forecasts")
    new = after["origin"] == f"{year}-01-07"
    assert new.sum() == variables
    assert after.loc[~new, list(before)].reset_index(drop=True).equals(before)
    assert len(inline.table("forecasts", "--store", store, "--run", 2)) == len(before)
