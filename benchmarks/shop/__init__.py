"""Benchmarks of `fastplan.shop`."""
