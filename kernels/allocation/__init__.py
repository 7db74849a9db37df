"""Kernels of the allocation models."""
