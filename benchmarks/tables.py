"""Rows of figures as Markdown, and their place in the docs."""

import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import TypeAlias

Row: TypeAlias = dict[str, str]

PAGE = Path(__file__).parents[1] / "docs/performance.md"


def markdown(rows: list[Row]) -> str:
    columns = [column for column in rows[0] if any(row[column] for row in rows)]
    lines = [columns, ["---"] * len(columns), *([row[column] for column in columns] for row in rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def write(name: str, table: str) -> None:
    """Replaces the table under the page's `<!-- name -->` mark."""
    mark = f"<!-- {name} -->\n"
    page, found = re.subn(re.escape(mark) + r"(\|.*\n)*", lambda _: mark + table, PAGE.read_text("utf-8"))
    if found != 1:
        raise LookupError(f"{PAGE} needs one line {mark.strip()}")
    PAGE.write_text(page, "utf-8")


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def peak_memory() -> str:
    """Of this process, on Linux. `getrusage` would count the process that started it."""
    kilobytes = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return f"{kilobytes / 1024:,.0f} MB"


def in_fresh_process(measure: Callable[..., Row], *arguments: object) -> Row:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(measure, *arguments).result()


def least_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)
