import pickle

import numpy as np
import pytest
from scipy import stats

from fastplan import InputError
from fastplan.upkeep import life_table


def test_seven_of_38_fail_in_the_first_200_hours():
    life = life_table({"hours": [100, 200], "failed": [True, False], "count": [7, 31]}, interval=200)
    assert life.hazard == pytest.approx([0.0010145], abs=5e-8)
    assert life.survival == pytest.approx([31 / 38])
    assert life.density == pytest.approx([0.00092], abs=5e-6)


def test_an_actuarial_table_worked_out_step_by_step():
    life = life_table([0, 10, 15, 28], running=[5, 10, 12, 30], interval=[10, 20, 30, 40])
    assert life.at_risk.tolist() == [8, 4, 2]
    assert life.withdrawn.tolist() == [2, 1, 1]
    assert life.survival == pytest.approx(np.cumprod([5.5 / 7.5, 2.5 / 3.5, 1 / 2]))
    assert life.hazard == pytest.approx([2 / 65, 1 / 30, 1 / 15])
    assert life.failure_rate == 4 / 110
    assert life.failure_rate_low == pytest.approx(stats.chi2.ppf(0.025, 8) / 220)
    assert life.failure_rate_high == pytest.approx(stats.chi2.ppf(0.975, 10) / 220)
    assert np.isnan(life.survival_at(31))


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
@pytest.mark.parametrize("seed", range(10))
def test_kaplan_meier_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    failed, running = rng.integers(1, 30, 40), rng.integers(1, 40, 25)
    life = pickle.loads(pickle.dumps(life_table(failed, running=running, interval=1, confidence=0.9)))
    oracle = stats.ecdf(stats.CensoredData(failed, right=running)).sf
    table, band = life.kaplan_meier_table(), oracle.confidence_interval(0.9, method="log-log")
    for column, expected in ("survival", oracle), ("low", band.low), ("high", band.high):
        assert table[column] == pytest.approx(expected.evaluate(table["hours"]), nan_ok=True)
    assert life.survival == pytest.approx(oracle.evaluate(life.edges[1:]))
    assert life.survival_at(life.edges) == pytest.approx(oracle.evaluate(life.edges))
    assert life.median_life == oracle.quantiles[oracle.probabilities <= 0.5 + 1e-12][0]


def test_nothing_has_failed_yet():
    life = life_table([], running=[500, 500])
    assert (life.failure_rate, life.mean_life, life.median_life) == (0, None, None)
    assert life.failure_rate_high == pytest.approx(-np.log(0.025) / 1000)


def test_an_age_on_a_rounded_edge():
    assert life_table([0.9], interval=0.3).failed.tolist() == [0, 0, 1]


def test_a_file_of_several_parts(tmp_path):
    path = tmp_path / "records.csv"
    path.write_text("Part;Hours;Status\npump;10,5;Failed\npump;20;running\nfan;7;failed\n")
    assert life_table(path, part="pump").mean_life == 30.5
    with pytest.raises(InputError, match="choose one"):
        life_table(path)
    with pytest.raises(InputError, match="did you mean 'pump'"):
        life_table(path, part="pumps")


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        ([], {}, "at least one unit"),
        ([1, -1], {}, r"records\[1\]"),
        ({"hours": [1, 2], "failed": [1, None]}, {}, "row 2, column failed"),
        ({"hours": [1], "failed": [1], "running": [1]}, {}, "opposite"),
        ({"hours": [1], "count": [1.5]}, {}, "whole number"),
        ([50], {"interval": [10, 20]}, "must reach"),
        ([50], {"interval": [60, 20]}, "more than the end before"),
        ([50], {"interval": 1e-9}, "the limit is"),
    ],
)
def test_refusals(records, options, message):
    with pytest.raises(InputError, match=message):
        life_table(records, **options)
