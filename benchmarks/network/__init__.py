"""Benchmarks of `fastplan.network`."""
