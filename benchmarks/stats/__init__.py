"""Benchmarks of the four-moment statistics."""
