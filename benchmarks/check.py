"""Compares each kernel's ratio to its reference, and each search's quality, with a baseline.

A ratio comes from processor time on one worker, with the kernel timed just before and just after its reference. So a
faster, slower or busier machine moves both sides alike.
"""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import click

from benchmarks import quality, results
from benchmarks.case import Case
from benchmarks.registry import CASES

BASELINE = Path(__file__).with_name("baseline.json")

SUSPECT, SLOWER = 1.25, 1.5  # a first ratio this far down is measured again, and a median this far down fails
_TRIES = 5
_KERNEL_SECONDS = 0.1

Seconds = dict[str, float]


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
    scores = old["quality"] if prefixes else quality.scores()
    if save:
        new = {
            name: results.kernel_entry(name, _middle([each() for each in [_timer(case)] * 3]))
            for name, case in cases.items()
        }
        results.save(baseline, old["kernels"] | new, scores)
        return
    faults = [name for name, case in cases.items() if is_slower(case, old["kernels"].get(name), partial(_timer, case))]
    faults += losses(scores, old["quality"])
    if faults:
        raise click.ClickException(f"worse than the baseline: {'; '.join(faults)}")
    click.echo("As good as the baseline.")


def is_slower(case: Case, old: Mapping[str, Any] | None, make_timer: Callable[[], Callable[[], Seconds]]) -> bool:
    if old is None or old["work"] != case.work:
        click.echo(f"{case.name}: the baseline lacks this work; add it with --save")
        return False
    expected, timer = old["ratios"]["reference"], make_timer()
    tries = [timer()]
    if expected / _ratio(tries[0]) > SUSPECT:
        tries += [timer() for _ in range(_TRIES - 1)]
    ratio = _ratio(_middle(tries))
    verdict = "SLOWER" if expected / ratio > SLOWER else "ok"
    click.echo(f"{case.name:32} {ratio:8.1f} times its reference; baseline {expected:8.1f}  {verdict}")
    return verdict != "ok"


def losses(scores: Mapping[str, float], old: Mapping[str, float]) -> Iterator[str]:
    for name, score in scores.items():
        if name in old and score > old[name] * (1 + quality.SEARCHES[name][1]):
            yield f"the quality of {name} ({score:,.0f}, but {old[name]:,.0f} in the baseline)"


def _timer(case: Case) -> Callable[[], Seconds]:
    problem = case.make(True)
    case.kernel(problem)

    def seconds(contender: Any) -> float:
        began = time.process_time()
        contender(problem)
        return time.process_time() - began

    def kernel_times() -> list[float]:
        times: list[float] = []
        while sum(times) < _KERNEL_SECONDS or len(times) < 3:
            times.append(seconds(case.kernel))
        return times

    def timer() -> Seconds:
        before, reference = kernel_times(), seconds(case.reference)
        return {"kernel": median(before + kernel_times()), "reference": reference}

    return timer


def _ratio(seconds: Seconds) -> float:
    return seconds["reference"] / seconds["kernel"]


def _middle(tries: list[Seconds]) -> Seconds:
    return sorted(tries, key=_ratio)[len(tries) // 2]


if __name__ == "__main__":
    main()
