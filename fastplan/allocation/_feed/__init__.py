"""Least-cost feed."""
