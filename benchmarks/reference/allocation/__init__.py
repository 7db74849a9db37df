"""Plain versions of the allocation kernels."""
