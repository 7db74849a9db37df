"""Benchmarks of `fastplan.dp`."""
