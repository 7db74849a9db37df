"""`fastplan batch`."""

from fastplan.cli._batch.command import command

__all__ = ["command"]
