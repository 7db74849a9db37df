import numpy as np
import pytest
from fastplan._kernels.codec import blocks

from benchmarks.reference.codec import blocks as plain_blocks
from fastplan import InputError
from fastplan._core import limits
from fastplan.codec import iter_pack, iter_unpack, pack, unpack
from fastplan.codec._frames import Frame, framed

SMALL = pack(np.arange(100) ** 2)


def assert_refused(data, message=None):
    with pytest.raises(InputError, match=message):
        unpack(data)
    with pytest.raises(InputError, match=message):
        list(iter_unpack(data))


def test_every_cut_is_refused():
    for length in range(len(SMALL)):
        assert_refused(SMALL[:length], "cut off")


def test_every_flipped_bit_is_refused():
    for bit in range(8 * len(SMALL)):
        data = bytearray(SMALL)
        data[bit // 8] ^= 1 << bit % 8
        assert_refused(data)


def test_other_data_is_named_for_what_it_is():
    assert_refused(SMALL + b"\0", "more bytes follow")
    assert_refused(SMALL + SMALL, "more bytes follow")
    assert_refused(b"1,2,3\n", "starts with")
    assert_refused(SMALL[:4] + b"\2" + SMALL[5:], "version 1 .* got 2")


@pytest.mark.parametrize("order", [(1, 2), (0, 2), (0, 1), (), (1, 0, 2), (0, 2, 1), (0, 0, 1, 2), (0, 1, 2, 2)])
def test_lost_moved_and_repeated_blocks_are_refused(order):
    header, *parts, end = iter_pack([np.arange(3 * 65_536)])
    assert_refused(b"".join([header, *(parts[at] for at in order), end]), "checksum")


def test_no_number_of_a_damaged_block_is_yielded():
    header, first, second, end = iter_pack([np.arange(70_000)])
    stream = iter_unpack(header + first + second[:8] + b"\1" + second[9:] + end)
    np.testing.assert_array_equal(next(stream), np.arange(65_536))
    with pytest.raises(InputError, match="block 2"):
        next(stream)


@pytest.mark.parametrize("frame", [Frame(2**32 - 1, bytes(10)), Frame(65_536, bytes(10)), Frame(0, b"1")])
def test_a_false_count_is_refused_despite_a_right_checksum(frame):
    assert_refused(b"".join(framed([frame])), "no block has")


def test_the_limit_binds_only_whole_arrays(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_INTEGERS", limits.Limit(99, "integers"))
    with pytest.raises(InputError, match=r"iter_unpack.*limit is 99"):
        unpack(SMALL)
    assert len(next(iter_unpack(SMALL))) == 100


def mutated_block(rng):
    count = int(rng.integers(1, 200))
    steps = rng.integers(0, 2 ** int(rng.integers(65)), count, np.uint64)
    body = bytearray(blocks.encode(np.cumsum(steps).view(np.int64)))
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(len(body) + 1) if rng.random() < 0.7 else rng.integers(8, 12))
        match rng.integers(5):
            case 0:
                del body[at:]
            case 1:
                body[at : at + 10] = b"\xff" * int(rng.integers(12))
            case 2:
                count = max(1, count + int(rng.integers(-70, 70)))
            case _:
                body[at : at + 1] = rng.bytes(1)
    return bytes(body), count


def fuzz(seed, rounds):
    """With mended checksums, the decoder refuses or reads each mutant just as the reference does."""
    rng, refused = np.random.default_rng(seed), 0
    for _ in range(rounds):
        body, count = mutated_block(rng)
        expected = plain_blocks.decode(body, count)
        exact = np.frombuffer(body, np.uint8).copy()  # no spare byte to hide an overread from a memory checker
        assert blocks.decode(exact, np.empty(count, np.int64)) == (expected is not None)
        data = b"".join(framed([Frame(count, body)]))
        if expected is None:
            assert_refused(data, "damaged")
            refused += 1
        else:
            assert unpack(data).tolist() == expected
    return refused


def test_fuzz_with_mended_checksums():
    assert 300 < fuzz(seed=0, rounds=3000) < 2700
