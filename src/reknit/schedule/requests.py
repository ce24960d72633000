"""Making a request: what can be repaired, what demand that can meet, and what is wrong before any search."""

from dataclasses import replace

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.model.demand import Demand
from reknit.model.names import ACCESS
from reknit.model.node_names import some_nodes
from reknit.model.objectives import Objective
from reknit.model.problem import Id, Problem, has_travel
from reknit.model.work.crews import Member, Roster
from reknit.model.work.repairs import Repairs, has_skill, name_repair, repairs_of, skills_in
from reknit.model.work.request import Feature, Past, Request
from reknit.model.work.service import FLOW, SERVICES
from reknit.schedule.service import general_service, service_of
from reknit.schedule.shift_range import within_a_shift
from reknit.support.arguments import choose
from reknit.support.arrays import Flags, Ints
from reknit.support.errors import InputError, did_you_mean, some_of, warn
from reknit.support.figures import digits_apart, figure
from reknit.support.messages import option
from reknit.support.text import counted

_ROUNDING = 1e-9


def make_request(
    problem: Problem,
    objective: Objective,
    roster: Roster,
    access: str | None,
    past: Past | None = None,
    repair_all: bool = False,
) -> Request:
    """Check that crews can work here, and warn of demand that is out of reach."""
    demand, damaged = objective.demand(problem), repairs_of(problem).duration > 0
    request = Request(
        problem,
        objective,
        roster,
        _access(problem, access),
        demand,
        [],
        damaged,
        past or Past(),
        repair_all,
        SERVICES[problem.service],
    )
    _check_service(request)
    if has_travel(problem):
        _check_sites(request)
    elif len(problem.bases):
        warn(
            f"Bases change nothing while journeys take no time. Give {option('speed')} or {option('travel')}."
        )
    possible = reached = _possible(request, damaged)
    while request.goes_home and (is_far := possible & ~_within_a_shift(request, possible)).any():
        possible = _possible(request, possible & ~is_far)
    too_far = _too_far(request, reached & ~possible)
    opens = np.where(damaged & ~possible, np.inf, 0.0)
    if request.service == FLOW:
        reachable = general_service(request).connected(opens, demand).time < np.inf
    else:
        reachable = service_of(request).served(opens, demand).time < np.inf
    serve = request.service.serve

    lost = name_demand(problem, demand._select(~reachable), objective.of_pairs)
    what = "pair" if objective.of_pairs else "node"
    named = some_of(lost) if objective.of_pairs else some_nodes(problem, demand.source[~reachable].tolist())
    if lost and not reachable.any():
        raise InputError(
            f"No repair can {serve} any {what} with demand ({named}). "
            + (_lacking_skills(request) or too_far or "Check the depot, and that the edges join up.")
        )
    if lacking := _lacking_skills(request):
        warn(lacking)
    if too_far:
        warn(too_far)
    if lost:
        warn(
            f"No repair can {serve} {counted(len(lost), what)} with demand, left out of the objective: "
            f"{named}."
        )
    request = replace(request, demand=demand._select(reachable), unreachable=lost, possible=possible)
    if request.service == FLOW:
        _check_supply(request)
    return request


def _check_service(request: Request) -> None:
    objective = request.objective
    if request.service == FLOW and (objective.kind != "sum" or objective.has_deadlines):
        raise InputError(
            f"With limited supplies or capacities a place may never be served in full, so the objective "
            f"{objective.name} cannot be used. Choose {option('objective', 'weighted-time')} or total-time."
        )
    if Feature.SERVICE in request.features and (objective.of_pairs or objective.kind == "custom"):
        raise InputError(
            f"The objective {objective.name} knows only of connections, and not of limits on the drive or of "
            "needs. Leave those out, or choose a built-in objective that has a depot."
        )


def _check_supply(request: Request) -> None:
    most, total = general_service(request).most_supplied, float(request.demand.weight.sum())
    if most <= _ROUNDING * total:
        raise InputError("Even the repaired network supplies nothing. Check the supplies and the capacities.")
    if most < (1 - _ROUNDING) * total:
        digits = digits_apart((most, total), least=4)
        warn(
            f"Even the repaired network supplies only {figure(most, digits)} of the demand of "
            f"{figure(total, digits)}. The rest is left out of the objective."
        )


def name_demand(problem: Problem, demand: Demand, of_pairs: bool) -> list[Id | tuple[Id, Id]]:
    """Demands in the user's own ids."""
    ids = problem.nodes.ids
    if of_pairs:
        return [(ids[a], ids[b]) for a, b in zip(demand.source, demand.target, strict=True)]
    return [ids[node] for node in demand.source]


def can_do(crew: Member, repairs: Repairs) -> Flags:
    """By skill of the repairs. A crew that never works has none."""
    if crew.week is not None and not (crew.week.days and crew.week.shifts):
        return np.zeros(len(repairs.skills), np.bool_)
    return np.array([has_skill(crew.skills, skill) for skill in repairs.skills])


def _access(problem: Problem, access: str | None) -> str:
    has_depot = len(problem.depots) > 0
    if access is None:
        return "connected" if has_depot else "anywhere"
    access = choose("access", access, ACCESS)
    if access == "connected" and not has_depot:
        raise InputError(
            f"{option('access', 'connected')} needs a depot to start from. Name one, or use "
            f"{option('access', 'anywhere')}."
        )
    return access


def _lacking_skills(request: Request) -> str:
    """A sentence on the repairs that no crew has the skill for; empty if there are none."""
    repairs, members = request.repairs, request.roster.members
    held = np.any([can_do(crew, repairs) for crew in members], axis=0)
    if not held.any():
        raise InputError("No crew ever works. Give one of them hours and days on which it does.")
    left = repairs.duration > 0
    left[request.past.steps.repair] = False
    stuck = np.flatnonzero(left & ~held[repairs.skill])
    if not len(stuck):
        return ""
    words = [repairs.skills[skill] for skill in np.unique(repairs.skill[stuck])]
    hint = did_you_mean(words[0], {word for crew in members for word in crew.skills or ()})
    if len(skills_in(words[0])) > 1:
        hint = " One crew must have all the skills that a repair names."
    return (
        f"No crew that works has the skill {some_of(words)}, "
        f"so {counted(len(stuck), 'repair')} cannot be done, "
        f"first {name_repair(request.problem, stuck[0])}.{hint} Add the skill to a crew in the roster."
    )


def _check_sites(request: Request) -> None:
    """Every base, and both ends of every repair, must be a place that the source of travel times knows."""
    problem, repairs, crews = request.problem, request.repairs, request.crew_numbers()
    bases, ids = request.bases(crews), problem.nodes.ids
    sources = problem.edges.travel, problem.travel_table, problem.straight_speed
    if sum(source is not None for source in sources) > 1:
        raise InputError(
            "The problem has more than one source of travel times. Keep the edges' 'travel', "
            "a 'travel_table' or a 'straight_speed'."
        )
    if (bases < 0).any():
        raise InputError(
            f"Crew {crews[bases.argmin()]} has nowhere to set out from, as the problem has no depot. "
            f"Give {option('base')}, or a base in a roster ({option('crews')}), or name a depot with "
            f"{option('depots')}."
        )
    if problem.edges.travel is not None:
        edges = problem.edges
        known = np.zeros(len(ids), np.bool_)
        known[edges.source[edges.source != edges.target]] = known[
            edges.target[edges.source != edges.target]
        ] = True
        if len(edges) and not known[bases].all():
            crew = known[bases].argmin()
            raise InputError(
                f"No road leaves {ids[bases[crew]]!r}, the base of crew {crews[crew]}. "
                "Give the crew a base on the network."
            )
        return
    if problem.travel_table is not None:
        known = np.isin(np.arange(len(ids)), problem.travel_table.nodes)
        fault = "is not in the table of travel times. Add it"
    elif problem.unit is None:
        raise InputError(
            f"A speed needs the unit of the durations. Give {option('unit')}, such as "
            f"{option('unit', 'hours')}."
        )
    else:
        known = ~np.isnan(problem.nodes.x)
        fault = "has no coordinates, which travel in straight lines needs. Add them"
    if not known[bases].all():
        crew = known[bases].argmin()
        raise InputError(f"The node {ids[bases[crew]]!r}, the base of crew {crews[crew]}, {fault}.")
    visited = np.append(np.flatnonzero(repairs.duration > 0), request.past.steps.repair)
    for ends in repairs.source[visited], repairs.target[visited]:
        if not known[ends].all():
            first = known[ends].argmin()
            raise InputError(
                f"The node {ids[ends[first]]!r}, "
                f"where a crew repairs {name_repair(problem, visited[first])}, {fault}."
            )


def _within_a_shift(request: Request, possible: Flags) -> Flags:
    """By repair: whether it is past, or a crew with the skill has time for it once all else is open."""
    repairs, crews = request.repairs, request.crew_numbers()
    is_near = np.isin(np.arange(len(repairs)), request.past.steps.repair)
    members = (replace(request.roster[crew - 1], name=None) for crew in crews.tolist())
    for crew, base in set(zip(members, np.maximum(request.bases(crews), 0).tolist(), strict=True)):
        is_able = can_do(crew, repairs)[repairs.skill]
        if crew.returns and is_able.any():
            is_able &= within_a_shift(request, crew, base, possible | (repairs.duration == 0))
        is_near |= is_able
    return is_near


def _too_far(request: Request, is_far: Flags) -> str:
    """A sentence on the repairs that no shift is long enough for; empty if there are none."""
    if not is_far.any():
        return ""
    first, sets_up = name_repair(request.problem, int(is_far.argmax())), request.roster.sets_up
    return (
        f"{counted(int(is_far.sum()), 'repair')} cannot be done, first {first}: no crew can get there, "
        f"{'set up, ' * sets_up}do some work and be back at its base within one shift. Give a nearer "
        f"{option('base')} or longer {option('hours')}, or leave out {option('return_to_base')}."
    )


def _possible(request: Request, allowed: Flags) -> Flags:
    """Of the allowed links and nodes, the damaged ones that some crew can get to, and has the skill for."""
    problem, repairs, members = request.problem, request.repairs, request.roster.members
    damaged, skills = repairs.duration > 0, [can_do(crew, repairs) for crew in members]
    done = np.zeros(len(repairs), np.bool_)
    done[request.past.steps.repair] = True
    if problem.edges.travel is None:
        able: Flags = allowed & (done | np.any(skills, axis=0)[repairs.skill])
        if request.access == "connected":
            able &= done | _within_reach(repairs, able | ~damaged, problem.depots)
        return able

    crews = request.crew_numbers()
    node, link = request.places(crews, request.past.steps)
    if request.goes_home:  # New damage may lie between where a crew is and where it will start tomorrow.
        going = crews[[request.roster[crew - 1].returns for crew in crews.tolist()]]
        node, link = np.append(node, request.bases(going)), np.append(link, np.full(len(going), -1))
        crews = np.append(crews, going)
    kinds: dict[bytes, list[int]] = {}
    for index, crew in enumerate(crews.tolist()):
        kinds.setdefault(skills[(crew - 1) % len(members)].tobytes(), []).append(index)
    possible, count = damaged & done, -1
    while count < (count := possible.sum()):  # One kind of crew may open the way for another.
        for kind, these in kinds.items():
            able = allowed & np.frombuffer(kind, np.bool_)[repairs.skill]
            is_open = able | possible | ~damaged | (not request.on_roads)
            # Even if its node is never repaired, a crew can leave its base, or go back along its last link.
            bases = node[these][link[these] < 0]
            exits = is_open & (np.isin(repairs.source, bases) | np.isin(repairs.target, bases))
            exits[link[these][link[these] >= 0]] = True
            starts = np.concatenate((node[these], repairs.source[exits], repairs.target[exits]))
            possible |= able & (exits | _within_reach(repairs, is_open, starts))
    return possible


def _within_reach(repairs: Repairs, is_open: Flags, starts: Ints) -> Flags:
    """By repair: whether one can come to it from the starts, through what is open or will be."""
    edges, size = repairs.edges, len(repairs) - repairs.edges
    source, target, node_is_open = repairs.source[:edges], repairs.target[:edges], is_open[edges:]
    passable = is_open[:edges] & node_is_open[source] & node_is_open[target]
    piece = components(size, source[passable], target[passable])
    is_start = np.zeros(size, np.bool_)
    is_start[piece[starts[node_is_open[starts]]]] = True
    within: Flags = is_start[piece[repairs.source]] | is_start[piece[repairs.target]]
    return within
