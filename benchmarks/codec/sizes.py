"""Size and speed beside zstd and pcodec, from an int64 array to bytes and back, on one thread. The data is made up."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.tables import Row, duration, least_seconds
from fastplan import codec


def sorted_keys(count: int) -> Any:
    """Drawn, with repeats, from a range ten times their number."""
    return np.sort(np.random.default_rng(0).integers(0, 10 * count, count))


def keys() -> Iterator[Row]:
    """Ten million sorted keys from a range of a hundred million."""
    values = sorted_keys(10_000_000)
    for name, (pack, unpack) in _compressors().items():
        data = pack(values)
        np.testing.assert_array_equal(unpack(data), values)
        yield {
            "method": name,
            "MB": f"{len(data) / 1e6:.2f}",
            "bits a key": f"{8 * len(data) / len(values):.2f}",
            "pack": duration(least_seconds(partial(pack, values))),
            "unpack": duration(least_seconds(partial(unpack, data))),
        }


def shapes() -> Iterator[Row]:
    """Bits a value, for a million values of other kinds."""
    count, rng = 1_000_000, np.random.default_rng(0)
    kinds = {
        "evenly spaced": 60 * np.arange(count),
        "times a minute apart, with jitter": 60_000 * np.arange(count) + rng.integers(0, 50, count),
        "runs of keys with rare long jumps": np.cumsum(np.where(rng.random(count) < 0.01, 10**6, 1)),
        "unsorted, below 1,000": rng.integers(0, 1000, count),
        "random 64-bit": rng.integers(-(2**63), 2**63, count),
    }
    for kind, values in kinds.items():
        bits = {name: f"{8 * len(pack(values)) / count:.2f}" for name, (pack, _) in _compressors().items()}
        yield {"data": kind, **bits}


def _compressors() -> dict[str, tuple[Callable[[Any], bytes], Callable[[bytes], Any]]]:
    import zstandard
    from pcodec import ChunkConfig, standalone

    def to_zstd(values: Any) -> bytes:
        return zstandard.compress(values.data, level=1)

    def from_zstd(data: bytes) -> Any:
        return np.frombuffer(zstandard.decompress(data), np.int64)

    return {
        "fastplan": (codec.pack, codec.unpack),
        "zstd level 1": (to_zstd, from_zstd),
        "zstd level 1 on differences": (
            lambda values: to_zstd(np.diff(values, prepend=0)),
            lambda data: np.cumsum(from_zstd(data)),
        ),
        "pcodec": (lambda values: standalone.simple_compress(values, ChunkConfig()), standalone.simple_decompress),
    }
