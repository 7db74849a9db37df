"""Allocation models for people who have tables: process mixes, supply, fleets, feed and plant regimes."""

from fastplan.allocation._feed.plan import FeedPlan, feed_plan
from fastplan.allocation._fleet.deploy import deploy_fleet
from fastplan.allocation._fleet.deployment import Deployment
from fastplan.allocation._mix import Mix, process_mix
from fastplan.allocation._processes import Region
from fastplan.allocation._regime.optimize import Regime, optimize_regime
from fastplan.allocation._supply import Supply
from fastplan.allocation._transport import production_transport

__all__ = [
    "Deployment",
    "FeedPlan",
    "Mix",
    "Regime",
    "Region",
    "Supply",
    "deploy_fleet",
    "feed_plan",
    "optimize_regime",
    "process_mix",
    "production_transport",
]
