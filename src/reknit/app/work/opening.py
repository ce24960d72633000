"""From the arguments of the command, or those of the example, to a state of the project."""

import filecmp
from pathlib import Path
from typing import Any

from reknit import examples
from reknit.app.project.copies import copy_in, named_files
from reknit.app.project.folder import digest
from reknit.app.project.records import ROLES, InputFile, Inputs, Rules, SearchSettings, State
from reknit.app.work.cache import ProjectCache
from reknit.app.work.prepared import check_crew_count, row_of
from reknit.planning.arguments import roster_for
from reknit.planning.day_rules import with_day_rules
from reknit.planning.given import GivenPlan
from reknit.readers.formats.files import files_read
from reknit.readers.options import PER_FILE_OPTIONS, check_options
from reknit.support.confinement import confined_to

Arguments = dict[str, Any]
"""The keywords of `read` and `solve` that were given; and "network", and "initial" for a plan's file."""
_SITES = {"depots", "base"}


def example_arguments() -> Arguments:
    network, options = examples.best_example().in_folder(Path(examples.__file__).parent)
    return {"network": network, **options, "crews": "3"}


def arguments_digest(arguments: Arguments) -> str:
    """A digest that stays the same for as long as the arguments and their files do."""
    names = [name for _, name in _files(arguments)]
    stats = [(path.stat().st_size, path.stat().st_mtime_ns) for name in names for path in named_files(name)]
    return digest(repr((sorted(arguments.items()), stats)))


def open_arguments(cache: ProjectCache, state: State, arguments: Arguments) -> State:
    """The state with the given arguments in place of its own. Another network replaces everything."""
    folder, files = cache.folder, _files(arguments)
    inputs = folder.inputs(state.inputs)
    if "network" in arguments and not _has_network(cache, inputs, arguments["network"]):
        inputs = Inputs()
        state = State(inputs=folder.add_inputs(inputs))
    given = {key: value for key, value in arguments.items() if key not in (*ROLES, "crews", "initial")}
    effort, rules = (
        {key: given.pop(key) for key in kind.model_fields if key in given} for kind in (SearchSettings, Rules)
    )
    layer = given.pop("layer", None)
    check_options({key: value for key, value in given.items() if key in ("unit", "format", "encoding")})
    for key in _SITES & arguments.keys():
        given[key] = [name for name in arguments[key] if (key, name) not in files]
    replaced = {role for role in ROLES if ("crews" if role == "roster" else role) in arguments}
    sources = [source for source in inputs.sources if source.role not in replaced]
    for role, name in files:
        path, own_layer = copy_in(folder, name)
        if role == "initial":
            state = state.but(start=path, plan=None, progress=None)
        else:
            sources.append(InputFile.model_validate({"role": role, "path": path, "layer": own_layer}))
    for key in PER_FILE_OPTIONS:
        if isinstance(given.get(key), list):
            check_options({key: given[key], "damage_from": arguments["damage_from"]})
            own, given[key] = iter(given[key]), []
            sources = [one.but(**{key: next(own)}) if one.role == "damage_from" else one for one in sources]
        elif key in given:
            sources = [one if getattr(one, key) is None else one.but(**{key: None}) for one in sources]
    crews = inputs.crews
    if "crews" in arguments:
        crews = (
            ()
            if ("roster", arguments["crews"]) in files
            else ({},) * check_crew_count(int(arguments["crews"]))
        )
    inputs = Inputs(
        sources=tuple(one.but(layer=layer) if layer and one.role == "network" else one for one in sources),
        options={key: value for key, value in (inputs.options | given).items() if value != []},
        corrections=inputs.corrections,
        crews=crews,
        rules=Rules.model_validate(inputs.rules.model_dump(exclude_unset=True) | rules),
    )
    effort = state.effort.model_dump(exclude_unset=True) | effort
    if state.assumed:
        state = state.but(assumed=state.assumed | dict.fromkeys(given | rules, False))
    state = state.but(inputs=folder.add_inputs(inputs), effort=SearchSettings.model_validate(effort))
    return _as_the_plan_says(cache, state, arguments) if "initial" in arguments else state


def _files(arguments: Arguments) -> list[tuple[str, str]]:
    """Each role, and a file that is named for it. A depot, a base and the crews need not be files."""
    found = []
    for key in (*ROLES, "crews", "initial"):
        value = arguments.get(key, [])
        for name in value if isinstance(value, list) else [str(value)]:
            if key == "crews" and not name.strip().lstrip("+-").isdecimal():
                found.append(("roster", name))
            elif key != "crews" and (key not in _SITES or files_read([name])):
                found.append((key, name))
    return found


def _has_network(cache: ProjectCache, inputs: Inputs, name: str) -> bool:
    copies = [cache.folder.at(source.path) for source in inputs.sources if source.role == "network"]
    return any(copy.is_file() and filecmp.cmp(copy, named_files(name)[0], shallow=False) for copy in copies)


def _as_the_plan_says(cache: ProjectCache, state: State, arguments: Arguments) -> State:
    """The state with the initial plan's crews, rules and time, unless the arguments give them."""
    prepared = cache.prepared(state.inputs)
    if not prepared.is_read or state.start is None:
        return state
    with confined_to(cache.folder.path):
        plan, inputs = GivenPlan(cache.folder.at(state.start), prepared.problem), prepared.inputs
        if "crews" not in arguments:
            roster = roster_for(prepared.problem, None, None, None, plan)
            rows = (row_of(prepared.problem, roster[crew]) for crew in range(check_crew_count(roster.count)))
            inputs = inputs.but(crews=tuple(rows))
    roster = cache.prepared(cache.folder.add_inputs(inputs)).roster
    crews = with_day_rules(prepared.problem, roster, None, None, plan)
    said = {key: plan.setting(key) for key in ("access", "now")}
    said |= {"setup": crews[0].setup, "return_to_base": any(one.returns for one in crews.members)}
    said = {key: value for key, value in said.items() if value and key not in arguments}
    return state.but(inputs=cache.folder.add_inputs(inputs.with_values(said)))
