"""Benchmarks of `fastplan.allocation`."""
