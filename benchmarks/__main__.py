"""python -m benchmarks [--write] TABLE..."""

from functools import partial

import click

from benchmarks import tables
from benchmarks.ratios import ratios
from benchmarks.registry import MODULES, STUDIES

TABLES = {f"{module}-kernels": partial(ratios, module) for module in MODULES} | STUDIES


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(TABLES)))
@click.option("--write", is_flag=True, help="Put the tables into docs/performance.md.")
def main(names: tuple[str, ...], write: bool) -> None:
    """Measure the named tables, or all of them. Keep the machine idle meanwhile."""
    for name in names or TABLES:
        rows = []
        for row in TABLES[name]():
            click.echo("  ".join(row.values()), err=True)
            rows.append(row)
        table = tables.markdown(rows)
        click.echo(f"\n{table}")
        if write:
            tables.write(name, table)


main()
