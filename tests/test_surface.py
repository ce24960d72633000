"""What users may rely on. `surface.txt` may gain lines, but a release's lines must stay true for good.

After adding to the surface, write the file afresh with `python -m tests.test_surface`.
"""

import dataclasses
import inspect
import tomllib
from pathlib import Path

import typer

import reknit
from reknit.cli.app import app
from reknit.model.names import ACCESS, METHODS, OBJECTIVES
from reknit.model.problem import Edges, Nodes, Pairs
from reknit.output.formats import FORMATS
from reknit.readers.options import READ_OPTIONS

PINNED = Path(__file__).with_name("surface.txt")


def parameters(name, function):
    """A line for each, with its place if it can be given by position, and its default."""
    yield f"{name}()"
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        way = f"{place}: " if one.kind is one.POSITIONAL_OR_KEYWORD else "**" * (one.kind is one.VAR_KEYWORD)
        default = "" if one.default is one.empty else f"={one.default!r}"
        if one.name != "self":
            yield f"{name}({way}{one.name}{default})"


def python_surface():
    for name in reknit.__all__:
        thing = getattr(reknit, name)
        if not inspect.isclass(thing):
            yield from parameters(f"reknit.{name}", thing)
            continue
        yield f"reknit.{name}" + (f" is a {thing.__base__.__name__}" if issubclass(thing, Exception) else "")
        for member in sorted({*vars(thing), *getattr(thing, "__dataclass_fields__", ())}):
            if inspect.isfunction(getattr(thing, member, None)) and member[0] != "_":
                yield from parameters(f"reknit.{name}.{member}", getattr(thing, member))
            elif member[0] != "_":
                yield f"reknit.{name}.{member}"


def problem_surface():
    for part in (Nodes, Edges, Pairs):
        yield from (f"reknit.Problem.{part.__name__.lower()}.{one.name}" for one in dataclasses.fields(part))


def command_surface():
    main = typer.main.get_command(app)
    for name, command in [("", main), *sorted(main.commands.items())]:
        for one in command.params:
            words = "/".join([*one.opts, *one.secondary_opts])
            repeats = "..." * (one.multiple or one.nargs == -1)
            default = "" if one.default in (None, False) else f" = {one.default}"
            yield " ".join(f"reknit {name} {words}{repeats}{default}".split())


def surface():
    project = tomllib.loads(PINNED.parents[1].joinpath("pyproject.toml").read_text(encoding="utf-8"))
    choices = {
        "objective": OBJECTIVES,
        "method": METHODS,
        "access": ACCESS,
        "keyword of read": READ_OPTIONS,
        "output": FORMATS,
        "extra": [extra for extra in project["project"]["optional-dependencies"] if extra != "dev"],
    }
    words = [f"{kind} {word}" for kind, words in choices.items() for word in words]
    return [*python_surface(), *problem_surface(), *command_surface(), *words]


def test_the_public_names_signatures_and_flags_are_the_pinned_ones():
    pinned, now = set(PINNED.read_text(encoding="utf-8").splitlines()), set(surface())
    assert not pinned - now, "these were promised"
    assert not now - pinned, "these would be promised for good: make them private, or pin them"


if __name__ == "__main__":
    # New lines go at the end, so that no promise can be dropped by accident.
    lines = dict.fromkeys([*PINNED.read_text(encoding="utf-8").splitlines(), *surface()])
    PINNED.write_text("\n".join(lines) + "\n", encoding="utf-8")
