"""The figures in docs/charts.md: `python -m benchmarks.charts`. Needs Chromium."""

from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from timeit import repeat

from fastplan.plot import gantt
from tests.browser import Browser
from tests.charted_shops import job_shop

# Reading a pixel makes the browser finish drawing.
_FRAME = "(began => (paint(), pen.getImageData(0, 0, 1, 1), performance.now() - began))(performance.now())"


def _row(jobs: int, folder: Path, browser: Browser) -> str:
    shop, schedule = job_shop(jobs, 20)
    cells = [f"{shop.operation_count:,}"]
    for extension in "png", "svg", "html":
        path = folder / f"plan.{extension}"
        seconds = min(repeat(partial(gantt, shop, schedule, path), number=1, repeat=3))
        cells.append(f"{seconds:.2f} s, {path.stat().st_size / 1e6:.1f} MB")
    cells.append(f"{min(repeat(partial(browser.open, path), number=1, repeat=3)):.1f} s")
    cells.append(f"{median(browser.value(_FRAME) for _ in range(15)):.0f} ms")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        browser = Browser(Path(folder, "profile"))
        try:
            for jobs in 500, 5000:
                print(_row(jobs, Path(folder), browser))
        finally:
            browser.close()


if __name__ == "__main__":
    main()
