"""Arrays of integers, stored by what changes from each to the next."""

from fastplan.codec._digits import fold_digits, unfold_digits
from fastplan.codec._pack import iter_pack, pack, pack_to_file
from fastplan.codec._unpack import iter_unpack, unpack

__all__ = ["fold_digits", "iter_pack", "iter_unpack", "pack", "pack_to_file", "unfold_digits", "unpack"]
