"""Kernels of `fastplan.network`."""
