"""Reading a problem file, and solving it."""

import inspect
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fastplan import InputError
from fastplan._core.files import read_bytes
from fastplan._core.tables.encoding import decode_all
from fastplan._core.wording import excerpt
from fastplan.cli._problems.arguments import Context, check_names
from fastplan.cli._problems.solvers import SOLVERS, checked, function_of

FORMAT = "fastplan.problem/1"


@dataclass(frozen=True)
class Problem:
    source: str
    solver: str
    arguments: dict[str, Any]  # as JSON

    @classmethod
    def read(cls, path: str) -> "Problem":
        return cls.of(path, parsed(read_bytes(path), path))

    @classmethod
    def of(cls, source: str, document: Any) -> "Problem":
        if not isinstance(document, dict) or "solver" not in document:
            raise InputError(f'{source}: expected an object with a "solver"; `fastplan run --list` shows them')
        if document.get("format", FORMAT) != FORMAT:
            raise InputError(f'{source}: expected "format": "{FORMAT}", got {excerpt(document["format"])}')
        solver = checked(source, document["solver"])
        arguments = {key: value for key, value in document.items() if key not in ("solver", "format", "note")}
        check_names(f"{source}, {solver}", arguments, function_of(solver))
        return cls(source, solver, arguments)

    @property
    def file_arguments(self) -> dict[str, Any]:
        """Those that may be, or may hold, paths."""
        return {name: value for name, value in self.arguments.items() if name in SOLVERS[self.solver]}

    def beside(self, path: str) -> str:
        return os.path.join(os.path.dirname(self.source), path)

    def solve(self, locate: Callable[[str], str], **options: Any) -> Any:
        """The options that are set, and that the solver takes, go before the problem's own."""
        function, kinds = function_of(self.solver), SOLVERS[self.solver]
        takes = inspect.signature(function).parameters
        arguments = self.arguments | {key: each for key, each in options.items() if each is not None and key in takes}
        try:
            for name, kind in kinds.items():
                if name in arguments and (arguments[name] is not None or takes[name].default is not None):
                    arguments[name] = kind(name, arguments[name], Context(locate, arguments))
            return function(**arguments)
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None


def parsed(data: bytes, source: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> Mapping[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{source}: the key {excerpt(key)} comes twice in one object")
            found[key] = value
        return found

    try:
        document = json.loads(decode_all({source: data}, None, has_option=False)[source], object_pairs_hook=unique)
        json.dumps(document, ensure_ascii=False).encode()  # half of a surrogate pair could not be written back
        return document
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: malformed JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{source}: malformed JSON: too deep, or with a broken character or an endless number"
        ) from None
