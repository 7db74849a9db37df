"""Compares each kernel's ratio to the yardstick, and each search's quality, with a baseline."""

import os
import time
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import click

from benchmarks import quality, results
from benchmarks.race import Race
from benchmarks.registry import CASES

BASELINE = Path(__file__).with_name("baseline.json")

SLOWER = 1.5  # a ratio that has fallen by this factor fails
_SECONDS, _MOST_SECONDS = 30, 150  # only a baseline, and kernels that would fail, take the longer time


@click.command()
@click.argument("prefixes", nargs=-1)
@click.option("--baseline", type=Path, default=BASELINE, help="By default benchmarks/baseline.json.")
@click.option("--save", is_flag=True, help="Put new measurements into the baseline.")
def main(prefixes: tuple[str, ...], baseline: Path, save: bool) -> None:
    """Check the kernels whose names begin with PREFIXES, or else all of them and the searches."""
    os.environ["FASTPLAN_WORKERS"] = "1"
    cases = {name: case for name, case in CASES.items() if case.reference and name.startswith(prefixes or "")}
    if not cases:
        raise click.ClickException(f"no kernel's name begins with {' or '.join(prefixes)}")
    old = results.load(baseline) if prefixes or not save else {"kernels": {}}
    expected = {} if save else {name: expected_ratio(old, name) for name in cases}
    scores = old["quality"] if prefixes else quality.scores()
    race = Race({name: partial(case.kernel, case.make(True)) for name, case in cases.items()})
    if save:
        for _ in _for_seconds(_MOST_SECONDS):
            race.lap(cases)
        new = {name: results.kernel_entry(name, race.seconds(name)) for name in cases}
        results.save(baseline, old["kernels"] | new, scores)
        return
    slower = slower_kernels(race, expected)
    for name, ratio in expected.items():
        click.echo(f"{name:32} {ratio / race.ratio(name):5.2f} of its baseline time{'  SLOWER' * (name in slower)}")
    if faults := [*slower, *losses(scores, old["quality"])]:
        raise click.ClickException(f"worse than the baseline: {'; '.join(faults)}")
    click.echo("As good as the baseline.")


def expected_ratio(baseline: Mapping[str, Any], name: str) -> float:
    entry = baseline["kernels"].get(name)
    if entry is None or entry["work"] != CASES[name].work or "yardstick" not in entry["ratios"]:
        raise click.ClickException(f"the baseline lacks {name} on {CASES[name].work}; add it with --save")
    return entry["ratios"]["yardstick"]


def slower_kernels(race: Race, expected: Mapping[str, float]) -> list[str]:
    def suspects() -> list[str]:
        return [name for name, ratio in expected.items() if ratio / race.ratio(name) > SLOWER]

    for _ in _for_seconds(_SECONDS):
        race.lap(expected)
    for _ in _for_seconds(_MOST_SECONDS - _SECONDS):
        if not suspects():
            break
        race.lap(suspects())
    return suspects()


def losses(scores: Mapping[str, float], old: Mapping[str, float]) -> Iterator[str]:
    for name, score in scores.items():
        if name in old and score > old[name] * (1 + quality.SEARCHES[name][1]):
            yield f"the quality of {name} ({score:,.0f}, but {old[name]:,.0f} in the baseline)"


def _for_seconds(seconds: float) -> Iterator[None]:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        yield


if __name__ == "__main__":
    main()
