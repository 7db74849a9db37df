"""The columns that a table should have, and how people spell their names."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from fastplan._core.errors import InputError
from fastplan._core.wording import excerpt

MOST_ROWS_ABOVE_HEADER = 100

_FILLER = re.compile(r"[\s_\-*:\u200b\ufeff]+")


def key_of(name: object) -> str:
    """What is left of a name without its letter case, spaces and dashes."""
    return _FILLER.sub("", name).casefold() if isinstance(name, str) else ""


def loosely(label: str) -> str:
    """The same for twin spellings of a label: those that differ in case, spacing, Unicode form or a final stop."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split()) or label


def is_total(name: object) -> bool:
    """Whether a row or column of this name sums the others."""
    return key_of(name).rstrip(".") in ("total", "totals", "subtotal", "grandtotal", "sum", "итого", "всего")


def misspelling(name: str, found: Iterable[object]) -> str | None:
    """The found name that is a slip of the hand away from this one, if there is one."""
    from difflib import SequenceMatcher

    wanted = key_of(name)
    for other in found:
        key = key_of(other)
        is_alike = key[:1] == wanted[:1] and abs(len(key) - len(wanted)) <= 1
        is_other_word = key.startswith(wanted) and key != wanted + "s"  # such as "released" or "group2"
        if is_alike and not is_other_word and SequenceMatcher(None, key, wanted).ratio() > 0.82:
            return str(other)
    return None


@dataclass(frozen=True)
class Schema:
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)  # {another name: the column}, for when its own is absent
    keeps_others: bool = False  # whether further columns are kept, under the user's own names
    keys: tuple[str, ...] = ()  # of a table of keys and values, which may also be a dict or have no header
    later: tuple[str, ...] = ()  # columns that came after tables were stored, so a name near one is no misspelling

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    def fit(self, header: Sequence[object]) -> tuple[int, int]:
        """How many of the required columns a row names, and how many of all. The header is the row that fits best."""
        keys = set(map(key_of, header))
        keys |= {key_of(name) for alias, name in self.aliases.items() if key_of(alias) in keys}
        return sum(key_of(name) in keys for name in self.required), sum(key_of(name) in keys for name in self.columns)

    def first_key(self, row: Sequence[object]) -> int | None:
        """In a row of a table of keys and values, where the key is."""
        return next((position for position, cell in enumerate(row) if key_of(cell) in self.keys), None)

    def positions(self, header: Sequence[object], place: str) -> dict[str, int]:
        """Where each column that is present stands in the header."""
        places: dict[str, list[int]] = {}
        for position, cell in enumerate(header):
            places.setdefault(key_of(cell), []).append(position)
        found = {name: places.pop(key_of(name)) for name in self.columns if key_of(name) in places}
        for alias, name in self.aliases.items():
            if name not in found and key_of(alias) in places:
                found[name] = places.pop(key_of(alias))
        others = {str(header[each[0]]).strip(): each for key, each in places.items() if key}
        self._check_absent([name for name in self.columns if name not in found], list(others), place)
        found |= others if self.keeps_others else {}
        for name, each in found.items():
            if len(each) > 1:
                raise InputError(f"{place}: there are {len(each)} columns named {name}")
        return {name: each[0] for name, each in found.items()}

    def _check_absent(self, absent: list[str], others: list[str], place: str) -> None:
        slips = {name: slip for name in absent if name not in self.later and (slip := misspelling(name, others))}
        hints = "".join(f" (did you mean {name!r} for {excerpt(slip)}?)" for name, slip in slips.items())
        if missing := [name for name in absent if name in self.required]:
            expected = f"expected a header with the column{'s' * (len(self.required) > 1)} {', '.join(self.required)}"
            raise InputError(f"{place}: missing column: {expected}, but found no {', '.join(missing)}{hints}")
        if slips and not self.keeps_others:
            raise InputError(f"{place}: a column's name looks misspelt{hints}; mend it, or name it something else")
