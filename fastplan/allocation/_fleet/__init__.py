"""A year's voyages for a fishing fleet."""
