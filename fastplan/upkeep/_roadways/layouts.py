"""Kalmyk's eleven layouts, and his five groups of intermediate inclines."""

from typing import Literal, NamedTuple

from fastplan._core.errors import InputError, suggestion
from fastplan._core.wording import excerpt


class Layout(NamedTuple):
    number: int
    name: str
    # What is mined towards the main incline, and so leaves it in solid coal meanwhile.
    retreat: Literal["wing", "field", "nothing"]
    has_panels: bool = False
    has_sublevels: bool = False
    group: int = 0  # of its intermediate inclines; 0 if it has none
    fronts: int = 1  # mined at once in each wing


LAYOUTS = (
    Layout(1, "pillar_panel", "wing", has_panels=True),
    Layout(2, "pillar_level", "wing"),
    Layout(3, "pillar_sublevels_retreat", "wing", has_sublevels=True, group=4),
    Layout(4, "pillar_panel_sublevels", "wing", has_panels=True, has_sublevels=True),
    Layout(5, "longwall_panel", "nothing", has_panels=True),
    Layout(6, "longwall_level", "nothing"),
    Layout(7, "pillar_sublevels_front", "nothing", has_sublevels=True, group=4),
    Layout(8, "longwall_panel_sublevels", "nothing", has_panels=True, has_sublevels=True),
    Layout(9, "longwall_sublevels", "nothing", has_sublevels=True, group=1),
    Layout(10, "pillar_sublevels_rear", "field", has_sublevels=True, group=4),
    Layout(11, "pillar_sublevels_two_sided", "nothing", has_sublevels=True, group=5, fronts=2),
)


class Group(NamedTuple):
    field_length: float = 750.0  # the run of a face to or from its intermediate incline
    walkways: int = 0
    sublevels: int = 2


GROUPS = (
    Group(),
    Group(500.0, walkways=1),
    Group(200.0),
    Group(200.0, sublevels=3),
    Group(walkways=1),
    Group(walkways=2),
)

_BY_KEY = {key: layout for layout in LAYOUTS for key in (str(layout.number), layout.name)}


def layout_of(place: str, value: object) -> Layout:
    if isinstance(value, str):
        if found := _BY_KEY.get("_".join(value.casefold().split()).removesuffix(".0")):
            return found
    elif isinstance(value, int | float) and not isinstance(value, bool) and value in range(1, len(LAYOUTS) + 1):
        return LAYOUTS[int(value) - 1]
    hint = suggestion(value, (layout.name for layout in LAYOUTS)) if isinstance(value, str) else ""
    raise InputError(f"{place}: expected a layout's name, or its number from 1 to 11, got {excerpt(value)}{hint}")
