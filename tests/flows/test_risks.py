"""The risk measures of a weekly run, in the store, the report and the `risk` command."""

import io

import pandas as pd
import pytest

from support.commands import stored


def test_the_users_preferences_reach_the_tables_the_report_and_the_command(inline, tmp_path):
    (tmp_path / "macrorisk.toml").write_text("risk_exponents = 1\ntarget_band = [1, 5]\n")
    flags = "--data sample --as-of 1991-02-14 --models spf-garch --workers 1 --target-band 3"
    inline("weekly", *flags.split())
    store = tmp_path / "macrorisk-store-sample"
    forecasts = stored(store, "forecasts").query("origin == '1991-02-14' & variable == 'inflation'")
    risks = stored(store, "risks").query("measure == 'balance_of_risk' & variable == 'inflation'")
    balance = risks["value"].to_numpy()
    # With exponents of 1 the balance is half the mean's distance from the target.
    assert balance == pytest.approx((forecasts["mean"].to_numpy() - 3) / 2)
    assert stored(store, "risk_history")["balance_of_risk"].iloc[-1] == pytest.approx(balance[1])
    assert "The largest driver is" in (store / "reports" / "000001.html").read_text("utf-8")

    (tmp_path / "macrorisk.toml").unlink()
    text = inline("risk", "--data", "sample", "--format", "csv")
    rows = pd.read_csv(io.StringIO(text)).query("table == 'drivers' & column == 'balance_of_risk'")
    assert rows["value"].iloc[:-1].sum() == pytest.approx(balance[1])
    assert rows["simulated"].all()
    assert "give --bins" in inline("risk", "growth", "--data", "sample")
    assert "cannot run from 3 to 1" in inline.refusal(
        "weekly", "--data", "sample", "--target-band", "3,1"
    )
