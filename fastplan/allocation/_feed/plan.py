"""Least-cost feed for several products (Virchenko, Mozhin, Semenova and Shlyapentokh)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fastplan._core.arrays import objects
from fastplan._core.frozen import Floats, Frozen
from fastplan._core.wording import counted
from fastplan.allocation._feed.tables import FeedTables, read_feed_tables


@dataclass(frozen=True, eq=False, repr=False)
class FeedPlan(Frozen):
    """Arrays follow the rows of the two tables. A range is a row of a least and a greatest value."""

    cost: float
    feeds: tuple[str, ...]
    products: tuple[str, ...]  # ("",) when the limits name none
    amounts: Floats  # by feed, for all the products together
    product_amounts: Floats  # by product and feed
    cost_ranges: Floats  # by feed: the costs at which this plan stays cheapest
    levels: Floats  # by limit: what the plan gives, as a fraction with share_of
    binding: tuple[str, ...]  # by limit: "min", "max", "both" or ""
    prices: Floats  # by limit: the change in cost for one more unit of the nutrient on its binding side
    price_ranges: Floats  # by limit: the values of that side, or of the nearer one, at which the price holds
    supply_prices: Floats  # by feed: the change in cost for one more unit of supply
    supply_ranges: Floats
    _tables: FeedTables = field(repr=False)

    def __repr__(self) -> str:
        used = counted(int(np.count_nonzero(self.amounts)), "feed")
        return (
            f"FeedPlan(cost={self.cost:.8g}, {used} of {len(self.feeds):,}, {counted(len(self.products), 'product')})"
        )

    def table(self) -> dict[str, Any]:
        """A row a feed."""
        return {
            "feed": objects(self.feeds),
            "amount": self.amounts,
            "cost": self.amounts * self._tables.costs,
            "unit_cost": self._tables.costs.copy(),
            "unit_cost_from": self.cost_ranges[:, 0],
            "unit_cost_to": self.cost_ranges[:, 1],
        }

    def ration_table(self) -> dict[str, Any]:
        """A row for each feed that a product gets."""
        product, feed = np.nonzero(self.product_amounts)
        amounts = self.product_amounts[product, feed]
        return {
            "product": objects(self.products)[product],
            "feed": objects(self.feeds)[feed],
            "amount": amounts,
            "cost": amounts * self._tables.costs[feed],
        }

    def limit_table(self) -> dict[str, Any]:
        """A row a limit."""
        return {column: objects(cells) for column, cells in self._tables.labels.items()} | {
            "min": self._tables.least.copy(),
            "max": self._tables.most.copy(),
            "level": self.levels,
            "binding": objects(self.binding),
            "price": self.prices,
            "holds_from": self.price_ranges[:, 0],
            "holds_to": self.price_ranges[:, 1],
        }

    def supply_table(self) -> dict[str, Any]:
        """A row for each feed whose supply is limited."""
        limited = np.isfinite(self._tables.supply)
        return {
            "feed": objects(self.feeds)[limited],
            "supply": self._tables.supply[limited],
            "used": self.amounts[limited],
            "price": self.supply_prices[limited],
            "holds_from": self.supply_ranges[limited, 0],
            "holds_to": self.supply_ranges[limited, 1],
        }


def feed_plan(feeds: Any, limits: Any, *, encoding: str | None = None) -> FeedPlan:
    """The cheapest feeds that keep every limit, with prices and the ranges over which they hold.

    `feeds` is a table of name, cost, groups (split by ";"), supply, and a column a nutrient. `limits` is a table of
    nutrient, group, min, max, share_of and product. With share_of, min and max are fractions of that group's amount
    of the nutrient. An empty group means all the feeds together, and an empty product all the products together.
    """
    from fastplan.allocation._feed.model import cheapest

    tables = read_feed_tables(feeds, limits, encoding)
    best = cheapest(tables)
    amounts, covered = best.amounts.sum(axis=0), tables.covers @ best.amounts
    levels, bases = (tables.counted * covered).sum(axis=1), (tables.base * covered).sum(axis=1)
    is_share = np.array(list(map(bool, tables.labels["share_of"])))
    shares = np.divide(levels, bases, out=np.full(len(levels), np.nan), where=bases > 0)
    by_limit, by_feed = (np.array([each[:3] for each in prices]) + 0.0 for prices in (best.limits, best.supplies))
    return FeedPlan(
        cost=float(tables.costs @ amounts),
        feeds=tuple(tables.names),
        products=tuple(tables.products),
        amounts=amounts,
        product_amounts=best.amounts,
        cost_ranges=best.cost_ranges,
        levels=np.where(is_share, shares, levels),
        binding=tuple("" if each.slack else each.kind for each in best.limits),
        prices=by_limit[:, 0],
        price_ranges=by_limit[:, 1:],
        supply_prices=by_feed[:, 0],
        supply_ranges=by_feed[:, 1:],
        _tables=tables,
    )
