import gzip
import io
import struct
import tracemalloc
from pathlib import Path
from zlib import crc32

import numpy as np
import pandas as pd
import pytest
from fastplan._kernels.codec import blocks
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.codec.sizes import sorted_keys
from benchmarks.reference.codec import blocks as plain_blocks
from fastplan import InputError
from fastplan.codec import iter_pack, iter_unpack, pack, pack_to_file, unpack

LOW, HIGH = -(2**63), 2**63 - 1
FIXTURE = Path(__file__).parents[1] / "fixtures" / "packed_v1.bin"


@given(st.lists(st.integers(LOW, HIGH) | st.sampled_from([LOW, HIGH, 0, -1]), max_size=200))
def test_any_int64_values_come_back(values):
    found = unpack(pack(values))
    assert found.dtype == np.int64
    assert found.tolist() == values


@pytest.mark.parametrize("width", range(65))
def test_every_width_agrees_with_the_reference(width):
    rng = np.random.default_rng(width)
    for count in (1, 2, 64, 65, 66, 200):
        values = np.cumsum(rng.integers(0, 2**width, count, np.uint64)).view(np.int64)
        data = blocks.encode(values)
        assert data == plain_blocks.encode(values.tolist())
        assert unpack(pack(values)).tolist() == plain_blocks.decode(data, count) == values.tolist()


@pytest.mark.parametrize("count", [0, 65_535, 65_536, 65_537, 200_000])
def test_the_bytes_do_not_depend_on_how_the_array_is_cut(count):
    values = np.random.default_rng(count).integers(LOW, HIGH, count)
    data = pack(values)
    assert b"".join(iter_pack([[], *np.array_split(values, 7)])) == data
    np.testing.assert_array_equal(unpack(data), values)
    np.testing.assert_array_equal(np.concatenate([values[:0], *iter_unpack(data)]), values)


def test_the_layout_is_as_documented():
    # Steps 3, 4, 6 are a base of 3 (zigzag 6) and the two-bit offsets 0, 1, 3.
    header = b"\x89FPI\x01"
    block = struct.pack("<IIq", 4, 11, 100) + bytes([2, 6, 0b11_01_00])
    checksums = [struct.pack("<I", crc32(part)) for part in (header + block, header + block + bytes(8))]
    assert pack([100, 103, 107, 113]) == header + block + checksums[0] + bytes(8) + checksums[1]


def test_the_stored_file_of_version_1_still_reads():
    values = [*range(0, 3 * 65_536, 3), LOW, HIGH, 0, -1, *(i**3 for i in range(200))]
    assert unpack(FIXTURE).tolist() == values
    assert pack(values) == FIXTURE.read_bytes()


def test_sorted_keys_take_under_six_and_a_half_bits():
    assert 8 * len(pack(sorted_keys(100_000))) < 6.5 * 100_000


@pytest.mark.parametrize("dtype", ["i1", "i4", ">i8", "u8", "f2", "f4", "f8", object])
def test_any_type_that_holds_whole_numbers_is_taken(dtype):
    values = np.arange(100).astype(dtype)[::-3]
    values.flags.writeable = False
    assert pack(values) == pack(range(99, -1, -3))


def test_large_numbers_are_not_rounded():
    for values in ([2**60 + 1, 1.0], pd.Series([2**60 + 1, 1], dtype="Int64"), [np.uint64(2**60 + 1), np.int64(1)]):
        assert unpack(pack(values)).tolist() == [2**60 + 1, 1]


@pytest.mark.parametrize(
    "values",
    [
        *([1, bad] for bad in (0.5, np.nan, np.inf, None, "2", 2**63, LOW - 1, 10**5000, 1j)),
        *(np.array([1, bad]) for bad in (0.5, np.nan, -np.inf, 2.0**63)),
        np.array([1, 2**63], np.uint64),
        np.ma.array([1, 2], mask=[0, 1]),
        pd.Series([1, None], dtype="Int64"),
    ],
)
def test_a_bad_item_is_named(values):
    with pytest.raises(InputError, match=r"^integers\[1\]: expected a whole number"):
        pack(values)


@pytest.mark.parametrize("values", [5, None, "12", b"12", [[1, 2]], [[1], [2, 3]], np.array([1], "M8[s]")])
def test_a_wrong_shape_is_refused(values):
    with pytest.raises(InputError, match="expected a list of whole numbers"):
        pack(values)


class Trickle(io.BytesIO):
    def read(self, size):
        return super().read(min(size, 3))


def test_every_kind_of_source_reads_alike(tmp_path):
    keys, path = sorted_keys(500), tmp_path / "keys"
    pack_to_file([keys], path)
    data = path.read_bytes()
    with path.open("rb") as file, gzip.open(io.BytesIO(gzip.compress(data))) as zipped:
        strided = np.frombuffer(data, np.uint8).repeat(2)[::2]
        for source in (path, str(path), file, zipped, bytearray(data), memoryview(data), strided, Trickle(data)):
            np.testing.assert_array_equal(unpack(source), keys)
        assert not file.closed


def test_a_bad_source_is_refused(tmp_path):
    closed = io.BytesIO()
    closed.close()
    sources = {"cannot read": tmp_path / "no", "folder": tmp_path, "binary": io.StringIO(), "int": 3, "closed": closed}
    for message, source in sources.items():
        with pytest.raises(InputError, match=message):
            unpack(source)


def test_a_file_is_changed_in_place_in_constant_memory(tmp_path):
    keys, path = sorted_keys(2_000_000), tmp_path / "keys"
    pack_to_file([keys], path)
    tracemalloc.start()
    try:
        pack_to_file((block + 1 for block in iter_unpack(path)), path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4_000_000  # the keys take 16 MB
    np.testing.assert_array_equal(unpack(path), keys + 1)


def test_a_failure_leaves_the_file_as_it_was(tmp_path):
    path, damaged = tmp_path / "keys", pack(sorted_keys(200_000))[:-1]
    path.write_bytes(damaged)
    with pytest.raises(InputError, match="cut off"):
        pack_to_file(iter_unpack(path), path)
    with pytest.raises(InputError, match=r"blocks\[1\]\[0\]"):
        pack_to_file([range(70_000), [0.5]], path)
    assert path.read_bytes() == damaged
    assert list(tmp_path.iterdir()) == [path]


def test_the_producer_may_reuse_its_array():
    def refilled():
        array = np.zeros(2, np.int64)
        for _ in range(3):
            array += 1
            yield array

    assert unpack(b"".join(iter_pack(refilled()))).tolist() == [1, 1, 2, 2, 3, 3]
