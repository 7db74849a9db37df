"""Benchmarks of `fastplan.production`."""
