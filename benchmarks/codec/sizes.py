"""Size and speed beside zstd and pcodec, from an int64 array to bytes and back, on one thread. The data is made up."""

import timeit
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fastplan import codec


def sorted_keys(count: int) -> Any:
    """Drawn, with repeats, from a range ten times their number."""
    return np.sort(np.random.default_rng(0).integers(0, 10 * count, count))


def keys() -> Iterator[dict[str, Any]]:
    """Ten million sorted keys from a range of a hundred million."""
    values = sorted_keys(10_000_000)
    for name, (pack, unpack) in _compressors().items():
        data = pack(values)
        np.testing.assert_array_equal(unpack(data), values)
        yield {
            "method": name,
            "MB": round(len(data) / 1e6, 2),
            "bits a key": round(8 * len(data) / len(values), 2),
            "pack, ms": _milliseconds(partial(pack, values)),
            "unpack, ms": _milliseconds(partial(unpack, data)),
        }


def shapes() -> Iterator[dict[str, Any]]:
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
        bits = {name: round(8 * len(pack(values)) / count, 2) for name, (pack, _) in _compressors().items()}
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


def _milliseconds(call: Callable[[], Any]) -> float:
    return round(1000 * min(timeit.repeat(call, number=1, repeat=5)), 1)
