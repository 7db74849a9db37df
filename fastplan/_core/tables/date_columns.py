"""Whether 01/02/2027 is in February or in January, from the option or from the dates around it."""

from collections.abc import Iterable

from fastplan._core.options import one_of
from fastplan._core.tables.dates import DATE_ORDERS, DateOrder, orders_that_fit
from fastplan._core.tables.table import Table


def date_orders(columns: Iterable[tuple[Table, str]], dates: DateOrder | None) -> dict[tuple[Table, str], DateOrder]:
    """Each column's order. Its own dates settle it, or else those of the other columns if they all agree."""
    if dates is not None:
        one_of("dates", dates, DATE_ORDERS)
        return dict.fromkeys(columns, dates)
    evidence = {(table, column): _evidence(table, column) for table, column in columns}
    everywhere = {fits[0] for found in evidence.values() for fits in found if len(fits) == 1}
    orders: dict[tuple[Table, str], DateOrder] = {}
    for (table, column), found in evidence.items():
        own = [fits[0] for fits in found if len(fits) == 1]
        if len(own) > 1:
            (row, cell), (other_row, other) = (found[order,] for order in own)
            mixed = f"{other!r} is {own[1]}, but {cell!r} in row {table.rows[row]} is {own[0]}; write all dates one way"
            table.report(other_row, column, mixed)
        elif found and not own and len(everywhere) != 1:
            row, cell = found[DATE_ORDERS]
            table.report(
                row,
                column,
                f"the date {cell!r} is ambiguous: it may be day-first or month-first. Pass dates='day-first' or "
                "dates='month-first' (on the command line, --dates day-first or --dates month-first), "
                "or write dates in ISO form, as YYYY-MM-DD",
            )
        orders[table, column] = own[0] if own else min(everywhere, default=DATE_ORDERS[0])
    return orders


def _evidence(table: Table, column: str) -> dict[tuple[DateOrder, ...], tuple[int, str]]:
    """For each set of orders that fits some cell, the first such cell and its row."""
    found: dict[tuple[DateOrder, ...], tuple[int, str]] = {}
    seen = {""}
    for row, cell in enumerate(table.columns[column]):
        if type(cell) is str and cell not in seen:
            seen.add(cell)
            if fits := orders_that_fit(cell):
                found.setdefault(tuple(fits), (row, cell))
    return found
