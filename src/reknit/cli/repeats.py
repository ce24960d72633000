"""Options that are given more than once. Left to itself, the parser would keep the last without a word."""

from contextlib import suppress
from copy import copy
from itertools import groupby
from typing import Any

from typer.core import TyperCommand

from reknit.readers.options import PER_FILE_OPTIONS, READ_OPTIONS
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import flag, option

_Given = list[tuple[str, Any]]
"""Each option's name and its value as it was typed, in order."""


class Command(TyperCommand):
    """A command that gives a repeated option a meaning, refuses it, or says which value counts."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        typed = list(args)
        rest = super().parse_args(ctx, args)
        given = self._given(ctx, typed)
        for param in self.params:
            values = list(
                {_meant(name, value): value for name, value in given if name == param.name}.values()
            )
            if len(values) > 1 and not param.multiple and param.name not in PER_FILE_OPTIONS:
                cause = f"{param.opts[0]} is given more than once: {some_of(values)}."
                if param.name not in READ_OPTIONS:
                    warn(f"{cause} Only the last counts.")
                    continue
                # Part of the problem would be missing from the plan.
                merge = ", or merge the files" if "FILE" in READ_OPTIONS[param.name].placeholder else ""
                raise InputError(f"{cause} Give only one{merge}.")
        ctx.params |= _by_file(given)
        return rest

    def _given(self, ctx: Any, typed: list[str]) -> _Given:
        """Parse the words again, as if every option that takes a value could be repeated."""
        twin = copy(self)
        twin.params = [copy(param) for param in self.params]
        valued = [param for param in twin.params if not getattr(param, "is_flag", True)]
        for param in valued:
            param.multiple = True
        values, _, order = twin.make_parser(ctx).parse_args(typed)
        return [(str(param.name), values[str(param.name)].pop(0)) for param in order if param in valued]


def _meant(name: str, typed: Any) -> Any:
    """A number for the text of one, if the option takes numbers."""
    with suppress(ValueError):
        if name in READ_OPTIONS and READ_OPTIONS[name].type is float:
            return float(typed)
    return typed


def _by_file(given: _Given) -> dict[str, list[Any]]:
    """For each option that goes with a file of damage, its value for each file. One alone holds for all."""
    of_damage = (each for each in given if each[0] in ("damage_from", *PER_FILE_OPTIONS))
    # A setting that is merely said twice counts once.
    given = [each for key, run in groupby(of_damage) for each in (run if key[0] == "damage_from" else [key])]
    files = [value for name, value in given if name == "damage_from"]
    settings = [each for each in given if each[0] != "damage_from"]
    if len(settings) == 1:
        _warn_if_between_rasters(given, settings[0])
    if len(settings) < 2:
        return {}
    groups = [[at] for at in range(len(files))] if len(settings) == len(files) else _preceding(given, files)
    found: dict[str, list[Any]] = {name: [None] * len(files) for name, _ in settings}
    for (name, value), group in zip(settings, groups, strict=True):
        for at in group:
            found[name][at] = _meant(name, value)
    return found


def _warn_if_between_rasters(given: _Given, setting: tuple[str, Any]) -> None:
    from reknit.readers.formats.raster import is_raster

    at, (name, value) = given.index(setting), setting
    before, after = ([file for _, file in part if is_raster(file)] for part in (given[:at], given[at + 1 :]))
    if before and after:
        warn(
            f"{flag(name)} {value} is given once, so it holds for {some_of(after)} too. If that is meant, "
            f"write it last; if not, give each raster its own {option('above')} or {option('classes')}."
        )


def _preceding(given: _Given, files: list[str]) -> list[list[int]]:
    """Each setting's files: the one before it, and the rasters, such as tiles, since the last setting."""
    from reknit.readers.formats.raster import is_raster

    groups, first, count = [], 0, 0
    for name, value in given:
        if name == "damage_from":
            count += 1
        elif count == first:
            raise InputError(
                f"{flag(name)} {value} has no file of its own. Write each {option('above')} or "
                f"{option('classes')} right after its {option('damage_from')}."
            )
        else:
            groups.append([at for at in range(first, count) if at == count - 1 or is_raster(files[at])])
            first = count
    return groups
