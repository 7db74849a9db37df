import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from fastplan import shop
from fastplan.cli import main


@pytest.fixture(autouse=True)
def _shop_file(tmp_path, monkeypatch):
    """A square shop, whose optimum lies well above its lower bound, so that no search ends by itself."""
    random = np.random.default_rng(1)
    rows = [" ".join(f"{machine} {random.integers(1, 99)}" for machine in random.permutation(10)) for _ in range(10)]
    monkeypatch.chdir(tmp_path)
    Path("shop.txt").write_text("\n".join(["10 10", *rows, ""]))


@pytest.fixture
def solve_options(monkeypatch):
    """Records the options that reach `solve`, in place of searching."""
    options = {}

    def solve(problem, **given):
        options.update(given)
        return shop.dispatch(problem)

    monkeypatch.setattr(shop, "solve", solve)
    return options


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def press_ctrl_c_in_the_search(monkeypatch, times):
    real_solve = shop.solve

    def solve(problem, **options):
        for _ in range(times):
            signal.raise_signal(signal.SIGINT)
        return real_solve(problem, **options)

    monkeypatch.setattr(shop, "solve", solve)


@pytest.mark.parametrize("output", ["plan.csv", "plan.json", "plan.xlsx"])
def test_the_schedule_is_summed_up_checked_and_written(output):
    result = run(f"shop shop.txt --iterations 500 --seed 3 -o {output}")
    assert (result.exit_code, result.stderr) == (0, "")
    for fact in "10 jobs, 10 machines, 100 operations", "Makespan", "seed 3", "no violations", output:
        assert fact in result.stdout
    assert run(f"check shop.txt {output}").exit_code == 0


def test_json_gives_the_library_s_result():
    found = json.loads(run("shop shop.txt --iterations 500 --seed 3 --workers 1 --json").stdout)
    expected = shop.solve(shop.read("shop.txt"), iterations=500, rng=3)
    for key in "makespan", "objective", "lower_bound", "status", "seed", "iterations":
        assert found[key] == getattr(expected, key)


def test_a_rule_alone_only_dispatches(solve_options):
    found = json.loads(run("shop shop.txt --rule spt --json").stdout)
    assert found["makespan"] == shop.dispatch(shop.read("shop.txt"), "spt").makespan
    assert "--objective is not used" in run("shop shop.txt --rule spt --objective makespan").stderr
    assert not solve_options


def test_with_a_limit_the_search_starts_from_the_rule(solve_options):
    run("shop shop.txt --rule spt --time-limit 500 --objective makespan")
    assert solve_options["initial"].makespan == shop.dispatch(shop.read("shop.txt"), "spt").makespan
    assert 0 < solve_options["time_limit"] < 500
    assert solve_options["objective"] == {"makespan": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.txt", "absent.txt: cannot read"),
        ("plan.csv -o ./plan.csv", "the shop's own file"),
        ("cut.txt", "cut.txt, line 2"),
        ("shop.txt -o plan.txt", "ends in .csv, .json or .xlsx"),
        ("shop.txt -o absent/plan.csv", "there is no folder absent"),
        ("shop.txt --rule slak", "did you mean 'slack'"),
        ("shop.txt --objective makespan=x", "the weight of makespan"),
        ("shop.txt --objective makespan=-1", "at least 0"),
        ("shop.txt --objective makespan,makespan", "given twice"),
        ("shop.txt --time-limit nan", "--time-limit"),
        ("shop.txt --workers 0", "--workers"),
    ],
)
def test_bad_input_is_refused_before_solving(solve_options, arguments, message):
    Path("plan.csv").write_text("old")
    Path("cut.txt").write_text("2 2\n0 1 1")
    result = run(f"shop -o plan.csv {arguments}")
    assert (result.exit_code, result.stdout, solve_options) == (2, "", {})
    assert message in result.stderr
    assert Path("plan.csv").read_text() == "old"


def test_a_schedule_that_fails_its_check_is_not_written(monkeypatch):
    monkeypatch.setattr(shop, "solve", lambda problem, **options: replace(shop.dispatch(problem), makespan=1))
    result = run("shop shop.txt -o plan.csv")
    assert (result.exit_code, Path("plan.csv").exists()) == (1, False)
    assert "makespan is given as 1" in result.stderr


def test_ctrl_c_keeps_the_best_so_far(monkeypatch):
    handler = signal.getsignal(signal.SIGINT)
    press_ctrl_c_in_the_search(monkeypatch, times=1)
    result = run("shop shop.txt --iterations 5000000 -o plan.csv --json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["interrupted"]) == (0, True)
    assert found["iterations"] < 5_000_000
    assert run("check shop.txt plan.csv").exit_code == 0
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_second_ctrl_c_aborts(monkeypatch):
    press_ctrl_c_in_the_search(monkeypatch, times=2)
    result = run("shop shop.txt -o plan.csv")
    assert (result.exit_code, result.stderr, Path("plan.csv").exists()) == (130, "Aborted.\n", False)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_until_ctrl_c():
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "fastplan", "shop", "shop.txt", "--time-limit", "60", "--workers", "1", "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as child:
        os.close(terminal)
        shown = b""
        while b"Ctrl-C stops" not in shown:
            shown += os.read(screen, 1024)
        child.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while os.read(screen, 1024):
                pass
        found = json.loads(child.stdout.read())
    os.close(screen)
    assert (child.returncode, found["interrupted"]) == (0, True)
    assert b"bound" in shown


def test_patience_is_a_limit_of_its_own(solve_options):
    run("shop shop.txt --rule spt --patience 0.5")
    assert (solve_options["patience"], solve_options["time_limit"]) == (0.5, None)
