"""Kernels of fastplan.shop."""
