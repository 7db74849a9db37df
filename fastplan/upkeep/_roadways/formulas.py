"""Metre-years of roadway, and the labour that each takes."""

import math
from typing import NamedTuple

from fastplan.upkeep._roadways.layouts import GROUPS
from fastplan.upkeep._roadways.mine import Mine

_FAR = 500.0  # metres, beyond which a face no longer adds to the upkeep
_SOLID_SHARE = 0.1  # of the labour in the worked-out ground of a seam 1 m thick
_ROUNDING = 1e-9


class ByGround(NamedTuple):
    solid: float
    worked_out: float


def main_metre_years(mine: Mine) -> ByGround:
    """Of all the main inclines with their walkways.

    The stretch beside a level passes through three ages: while earlier levels are mined (in solid coal), while its
    own is, and while later ones are (in worked-out ground). Summed over the stretches, the first and last are equal.
    """
    levels = mine.levels
    others = levels * (levels - 1) / 2
    before = 0.0 if mine.incline == "dip" else others
    after = 0.0 if mine.incline == "rise_given_up" else others
    retreating = {"wing": 1.0, "field": mine.field / mine.wing, "nothing": 0.0}[mine.layout.retreat]
    unit = mine.main_inclines * mine.level_height * mine.level_years
    kept = mine.walkways if mine.worked_out_walkways is None else mine.worked_out_walkways
    return ByGround(
        unit * (before + levels * retreating) * (1 + mine.walkways),
        unit * (after + levels * (1 - retreating)) * (1 + kept),
    )


def intermediate_metre_years(mine: Mine) -> ByGround:
    """Of all the intermediate inclines with their walkways. Each stands while a face crosses one field."""
    # An incline reaches the foot of the top sublevel, and a walkway climbs the whole level.
    spans = mine.faces_high - 1 + GROUPS[mine.group].walkways * mine.faces_high
    solid, worked_out = (spans, 0) if mine.group >= 4 else (int(mine.group == 3), spans)
    unit = 2 * mine.levels * inclines_in_wing(mine) * mine.sublevel_height * mine.field / mine.yearly_advance
    return ByGround(unit * solid, unit * worked_out)


def inclines_in_wing(mine: Mine) -> int:
    if not mine.group:
        return 0
    if mine.intermediate_count is not None:
        return mine.intermediate_count
    fields = mine.wing / mine.field
    if mine.group == 1:  # the main incline serves the first field
        return math.ceil(fields - _ROUNDING) - 1
    if mine.group == 5:  # each serves two fields
        return math.ceil(fields / 2 - _ROUNDING)
    return math.floor(fields + _ROUNDING)


def rates(mine: Mine, distance: float) -> ByGround:
    """Person-shifts a metre-year, at this mean distance from the faces."""
    if distance >= _FAR:
        nearness = 1.0
    elif mine.support == "timber":
        nearness = 560 / (distance + 200) + 0.2
    else:
        nearness = 110 / distance + 0.78
    in_metre_seam = mine.section * mine.rock_factor * nearness
    return ByGround(_SOLID_SHARE * in_metre_seam, mine.thickness * in_metre_seam)
