"""Measurements as versioned JSON. `make bench` saves them, and the baseline has the same form."""

import json
import platform
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import fastplan
from benchmarks.registry import CASES
from fastplan._core.workers import worker_count

FORMAT = "fastplan.benchmarks/1"


def kernel_entry(name: str, seconds: Mapping[str, float]) -> dict[str, Any]:
    """Throughput counts the stated work, and a ratio is a rival's time over the kernel's."""
    kernel = seconds["kernel"]
    ratios = {rival: float(f"{time / kernel:.4g}") for rival, time in seconds.items() if rival != "kernel"}
    return {"work": CASES[name].work, "per_second": float(f"{1 / kernel:.4g}"), "ratios": ratios}


def save(path: Path, kernels: Mapping[str, Any], quality: Mapping[str, float]) -> None:
    setting = {"fastplan": fastplan.__version__, "python": platform.python_version(), "machine": platform.machine()}
    document = {"format": FORMAT, **setting, "workers": worker_count(None), "kernels": kernels, "quality": quality}
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", "utf-8")


def load(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError) as error:
        raise click.ClickException(f"{path}: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise click.ClickException(f'{path}: expected "format": "{FORMAT}"')
    return document
