"""Compares each kernel's ratio to the yardstick, and each search's quality, with a baseline."""

import os
import time
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import click

from benchmarks import quality, results
from benchmarks.race import YARDSTICK, Race
from benchmarks.registry import CASES

BASELINE = Path(__file__).with_name("baseline.json")
GUARDED = [name for name, case in CASES.items() if case.reference]

SLOWER = 1.5  # a kernel whose time has grown by this factor fails
_PATIENCE = 5  # a baseline, and kernels that would fail, run this many times as long
_PYTHON_LOOP = "yardstick"  # the key of an older baseline's ratios


class Speeds:
    """What a baseline says of the kernels that still do the same work."""

    def __init__(self, kernels: Mapping[str, Any]) -> None:
        same = {name: it for name, it in kernels.items() if name in GUARDED and it["work"] == CASES[name].work}
        self.ratios = {name: it["ratios"][YARDSTICK] for name, it in same.items() if YARDSTICK in it["ratios"]}
        rest = {
            name: it["ratios"].get(_PYTHON_LOOP, it["per_second"])
            for name, it in same.items()
            if name not in self.ratios
        }
        self.relative = rest if len(rest) > 1 else {}
        """Speeds in a unit that cannot be measured again, so they compare only with one another."""

    def __contains__(self, name: str) -> bool:
        return name in self.ratios or name in self.relative

    def needed_for(self, names: Collection[str]) -> list[str]:
        """The kernels to time, so that these can be judged."""
        return list(dict.fromkeys([*names, *(self.relative if self.relative.keys() & names else ())]))

    def change(self, race: Race, name: str) -> float:
        """The kernel's time now, as a multiple of its time then."""
        if name in self.ratios:
            return self.ratios[name] / race.ratio(name)
        changes = {each: speed / race.ratio(each) for each, speed in self.relative.items()}
        own = changes.pop(name)
        return own / median(changes.values())


@click.command()
@click.argument("prefixes", nargs=-1)
@click.option("--baseline", type=Path, default=BASELINE, help="By default benchmarks/baseline.json.")
@click.option("--save", is_flag=True, help="Put new measurements into the baseline, which need not exist.")
@click.option(
    "--seconds",
    type=click.FloatRange(0, min_open=True),
    default=30,
    help=f"How long to measure, by default 30. A save, or a kernel that would fail, takes {_PATIENCE} times as long.",
)
def main(prefixes: tuple[str, ...], baseline: Path, save: bool, seconds: float) -> None:
    """Check the kernels whose names begin with PREFIXES, or else all of them and the searches."""
    os.environ["FASTPLAN_WORKERS"] = "1"
    names = [name for name in GUARDED if name.startswith(prefixes or "")]
    if not names:
        raise click.ClickException(f"no kernel's name begins with {' or '.join(prefixes)}")
    if save:
        _save(baseline, names, seconds, whole=not prefixes)
        return
    old = results.load(baseline)
    faults = _check_speed(old, names, seconds)
    if not prefixes and old["quality"]:
        faults += _check_quality(old["quality"])
    if faults:
        raise click.ClickException(f"worse than the baseline: {'; '.join(faults)}")
    click.echo("As good as the baseline.")


def _save(baseline: Path, names: list[str], seconds: float, whole: bool) -> None:
    old = results.load(baseline) if not whole and baseline.exists() else {"kernels": {}, "quality": {}}
    scores = quality.scores() if whole else old["quality"]
    race = _race(names)
    for _ in _for_seconds(seconds * _PATIENCE):
        race.lap(names)
    new = {name: results.kernel_entry(name, race.seconds(name)) for name in names}
    results.save(baseline, old["kernels"] | new, scores)


def _check_speed(old: Mapping[str, Any], names: list[str], seconds: float) -> list[str]:
    speeds = Speeds(old["kernels"])
    judged = [name for name in names if name in speeds]
    if not judged:
        raise click.ClickException("the baseline has nothing to judge these kernels by; add them with --save")
    if unjudged := [name for name in names if name not in speeds]:
        click.echo(f"Not judged, as the baseline has nothing to compare them with: {'; '.join(unjudged)}.")
    if speeds.relative.keys() & judged:
        click.echo(
            f"The baseline has no compiled yardstick for {len(speeds.relative)} kernels, so each is judged against "
            "the median change of the others. A slowdown that most of them share will not show."
        )
    if old["workers"] > 1:
        click.echo(f"The baseline had {old['workers']} workers and this check has one, so parallel kernels look slow.")
    race = _race(speeds.needed_for(judged))
    slower = slower_kernels(race, speeds, judged, seconds)
    for name in judged:
        click.echo(f"{name:32} {speeds.change(race, name):5.2f} of its baseline time{'  SLOWER' * (name in slower)}")
    return slower


def _check_quality(old: Mapping[str, float]) -> list[str]:
    scores = quality.scores()
    for name, score in scores.items():
        if name in old:
            click.echo(f"{name:32} {score / old[name]:5.3f} of its baseline score")
    return list(losses(scores, old))


def slower_kernels(race: Race, speeds: Speeds, names: list[str], seconds: float) -> list[str]:
    def suspects() -> list[str]:
        return [name for name in names if speeds.change(race, name) > SLOWER]

    for _ in _for_seconds(seconds):
        race.lap(speeds.needed_for(names))
    for _ in _for_seconds(seconds * (_PATIENCE - 1)):
        if not suspects():
            break
        race.lap(suspects())
    return suspects()


def losses(scores: Mapping[str, float], old: Mapping[str, float]) -> Iterator[str]:
    for name, score in scores.items():
        if name in old and score > old[name] * (1 + quality.SEARCHES[name][1]):
            yield f"the quality of {name} ({score:,.0f}, but {old[name]:,.0f} in the baseline)"


def _race(names: list[str]) -> Race:
    return Race({name: partial(CASES[name].kernel, CASES[name].make(True)) for name in names})


def _for_seconds(seconds: float) -> Iterator[None]:
    """At least once."""
    end = time.monotonic() + seconds
    yield
    while time.monotonic() < end:
        yield


if __name__ == "__main__":
    main()
