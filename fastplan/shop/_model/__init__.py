"""The shop as the kernels see it: tasks, their order, their choices of machine and the machines' time, in ticks."""

from fastplan.shop._model.compiler import compile_model
from fastplan.shop._model.model import Model, Past
from fastplan.shop._model.tasks import Tasks

__all__ = ["Model", "Past", "Tasks", "compile_model"]
