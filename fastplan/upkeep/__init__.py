"""Upkeep: the reliability of parts and machines, and the roadways of a mine."""

from fastplan.upkeep._life import LifeTable, life_table
from fastplan.upkeep._reliability import ReliabilityCost, reliability_cost
from fastplan.upkeep._reliability_optimum import OptimalReliability, optimal_reliability
from fastplan.upkeep._roadways.labour import RoadwayLabour, roadway_labour

__all__ = [
    "LifeTable",
    "OptimalReliability",
    "ReliabilityCost",
    "RoadwayLabour",
    "life_table",
    "optimal_reliability",
    "reliability_cost",
    "roadway_labour",
]
