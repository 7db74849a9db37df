"""Reading a shop from a file, whose content tells its format."""

from fastplan._core.files import FilePath, path_name, read_text
from fastplan.shop._benchmark_text import parse_benchmark
from fastplan.shop._shop import Shop


def read(path: FilePath) -> Shop:
    """Read a job shop or a flexible job shop in benchmark text, plain or zipped.

    The content decides the format, and the file's name plays no part. Machine k of the file is named `str(k)`.
    Jobs are named by their row from "0", and steps count from 1. docs/formats.md describes the formats.

    Raises `InputError`, naming the file and line, for a file that is missing, malformed or past a limit.
    """
    return Shop._from_plant(parse_benchmark(read_text(path), path_name(path)))
