"""Entries of the inverse of a large sparse matrix, by random walks."""

from fastplan.linalg._estimate import Estimate
from fastplan.linalg._sampler import InverseSampler, inverse_entries

__all__ = ["Estimate", "InverseSampler", "inverse_entries"]
