"""A shop from a planner's tables, and back. The modules load on first use, to keep `import fastplan.shop` quick."""

from fastplan.shop._clock import Clock

__all__ = ["moment"]


def moment(value: object, clock: Clock, name: str) -> float:
    """An option's number, date or text of either, in elapsed units. A date without a time is the start of that day."""
    from fastplan.shop._tables.moments import option_moment

    return option_moment(value, clock, name)
