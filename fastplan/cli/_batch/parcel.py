"""An input with all the files that it needs, so that a worker needs no shared disk."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from fastplan import FastplanError, InputError, shop
from fastplan._core.files import decode, read_bytes
from fastplan._core.writing import json_blocks
from fastplan.cli._problems.answer import Answer
from fastplan.cli._problems.problem import Problem, parsed

_TABLE_SUFFIXES = ".csv", ".tsv", ".txt"
_HEADLINES = "objective", "cost", "score", "length", "duration", "overload", "stock_value", "catch", "value", "mean"


class Solved(NamedTuple):
    content: bytes  # of the result's file
    status: str
    objective: float | None


@dataclass(frozen=True)
class Parcel:
    source: str
    problem: Problem
    files: Mapping[str, bytes | dict[str, bytes]]  # by the path that the problem gives: a file, or a folder's tables

    @classmethod
    def of(cls, source: str) -> "Parcel":
        """A problem file, or else a shop to solve."""
        content, name = _content(source), os.path.basename(source.rstrip(os.sep))
        if isinstance(content, bytes) and re.match(r"\s*\{", decode(content[:4096])):
            document = parsed(content, source)
            if "solver" in document:
                problem = Problem.of(source, document)
                paths = {path for path in _texts(problem.file_arguments) if os.path.exists(problem.beside(path))}
                return cls(source, problem, {path: _content(problem.beside(path)) for path in sorted(paths)})
        return cls(source, Problem(source, "shop.solve", {"shop": name}), {name: content})

    def digest(self, options: Mapping[str, Any]) -> str:
        return sha256(repr((self.problem.solver, self.problem.arguments, self.files, options)).encode()).hexdigest()

    def solve(self, workers: int, **options: Any) -> Solved:
        with TemporaryDirectory() as folder:
            copies = {
                path: _unpacked(Path(folder, str(at)), content) for at, (path, content) in enumerate(self.files.items())
            }

            def locate(path: str) -> str:
                if path not in copies:
                    raise InputError(f"{self.problem.beside(path)}: there is no such file")
                return copies[path]

            try:
                answer = Answer(self.problem.solver, self.problem.solve(locate, workers=workers, **options))
            except FastplanError as error:
                message = str(error)
                for path, copy in copies.items():
                    message = message.replace(copy, self.problem.beside(path))
                raise type(error)(message.replace(f"{self.source}: {self.source}", self.source)) from None
            return _solved(answer, Path(folder, "result.json"))


def _solved(answer: Answer, scratch: Path) -> Solved:
    if isinstance(answer.result, shop.Schedule):
        answer.write(scratch)
        return Solved(scratch.read_bytes(), answer.result.status, answer.result.objective)
    figures = answer.figures
    objective = next((figures[name] for name in _HEADLINES if isinstance(figures.get(name), int | float)), None)
    return Solved(b"".join(json_blocks(answer.facts, answer.tables)), str(figures.get("status", "solved")), objective)


def _content(path: str) -> bytes | dict[str, bytes]:
    if os.path.isdir(path):
        with suppress(OSError):  # reading it as a file then says why
            names = sorted(name for name in os.listdir(path) if name.strip().casefold().endswith(_TABLE_SUFFIXES))
            return {name: read_bytes(file) for name in names if os.path.isfile(file := os.path.join(path, name))}
    return read_bytes(path)


def _unpacked(place: Path, content: bytes | dict[str, bytes]) -> str:
    place = place.with_suffix(".input")  # so that no copy's path begins another's
    if isinstance(content, bytes):
        place.write_bytes(content)
    else:
        place.mkdir()
        for name, data in content.items():
            (place / name).write_bytes(data)
    return str(place)


def _texts(value: Any) -> Iterator[str]:
    """Those that could be paths."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        for each in value.values():
            yield from _texts(each)
