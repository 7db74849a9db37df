"""A module's kernel table: one run of the pytest-benchmark suite, as ratios."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.registry import CASES
from benchmarks.tables import Row, duration


def ratios(module: str) -> Iterator[Row]:
    seconds = _least_seconds(module)
    for name, case in CASES.items():
        if not name.startswith(f"{module}."):
            continue
        kernel = seconds[name, "kernel"]
        yield {
            "kernel": name,
            "work": case.work,
            "time": duration(kernel),
            "reference ÷ kernel": f"{seconds[name, 'reference'] / kernel:,.0f}" if case.reference else "",
            "peer ÷ kernel": ", ".join(f"{peer} {seconds[name, peer] / kernel:,.1f}" for peer in case.peers),
        }


def _least_seconds(module: str) -> dict[tuple[str, str], float]:
    with TemporaryDirectory() as folder:
        results = Path(folder, "results.json")
        options = ["-q", f"-k={module}.", "--benchmark-columns=min,median", f"--benchmark-json={results}"]
        subprocess.run([sys.executable, "-m", "pytest", Path(__file__).parent, *options], check=True, stdout=sys.stderr)
        runs = json.loads(results.read_text())["benchmarks"]
    return {(run["params"]["name"], run["params"]["contender"]): run["stats"]["min"] for run in runs}
