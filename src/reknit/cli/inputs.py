"""Adding the network's argument, and the library's declared options, to a command."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, get_args

import typer

from reknit.planning.options import SOLVE_OPTIONS
from reknit.readers.options import READ_OPTIONS, files_named
from reknit.support.messages import as_flag, flag, worded
from reknit.support.options import Option, Panel

if TYPE_CHECKING:
    from reknit.model.problem import Problem

Command = Callable[..., Any]
_DECLARED: Mapping[str, Option] = READ_OPTIONS | SOLVE_OPTIONS


@dataclass(frozen=True)
class Source:
    """The input that the command line describes, not yet read."""

    network: str
    options: dict[str, Any]

    def read(self) -> "Problem":
        """Read the problem."""
        from reknit.readers import read

        return read(self.network, **self.options)

    @property
    def paths(self) -> list[Path]:
        """The files that are read, which no output may replace."""
        from reknit.readers.formats.files import files_read

        return files_read([self.network, *files_named(self.options)])


class Sources(NamedTuple):
    """Files or folders of networks, and the options that describe each of them."""

    networks: list[str]
    options: dict[str, Any]


def own_option(placeholder: str, panel: str | None, text: str, *flags: str, **more: Any) -> Any:
    """Typer's description of an option, for a command's `Annotated` parameter."""
    return typer.Option(*flags, metavar=placeholder, rich_help_panel=panel, help=text, **more)


def parameter_name(keyword: str) -> str:
    """What Typer calls an option. A switch that is on by default has a flag that turns it off."""
    return f"no_{keyword}" if _DECLARED[keyword].default is True else keyword


def with_options(*keywords: str) -> Callable[[Command], Command]:
    """Add declared options to a command, which gets them under the library's keywords, as `**options`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> Any:
            off = {key: not arguments.pop(name) for key in keywords if (name := parameter_name(key)) != key}
            return command(**arguments, **off)

        own = [each for each in _parameters(command) if each.kind is not each.VAR_KEYWORD]
        return _signed(run, [*own, *map(_parameter, keywords)])

    return decorate


def with_problem(command: Command) -> Command:
    """Add NETWORK and the input options to a command, which gets them as `source`, a `Source`."""
    text = "The network: OpenStreetMap, a GIS layer, a table, a utility's model, GraphML or problem JSON."
    argument = typer.Argument(metavar="NETWORK", help=text, show_default=False)
    return _with_input(command, Annotated[str, argument], "source", Source)


def with_problems(command: Command) -> Command:
    """Like `with_problem`, for any number of files and folders, which the command gets as `sources`."""
    text = "Networks in any format that solve reads, or folders of them."
    argument = typer.Argument(metavar="FILE", help=text, show_default=False)
    return _with_input(command, Annotated[list[str], argument], "sources", Sources)


def with_named_problems(command: Command) -> Command:
    """Like `with_problems`, for files that are each given a name."""
    text = "A name, and a network in any format that solve reads. The options hold for each."
    argument = typer.Argument(metavar="NAME=PROBLEM", help=text, show_default=False)
    return _with_input(command, Annotated[list[str], argument], "sources", Sources)


def _with_input(command: Command, argument: Any, name: str, kind: Command) -> Command:
    @wraps(command)
    def run(**arguments: Any) -> Any:
        given = {key: value for key in READ_OPTIONS if (value := arguments.pop(key)) not in (None, [], ())}
        return command(**{name: kind(arguments.pop("network"), given)}, **arguments)

    network = inspect.Parameter("network", inspect.Parameter.KEYWORD_ONLY, annotation=argument)
    own = [each for each in _parameters(command) if each.name != name]
    return _signed(run, [network, *own, *map(_parameter, READ_OPTIONS)])


def _parameter(keyword: str) -> inspect.Parameter:
    declared = _DECLARED[keyword]
    text = worded(declared.described("May be repeated."), as_flag)
    option = own_option(declared.placeholder, declared.panel, text, flag(keyword))
    return inspect.Parameter(
        parameter_name(keyword),
        inspect.Parameter.KEYWORD_ONLY,
        default={bool: False, list[str]: None}.get(declared.type, declared.default),
        annotation=Annotated[declared.type | None, option],
    )


def _parameters(command: Command) -> Iterable[inspect.Parameter]:
    return inspect.signature(command, eval_str=True).parameters.values()


def _signed(command: Command, parameters: list[inspect.Parameter]) -> Command:
    """The command with the signature that Typer reads, in the order of the help's panels."""
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in sorted(parameters, key=_place_in_help)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def _place_in_help(parameter: inspect.Parameter) -> int:
    """A command's own panels come before the shared ones."""
    panel = getattr(next(iter(get_args(parameter.annotation)[1:]), None), "rich_help_panel", None)
    return list(Panel).index(panel) if panel in list(Panel) else -1
