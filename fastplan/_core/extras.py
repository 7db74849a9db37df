"""Libraries that only some users install."""

from importlib import import_module
from typing import Any

from fastplan._core.errors import InputError


def optional(module: str, extra: str, purpose: str) -> Any:
    """The module, or a refusal that names the extra which brings it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"{purpose} needs {module.partition('.')[0]}: install fastplan's '{extra}' extra") from None
