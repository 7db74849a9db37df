"""A year's voyages for each vessel of a fishing fleet, after Moskalenko and Kotseeva."""

import math
import time
from typing import TYPE_CHECKING, Any

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.options import amount
from fastplan.allocation._fleet.deployment import Deployment
from fastplan.allocation._fleet.fleet import fleet_of
from fastplan.allocation._fleet.network import Network

if TYPE_CHECKING:
    from fastplan.allocation._fleet.demands import Demands
    from fastplan.allocation._fleet.search import Found


_PROVEN = 1e-7


def deploy_fleet(
    vessels: Any,
    grounds: Any,
    catch_rates: Any,
    *,
    targets: Any = None,
    caps: Any = None,
    closed: Any = None,
    bans: Any = None,
    docks: int | None = None,
    service_days: int = 0,
    month_days: Any = None,
    gap: float = 0.01,
    time_limit: float | None = 60,
    encoding: str | None = None,
) -> Deployment:
    """The voyages with the largest catch that keep every cap and target, and a bound on the catch of any plan.

    The tables, with optional columns in brackets:

    - `vessels`: vessel, [power, start, days_left, ready, repair_start, repair_latest, repair_days]
    - `grounds`: ground, days_fishing, [days_out, days_unloading, days_back, days_port, max_vessels]
    - `catch_rates`: ground, species, rate, [month]
    - `targets`: species, [least, most]; or a dict of least catches
    - `caps`: ground, max_vessels, [month]
    - `closed`: ground, [month]
    - `bans`: vessel, [ground, month]

    `docks` caps the vessels in repair in any month, and `service_days` follow every voyage. The search ends once the
    catch is within a share `gap` of the bound, when it finds nothing better, or after `time_limit` seconds.
    """
    from fastplan.allocation._fleet.demands import Demands
    from fastplan.allocation._fleet.search import search

    deadline = math.inf if time_limit is None else time.monotonic() + amount("time_limit", time_limit)
    if (gap := amount("gap", gap)) >= 1:
        raise InputError(f"gap: expected a share under 1, such as 0.01 for 1%, got {gap:g}")
    tables = {"vessels": vessels, "grounds": grounds, "catch_rates": catch_rates}
    tables |= {"targets": targets, "caps": caps, "closed": closed, "bans": bans}
    demands = Demands(Network(fleet_of(tables, month_days, service_days, docks, encoding)))
    return _deployment(demands, search(demands, gap, deadline))


def _deployment(demands: "Demands", found: "Found") -> Deployment:
    fleet, network, arcs = demands.fleet, demands.network, demands.network.arcs
    used, owner = np.concatenate(found.years), np.repeat(np.arange(len(found.years)), list(map(len, found.years)))
    is_present = np.zeros((len(fleet.vessels), *fleet.caps.shape), bool)
    np.logical_or.at(is_present, (owner, arcs.place[used]), network.presence[used])
    is_repair, repair_start = arcs.place[used] == len(fleet.grounds), np.zeros(len(fleet.vessels), np.int64)
    repair_start[owner[is_repair]] = arcs.arrival[used[is_repair]] + 1

    voyage, vessel = used[~is_repair], owner[~is_repair]
    ground, arrival, departure = arcs.place[voyage], arcs.arrival[voyage], arcs.departure[voyage]
    effort = np.zeros(fleet.is_barred.shape)
    np.add.at(effort, (vessel, ground), fleet.overlap(arrival, arcs.fishing_end[voyage]) * fleet.power[vessel, None])
    catches = np.einsum("vgm,gms->vms", effort, fleet.rates)
    catch = float(catches.sum())
    bound = max(catch, float(found.bound * demands.unit))
    gap = 1 - catch / bound if bound > _PROVEN * demands.unit else 0.0

    by_target, by_cap = np.split(found.prices * demands.unit, [len(demands.species)])
    species_prices, cap_prices = np.zeros(len(fleet.species)), np.zeros(fleet.caps.shape)
    np.add.at(species_prices, demands.species, by_target * demands.scales)
    cap_prices.flat[demands.cells] = by_cap
    return Deployment(
        catch=catch,
        bound=bound,
        gap=gap,
        status="optimal" if gap <= _PROVEN else "feasible",
        vessel_names=tuple(fleet.vessels),
        ground_names=tuple(fleet.grounds),
        species_names=tuple(fleet.species),
        vessel=vessel,
        ground=ground,
        sails=np.maximum(arrival - fleet.days_out[ground], 0) + 1,
        arrives=arrival + 1,
        leaves=departure,
        free=departure + fleet.days_back[ground] + fleet.days_port[ground] + 1,
        voyage_catch=network.catch[voyage].sum(1) * fleet.power[vessel],
        catches=catches,
        repair_start=repair_start,
        repair_days=fleet.repair_days,
        least=fleet.least,
        most=fleet.most,
        species_prices=species_prices,
        vessels_present=is_present.sum(0),
        caps=fleet.caps,
        cap_prices=cap_prices,
    )
