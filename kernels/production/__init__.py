"""Kernels of `fastplan.production`."""
