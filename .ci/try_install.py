"""Uses an installed fastplan as a new user would: `python -I try_install.py CHECK...`. It needs no other file."""

import json
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import fastplan

PACKAGE = Path(fastplan.__file__).resolve().parent
SHOP = "3 3\n0 7 1 3 2 2\n0 4 1 8 2 3\n0 3 1 4 2 5\n"
SOLVE = "shop", "shop.txt", "--iterations", "1000"


def run(*arguments, fails=False):
    command = Path(sysconfig.get_path("scripts"), "fastplan")
    done = subprocess.run([command, *arguments], capture_output=True, encoding="utf-8", errors="replace", timeout=300)
    assert bool(done.returncode) == fails, f"{arguments}: {done.stdout}{done.stderr}"
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr if fails else done.stdout


def shop():
    run(*SOLVE, "-o", "plan.json")
    run("check", "shop.txt", "plan.json")
    assert fastplan.shop.read_schedule("plan.json", fastplan.shop.read("shop.txt")).makespan == 20


def problems():
    """Every module loads, and every solver runs on its example."""
    from fastplan.cli._problems.problem import Problem
    from fastplan.cli._problems.solvers import SOLVERS, example_of

    assert (PACKAGE / "py.typed").exists()
    for module in walk_packages([str(PACKAGE)], "fastplan."):
        if not module.name.startswith(("fastplan.__main__", "fastplan.plot._")):  # some of which need matplotlib
            import_module(module.name)
    for solver in SOLVERS:
        Problem.of(solver, json.loads(example_of(solver))).solve(str)
    Path("problem.json").write_text(run("run", "--example", "production.load_machines"), "utf-8")
    assert json.loads(run("run", "problem.json", "--json"))


def chart():
    run(*SOLVE, "--gantt", "plan.html")
    assert "<canvas" in Path("plan.html").read_text("utf-8")


def grid():
    solution = fastplan.dp.solve_grid(
        lambda stage, x, u: (u - 1) ** 2 + x,
        lambda stage, x, u: x,
        states=[0, 1, 2],
        stages=2,
        controls=[fastplan.dp.Control((0, 2), 3)],
    )
    assert solution.value[0].tolist() == [0, 2, 4]


def batch():
    Path("other.txt").write_text(SHOP)
    run("batch", "shop.txt", "other.txt", "-o", "results", "--iterations", "1000")
    run("check", "other.txt", "results/other.json")


def missing_extras():
    Path("shop.xlsx").write_bytes(b"PK\x03\x04xl/workbook.xml")
    for extra, arguments in [
        ("excel", ("shop", "shop.xlsx")),
        ("excel", (*SOLVE, "-o", "plan.xlsx")),
        ("plot", (*SOLVE, "--gantt", "plan.png")),
        ("dask", ("batch", "shop.txt", "-o", "results", "--scheduler", "inproc://unused")),
    ]:
        message = run(*arguments, fails=True)
        assert f"'{extra}' extra" in " ".join(message.split()), message


def extras():
    run(*SOLVE, "-o", "plan.xlsx", "--gantt", "plan.png")
    run("check", "shop.txt", "plan.xlsx")
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


CHECKS = {check.__name__: check for check in (shop, problems, chart, grid, batch, missing_extras, extras)}

if __name__ == "__main__":
    assert PACKAGE.is_relative_to(Path(sys.prefix).resolve()), f"{PACKAGE} is not installed in this environment"
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            Path("shop.txt").write_text(SHOP)
            CHECKS[name]()
