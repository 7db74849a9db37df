"""The codec's kernels, on blocks of made-up keys. `sizes` measures whole calls beside other compressors."""

from typing import Any

import numpy as np
from fastplan._kernels.codec import blocks

from benchmarks.case import Case
from benchmarks.codec.sizes import sorted_keys
from benchmarks.reference.codec import blocks as plain_blocks
from fastplan.codec._frames import BLOCK


def _keys(full: bool) -> list[Any]:
    keys = sorted_keys(2_000_000 if full else 1000)
    return [keys[start : start + BLOCK] for start in range(0, len(keys), BLOCK)]


def _decoded(data: bytes, count: int) -> Any:
    values = np.empty(count, np.int64)
    return values if blocks.decode(data, values) else None


CASES = [
    Case(
        "codec.encode",
        "2,000,000 sorted keys",
        _keys,
        lambda keys: [blocks.encode(block) for block in keys],
        lambda keys: [plain_blocks.encode(block.tolist()) for block in keys],
    ),
    Case(
        "codec.decode",
        "2,000,000 sorted keys",
        lambda full: [(blocks.encode(block), len(block)) for block in _keys(full)],
        lambda packed: [_decoded(*block) for block in packed],
        lambda packed: [plain_blocks.decode(*block) for block in packed],
    ),
]
