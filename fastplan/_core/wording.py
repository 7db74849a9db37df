"""Numbers and users' text as messages and files show them."""

from collections.abc import Iterable, Sequence

_LONGEST_EXCERPT = 40


def plain(number: float) -> int | float:
    """A whole number as an int, so that it prints without ".0". Either way it reads back exactly."""
    number = float(number)
    return int(number) if number.is_integer() and abs(number) < 2**63 else number


def counted(count: float, noun: str) -> str:
    return f"{plain(count):,} {noun}{'' if count == 1 else 's'}"


def excerpt(value: object) -> str:
    """The repr of a value, cut to fit in a message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print the longest integers
        return "a huge number"
    return text if len(text) <= _LONGEST_EXCERPT else text[:_LONGEST_EXCERPT] + "..."


def first_few(texts: Sequence[str], most: int, separator: str = ", ") -> str:
    """Joined, with a count in place of those beyond the first `most`."""
    shown = separator.join(texts[:most])
    if len(texts) <= most:
        return shown
    return f"{shown}{' ' if separator == ', ' else separator}and {len(texts) - most:,} more"


def listed(names: Iterable[object], most: int = 10) -> str:
    """Users' names, as a message quotes them."""
    return first_few(list(map(excerpt, names)), most)
