"""python -m benchmarks [--write] TABLE..."""

from functools import partial
from pathlib import Path

import click

from benchmarks import quality, results, tables
from benchmarks.ratios import measured, ratios
from benchmarks.registry import MODULES
from benchmarks.studies import STUDIES

TABLES = {f"{module}-kernels": partial(ratios, module) for module in MODULES} | STUDIES


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(TABLES)))
@click.option("--write", is_flag=True, help="Put the tables into docs/performance.md.")
@click.option("--save", type=Path, help="Only time every kernel, and save that as JSON in this file.")
def main(names: tuple[str, ...], write: bool, save: Path | None) -> None:
    """Measure the named tables, or all of them. Keep the machine idle meanwhile."""
    if save is not None:
        results.save(save, measured(), quality.scores())
        click.echo(f"Saved in {save}")
        return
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
