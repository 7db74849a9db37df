"""Allocation models for people who have tables: process mixes, supply, fleets, feed and plant regimes."""

__all__: list[str] = []
