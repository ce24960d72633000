"""A method with its parameters: as `--method` spells it, and as `tune` writes it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from reknit.experiments.batch import documents
from reknit.model.names import ACCESS, METHODS
from reknit.solvers.paper.parameters import PaperParameters
from reknit.support.arguments import choose, number, whole_number
from reknit.support.errors import InputError, unknown_choice
from reknit.support.messages import option, worded

SETTINGS_FORMAT = "reknit-settings/1"
_PARAMETERS = tuple(field.name for field in fields(PaperParameters))


@dataclass(frozen=True)
class Settings:
    """The keywords of `solve` that make a run what it is, but for the seed."""

    method: str = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    crews: int = 1
    access: str | None = None
    workers: int = 1
    shake: float | None = None
    tenure: tuple[int, int] | None = None
    random_start: bool = False
    improve: bool = True

    def checked(self) -> "Settings":
        """Refuse what `solve` would, and spell the rest in one way, so that equal settings look equal."""
        method = choose("method", self.method, METHODS)
        for name in "random_start", "improve":
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}.")
        parameters = PaperParameters(self.shake, self.tenure, self.random_start, self.improve)
        return replace(
            self,
            method=method,
            time_limit=None
            if self.time_limit is None
            else number(option("time_limit"), self.time_limit, least=0),
            iterations=None
            if self.iterations is None
            else whole_number(option("iterations"), self.iterations, 0),
            crews=whole_number(option("crews"), self.crews, least=1),
            access=None if self.access is None else choose("access", self.access, ACCESS),
            **vars(parameters.checked(method, has_initial_solution=False)),
        )

    @property
    def parameters(self) -> dict[str, Any]:
        """The method's own parameters, where they are not the defaults."""
        usual = PaperParameters()
        return {name: value for name in _PARAMETERS if (value := getattr(self, name)) != getattr(usual, name)}

    @property
    def spelling(self) -> str:
        """The method and its parameters as `--method` takes them, such as ts-net:tenure=7-14."""
        words = [
            f"{name}={'-'.join(map(str, value)) if isinstance(value, tuple) else str(value).lower()}"
            for name, value in self.parameters.items()
        ]
        return f"{self.method}:{','.join(words)}" if words else self.method


def variants(methods: Sequence[str], files: Sequence[Path], common: Settings) -> dict[str, Settings]:
    """The settings to compare, by label: from texts like LABEL=METHOD:NAME=VALUE,... and from files."""
    labelled = [_parse(text, common) for text in methods]
    for path in files:
        # `tune` gives every file the same name, so its folder says more.
        label = path.absolute().parent.name if path.stem == "settings" else path.stem
        labelled.append((label or path.stem, read_settings(path, common)))
    chosen: dict[str, Settings] = {}
    for label, settings in labelled:
        if chosen.setdefault(label, settings) != settings:
            raise InputError(f"Two methods are labelled {label!r}. Give each a label of its own.")
    return chosen or {common.method: common}


def read_settings(path: Path, common: Settings) -> Settings:
    """`common`, with the method and parameters of a settings file."""
    given = documents.load(path, SETTINGS_FORMAT, "Name one that reknit tune wrote.").get("settings")
    if not isinstance(given, dict) or "method" not in given:
        raise InputError(f'{path} names no method. It needs a key like "settings": {{"method": "ils-net"}}.')
    return _applied(given.pop("method"), given, common, str(path))


def write_settings(path: Path, settings: Settings, evidence: Mapping[str, Any]) -> None:
    chosen = {"method": settings.method, **settings.parameters}
    documents.save(path, SETTINGS_FORMAT, {"settings": chosen, **evidence})


def _parse(text: str, common: Settings) -> tuple[str, Settings]:
    head, _, tail = text.partition(":")
    label, _, method = head.rpartition("=")
    items = (item.partition("=") for item in tail.split(",") if item.strip())
    parameters = {name.strip().lower().replace("-", "_"): _value(value) for name, _, value in items}
    place = option("method", text)
    if not isinstance(parameters.get("tenure", ()), tuple):
        raise InputError(f"{place}: tenure must be two whole numbers. Write them like tenure=7-14.")
    settings = _applied(method, parameters, common, place)
    return label.strip() or settings.spelling, settings


def _value(text: str) -> object:
    word = text.strip().lower()
    if span := re.fullmatch(r"(\d{1,9})-(\d{1,9})", word):
        return int(span[1]), int(span[2])
    with suppress(ValueError):
        return float(word)
    return {"": True, "true": True, "false": False}.get(word, text)


def _applied(method: str, parameters: Mapping[str, Any], common: Settings, place: str) -> Settings:
    try:
        for name in parameters:
            if name not in _PARAMETERS:
                raise unknown_choice("parameter", name, _PARAMETERS)
        return replace(common, method=method, **parameters).checked()
    except InputError as error:
        # A parameter is written like a keyword here, and has no flag.
        raise InputError(f"{place}: {worded(error, lambda named: named.key)}") from None
