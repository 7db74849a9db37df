"""Numbers and users' text as messages and files show them."""

_LONGEST_EXCERPT = 40


def plain(number: float) -> int | float:
    """A whole number as an int, so that it prints without ".0". Either way it reads back exactly."""
    number = float(number)
    return int(number) if number.is_integer() and abs(number) < 2**63 else number


def counted(count: float, noun: str) -> str:
    return f"{plain(count):,} {noun}{'' if count == 1 else 's'}"


def excerpt(value: object) -> str:
    """The repr of a value, cut to fit in a message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_EXCERPT else text[:_LONGEST_EXCERPT] + "..."
