"""Every spelling of a percentile's level is read rightly or refused."""

import pytest

from macrorisk.errors import MacroriskError
from macrorisk.scenarios.synthesis.options import Options
from macrorisk.scenarios.synthesis.reading import read_scenarios, read_views, synthesize_file
from macrorisk.scenarios.synthesis.weekly import file_table


@pytest.fixture
def save(tmp_path):
    def write(*lines):
        (tmp_path / "mine.csv").write_text("\n".join(lines).replace("|", "\t"), encoding="utf-8")
        return tmp_path / "mine.csv"

    return write


@pytest.mark.parametrize(
    ("header", "low"),
    [
        ("p0.05|p0.5|p0.95", 0.05),
        ("q0,07|median|q0,93", 0.07),
        ("0.05|0.5|0.95", 0.05),
        ("p.05|p.5|p.95", 0.05),
        ("p0_05|p0_50|p0_95", 0.05),
        ("Quantile 0.05 (%)|tau=0.5|0.95 quantile", 0.05),
        ("q5|q50|q95", 0.05),
        ("5|50|95", 0.05),
        ("qtl5|median|qtl95", 0.05),
        ("5% quantile|50th pct|pctl95", 0.05),
        ("p005|p050|p095", 0.05),
        ("p2_5|p50|p97_5", 0.025),
        ("q1|q50|q99", 0.01),
        ("p0.5|p50|p99.5", 0.005),
        ("0.5%|50%|99.5%", 0.005),
    ],
)
def test_spellings(save, header, low):
    views = read_views(save(f"variable|target|{header}", "growth|20091|1|2|3"))
    scenarios = read_scenarios(save(f"scenario|{header}", "|%|%|%", "A|1|2|3"))
    for file in (views, scenarios):
        assert list(file.rows[0].statement.quantiles) == pytest.approx([low, 0.5, 1 - low])
        assert file.notes == ()
    assert views.rows[0].target == (4 * 2009, 4 * 2009)


@pytest.mark.parametrize(
    "header",
    [
        "p0.1|p50|p90",
        "p0.05|p50|p0.95",
        "p0.5|mean|sd",
        "q1|median|q3",
        "q025|q50|q90",
        "1|2|mean",
        "lower quartile|median|sd",
        "p10 growth|p50|sd",
        "X5.|p50|sd",
        "growth_p5|mean|sd",
        "gdp_q05|median|gdp_q95",
        "lower 5%|p10|p90",
        "D1|median|D9",
    ],
)
def test_what_could_be_two_levels_is_refused(save, header):
    with pytest.raises(MacroriskError, match=f"column {header.partition('|')[0]}: .*head it like"):
        read_scenarios(save(f"scenario|{header}", "A|1|2|3"))


def test_years_quarters_and_comparisons_are_no_levels(save):
    file = read_scenarios(save("scenario|p50|p50 in May|2024|Q1|Q2|Q3|Q4", "A|1|2|3|4|5|6|7"))
    assert file.rows[0].statement.quantiles == {0.5: 1} and len(file.notes) == 6


@pytest.mark.parametrize(
    "extra",
    ["Q2 2024 outturn", "Q1 2025", "Q4/Q4", "Q4", "30% weight", "p5 last May", "OECD median"],
)
def test_another_figure_beside_a_band_is_only_remarked(save, extra):
    file = read_scenarios(save(f"scenario|p20|mean|p80|{extra}", "A|1|2|3|9"))
    assert file.rows[0].statement.quantiles == {0.2: 1, 0.8: 3}
    assert file.notes == (f"The numbers in column {extra!r} were not used.",)


def test_a_row_of_totals_is_remarked(save):
    notes = read_scenarios(save("```", "scenario|p50", "A|1", "B|2", "Total|3", "```")).notes
    assert notes == ("The last row, 'Total', was taken for a scenario.",)


def test_a_large_misfit_is_a_warning(save):
    rows = ["Reference|-4|-3.9|1|5.9|6", "Baseline|-2|0|1|2|4", "A|||0||"]
    path = save("scenario|p5|p25|p50|p75|p95", *rows)
    [warning] = [line for line in synthesize_file(path).warnings if "misses" in line]
    assert "'Reference'" in warning and "row 2" in warning
    assert warning in file_table(read_scenarios(path), "mine", Options())["warnings"][0]
