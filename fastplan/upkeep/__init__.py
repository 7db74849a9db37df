"""Upkeep: the reliability of parts and machines, and the roadways of a mine."""

__all__: list[str] = []
