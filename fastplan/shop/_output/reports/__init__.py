"""Figures for people: the report on a schedule, and a shop's load against its capacity."""
