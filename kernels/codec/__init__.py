"""The integer codec's kernels."""
