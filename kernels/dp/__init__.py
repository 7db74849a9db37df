"""Kernels of `fastplan.dp`."""
