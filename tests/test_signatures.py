"""Pins the public interface. Run as a module, it stores today's."""

import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import click

import fastplan
from fastplan.cli import main
from fastplan.cli._problems.solvers import SOLVERS

STORED = Path(__file__).parent / "fixtures/signatures.txt"


def arguments(function):
    signature = inspect.signature(function)
    public = [each.replace(annotation=each.empty) for name, each in signature.parameters.items() if name[0] != "_"]
    return str(signature.replace(parameters=public, return_annotation=signature.empty))


def described(name, value):
    if inspect.ismodule(value):
        for member in value.__all__:
            yield from described(f"{name}.{member}", getattr(value, member))
    elif inspect.isclass(value) and not issubclass(value, Exception):
        own = {field.name for field in fields(value)} if is_dataclass(value) else set()
        yield f"{name}({', '.join(each for each in inspect.signature(value).parameters if each[0] != '_')})"
        for member in sorted(set(dir(value)) - own - set(dir(tuple))):
            if member[0] != "_":
                yield from described(f"{name}.{member}", getattr(value, member))
    else:
        yield f"{name}{arguments(value)}" if inspect.isfunction(value) or inspect.ismethod(value) else name


def interface():
    yield from described("fastplan", fastplan)
    yield from (f"fastplan run: {solver}" for solver in SOLVERS)
    context = click.Context(main)
    for command in main.list_commands(context):
        for option in main.get_command(context, command).params:
            yield f"fastplan {command} {' '.join(option.opts)}"


def test_the_public_interface_is_the_stored_one():
    assert list(interface()) == STORED.read_text("utf-8").splitlines()


if __name__ == "__main__":
    STORED.write_text("".join(f"{line}\n" for line in interface()), "utf-8")
