"""Adding to a timetable: what the demand still needs; and after that, what no demand needs."""

from dataclasses import replace

import numpy as np

from reknit.graph.shortest_paths import shortest_paths
from reknit.graph.spanning import spanning_tree
from reknit.model.demand import Demand
from reknit.model.objectives import LATENESS, PAIR_LATENESS, every_node
from reknit.model.work.request import Feature, Request
from reknit.model.work.service import CONNECTED
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import served_by, to_connect
from reknit.schedule.service.connected import connection_times
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.greedy import GreedyPriorities
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.services import service_priorities, with_needed_nodes
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.streets import keep_to_streets
from reknit.solvers.trees.contraction import contract
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import TreeProblem, needed_edges
from reknit.solvers.ways_home import on_quickest_ways
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError
from reknit.support.messages import option

_PATIENCE, _PATIENCE_FOR_A_START = 2_000_000, 40_000  # see `GreedyPriorities`
_NOMINAL_DRIVE = 1e-6  # of a mean repair, for a mean link. It only breaks ties, in favour of what is near.


def timed(simulator: Simulator, order: Ints, done: Timetable | None = None) -> Timetable:
    """An order that suits a crew which is everywhere and can do anything, made good for the real crews."""
    return meet_demand(
        simulator, _dealt(simulator, order, simulator.request.past.steps if done is None else done)
    )


def _dealt(simulator: Simulator, order: Ints, done: Timetable, begin: float = 0.0) -> Timetable:
    try:
        return simulator.deal(order, None, done, begin)
    except StuckError:
        if simulator.stop[0]:
            raise
        return nearest_first(simulator, order, done, begin)


def meet_demand(simulator: Simulator, table: Timetable) -> Timetable:
    """The timetable, and then the least work that meets the demand which it leaves waiting."""
    request = simulator.request
    if Feature.SERVICE in request.features:
        table = _serve_beyond_connection(simulator, table)
    else:
        table = _connect(simulator, table, request.demand, request.objective.of_pairs)
    table = _serve_somehow(simulator, request, table)
    if served_by(request, table).last == np.inf:
        raise InputError(
            "No way was found for these crews to get to all the repairs that the demand needs. "
            f"Check their bases and skills, or use {option('access', 'anywhere')}."
        )
    return table


def _serve_beyond_connection(simulator: Simulator, table: Timetable) -> Timetable:
    """Connect the nodes that others need, and add the service's own choice of repairs.

    The second time, crews that could not get to those first connect all the demand from where they are.
    """
    request = simulator.request
    demand = with_needed_nodes(request)
    for first in len(request.demand.row) * (request.service != CONNECTED), 0:
        if served_by(request, table).last == np.inf:
            table = _connect(
                simulator, table, _connectable(request, demand._select(slice(first, None))), False
            )
            priorities = service_priorities(request, table, _PATIENCE_FOR_A_START)
            if priorities is not None and request.has_ends:
                table = simulator.choose(priorities, table)
            elif priorities is not None:
                table = _dealt(simulator, priorities.repairs, table)
    return table


def _connectable(request: Request, demand: Demand) -> Demand:
    opens = np.where(np.isinf(request.work_left()), np.inf, 0.0)
    return demand._select(connection_times(request.problem, opens, demand.source) == 0)


def whole_timetable(inputs: SolverInput, table: Timetable, keeps_all: bool) -> Timetable:
    """The steps until the demand is met, or all; then the pinned ones; then those that connect the rest.

    If the request asks for it, all other repairs follow.
    """
    request, simulator = inputs.request, inputs.simulator
    is_the_users = any(table is earlier for earlier in inputs.earlier)
    if not (keeps_all or (request.past.now > 0 and is_the_users)):
        last = served_by(request, table).last
        is_of_use = table.is_needed(last) if request.is_plain else simulator.needed_until(table, last)
        table = table.select(is_of_use | np.isin(table.repair, request.past.steps.repair))
    table = with_repairs(simulator, table, request.pins.repair, served_by(request, table).last)
    begin = max(request.past.now, table.finish.max(initial=0.0))
    if request.is_plain:
        table = simulator.deal(_spare_order(inputs, table), None, table, begin)
    else:
        begin = served_by(request, table).last
        if request.rooted:
            nodes = _connectable(request, every_node(request.problem))
            table = _connect(simulator, table, nodes, False, begin)
            table = _serve_somehow(simulator, _to_connect(request, nodes, False), table, begin)
        else:
            table = nearest_first(simulator, _spare_order(inputs, table), table, begin)
    table = with_all_repairs(simulator, table)
    return table if is_the_users or keeps_all else keep_to_streets(request, table)


def with_repairs(simulator: Simulator, table: Timetable, repairs: Ints, begin: float = 0.0) -> Timetable:
    """Add these repairs in turn, each after the way of least work to it. Those out of reach are left out."""
    for repair in repairs.tolist():
        if repair not in table.repair:
            order = np.array([repair])
            try:
                table = simulator.deal(order, None, table, begin)
            except StuckError:
                order = np.append(_not_in(table, _way_to(simulator, table, repair)), repair)
                table = _dealt(
                    simulator, order[np.sort(np.unique(order, return_index=True)[1])], table, begin
                )
    return table


def _way_to(simulator: Simulator, table: Timetable, repair: int) -> Ints:
    """The repairs of least work that open a way to this one: on roads from a crew that can make it."""
    request, work = simulator.request, simulator.request.work_left()
    work[table.repair] = 0.0
    able = simulator.data.crews.can_do[:, request.repairs.skill[repair]]
    roots = np.unique(request.places(simulator.crews, table)[0][able]) if request.on_roads else None
    left = contract(request, work, roots, rooted=True)
    paths, edges = shortest_paths(left.network, 0), []
    ends = left.node_of[[request.repairs.source[repair], request.repairs.target[repair]]]
    node = ends[paths.length[ends].argmin()]
    while node != 0:
        edges.append(paths.edge[node])
        node = paths.previous[node]
    return left.repairs(np.array(edges[::-1], np.uint32))


def with_all_repairs(simulator: Simulator, table: Timetable) -> Timetable:
    """If the request asks for it, add the damage that no connection needs."""
    request = simulator.request
    rest = _not_in(table, np.flatnonzero(request.possible)) if request.repair_all else table.repair[:0]
    if not len(rest):
        return table
    begin = served_by(request, table).last
    if request.has_ends:
        return nearest_first(simulator, rest, table, begin)
    # Journeys take no time, but real crews would rather not cross the county between two repairs.
    edges = replace(request.problem.edges, travel=_nominal_drives(request, rest))
    driving = replace(request, problem=replace(request.problem, edges=edges), access="anywhere")
    if len(driving.problem.depots) == 0:
        driving = replace(driving, problem=replace(driving.problem, depots=request.repairs.source[rest[:1]]))
    crews = simulator.crews
    lists = nearest_first(Simulator(driving, crews), rest, table.select(np.isin(table.crew, crews)), begin)
    lists = lists.select(np.isin(lists.repair, rest))
    table = simulator.follow(lists.repair, lists.crew, np.full(len(lists.repair), EITHER), table, begin)
    left = _not_in(table, rest)
    return simulator.deal(left, None, table, table.finish.max(initial=0.0) if request.is_plain else begin)


def _nominal_drives(request: Request, rest: Ints) -> Floats:
    nodes, edges = request.problem.nodes, request.problem.edges
    length = np.hypot(
        nodes.x[edges.source] - nodes.x[edges.target], nodes.y[edges.source] - nodes.y[edges.target]
    )
    if not length.sum() > 0:
        length = np.ones(len(edges))
    drives: Floats = (
        length
        / max(length.sum(), 1e-300)
        * len(edges)
        * _NOMINAL_DRIVE
        * request.repairs.duration[rest].mean()
    )
    return drives


def _spare_order(inputs: SolverInput, table: Timetable) -> Ints:
    contraction, solver = inputs.trees.contraction, inputs.trees.problem.new_solver()
    built = contraction.edges_opened_by(inputs.request.repairs, table.repair)
    tree = spanning_tree(contraction.network, built)
    tree_value(solver, tree)
    order = _not_in(table, contraction.repairs(tree.edge[solver.order.nodes]))
    return order[~np.isin(order, contraction.link_repair[built])]  # The table may have a parallel link.


def _connect(
    simulator: Simulator, table: Timetable, demand: Demand, of_pairs: bool, begin: float = 0.0
) -> Timetable:
    """Add the repairs of a minimum spanning tree that connect this demand.

    On roads, the way from a depot may begin where no crew can get. The way from the crews is then taken.
    """
    request = simulator.request
    bases = np.unique(request.places(simulator.crews, request.past.steps)[0])
    for roots in (None, bases, None) if request.on_roads else (None,):
        request = _to_connect(request, demand, of_pairs)
        demand = served_by(request, table).waiting
        if not len(demand.row):
            break
        work = request.work_left()
        work[table.repair] = 0.0
        left = contract(replace(request, demand=demand), work, roots)
        left_over = TreeProblem(
            left.network, request.objective, left.demand, request.rooted, spanning_tree(left.network), 0, 0, 1
        )
        order = left.repairs(needed_edges(left_over.new_solver(), left_over.start))
        if request.goes_home and roots is not None:  # The way of least work may be too long for a shift.
            ends = np.append(demand.source, demand.target) if of_pairs else demand.source
            order = np.union1d(order, _not_in(table, on_quickest_ways(simulator, ends)))
        if request.has_ends:
            table = nearest_first(simulator, order, table, begin)
        else:
            table = simulator.deal(
                order, None, table, max(begin, table.finish.max(initial=0.0) * request.is_plain)
            )
    return table


def _to_connect(request: Request, demand: Demand, of_pairs: bool) -> Request:
    """A request for nothing but the connection of this demand."""
    objective, demand = (
        PAIR_LATENESS if of_pairs else LATENESS,
        demand._replace(due=np.zeros(len(demand.due))),
    )
    return to_connect(replace(request, objective=objective), demand)


def _serve_somehow(simulator: Simulator, request: Request, table: Timetable, begin: float = 0.0) -> Timetable:
    """If demand still waits, crews repair whatever is nearest until that serves no more of it.

    That is for rare cases: a crew has to open the way for another, or serve pairs far from any depot.
    """
    if served_by(request, table).last < np.inf:
        return table
    more = nearest_first(simulator, _not_in(table, np.flatnonzero(request.possible)), table, begin)
    times = served_by(request, more).time
    is_needed = simulator.needed_until(more, times[times < np.inf].max(initial=0.0))
    return more.select(np.isin(more.repair, table.repair) | is_needed)


def nearest_first(simulator: Simulator, repairs: Ints, done: Timetable, begin: float = 0.0) -> Timetable:
    """Each crew in turn takes the nearest of these repairs. Those that none can get to are left out."""
    count = len(simulator.request.repairs)
    worth = np.zeros(count)
    worth[repairs] = 1.0
    priorities = GreedyPriorities(
        repairs, worth, np.zeros(count), np.full(count, -1), np.full(count, EITHER), _PATIENCE
    )
    return simulator.choose(priorities, done, begin)


def _not_in(table: Timetable, repairs: Ints) -> Ints:
    return repairs[~np.isin(repairs, table.repair)]
