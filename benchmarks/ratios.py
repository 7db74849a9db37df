"""The kernel tables: one run of the pytest-benchmark suite, as ratios."""

import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import results
from benchmarks.tables import Row, duration


def ratios(module: str) -> Iterator[Row]:
    for name, entry in measured(f"{module}.").items():
        peers = dict(entry["ratios"])
        reference = peers.pop("reference", None)
        yield {
            "kernel": name,
            "work": entry["work"],
            "time": duration(1 / entry["per_second"]),
            "reference ÷ kernel": f"{reference:,.0f}" if reference else "",
            "peer ÷ kernel": ", ".join(f"{peer} {ratio:,.1f}" for peer, ratio in peers.items()),
        }


def measured(prefix: str = "") -> dict[str, dict[str, Any]]:
    with TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        options = ["-q", f"-k={prefix}", "--benchmark-columns=min,median", f"--benchmark-json={report}"]
        subprocess.run([sys.executable, "-m", "pytest", Path(__file__).parent, *options], check=True, stdout=sys.stderr)
        runs = json.loads(report.read_text())["benchmarks"]
    seconds: dict[str, dict[str, float]] = defaultdict(dict)
    for run in runs:
        seconds[run["params"]["name"]][run["params"]["contender"]] = run["stats"]["min"]
    return {name: results.kernel_entry(name, times) for name, times in seconds.items()}
