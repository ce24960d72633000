"""What a map of a plan shows. The page and the plots draw the same thing."""

from dataclasses import dataclass

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.work.repairs import repairs_of
from reknit.output.content.days import legs_of
from reknit.output.content.measures import in_full
from reknit.output.content.tables import steps_of, times_of
from reknit.output.maps.sketch import Sketch, sketch
from reknit.support.arrays import Ints

MOST_OTHER_LINKS = 30_000
MOST_PLACES = 12_000
_MOST_LINKS_A_NODE = 6


@dataclass(frozen=True)
class Drawing(Sketch):
    """A sketch of the network, with what a plan adds to it."""

    links: Ints  # the plan's repairs in its order, then other edges and damaged nodes, numbered as repairs
    places: Ints  # the nodes that get a mark, those that matter most first, depots aside
    step: Ints  # by node: the step that serves it, from 1; 0 if none is needed, and -1 if none does
    serving: Ints  # the same by pair, if the objective is about pairs
    route_links: Ints  # the edges of all `Legs`, as positions in `links`
    notes: list[str]


def drawing(plan: Plan) -> Drawing:
    notes: list[str] = []
    links, serving = _links(plan, notes), steps_of(plan, in_full(plan))
    sketched = sketch(plan.problem, links, notes)
    places, step = marked_places(plan, serving, notes)
    layout = sketched.points, sketched.lines, sketched.hazard, sketched.reports, sketched.middle
    return Drawing(*layout, links, places, step, serving, _route_links(plan, links), notes)


def bases_of(plan: Plan) -> Ints:
    """The nodes at which crews start, but for depots."""
    request = details(plan).request
    bases = np.append(plan.problem.bases, request.bases(request.crew_numbers()))
    return np.setdiff1d(bases[bases >= 0], plan.problem.depots)


def _route_links(plan: Plan, links: Ints) -> Ints:
    position = np.zeros(len(repairs_of(plan.problem)), np.int64)
    position[links] = np.arange(len(links))
    return position[legs_of(plan).drives.edges]


def _links(plan: Plan, notes: list[str]) -> Ints:
    repairs, planned = repairs_of(plan.problem), details(plan).work.repair
    is_left = (np.arange(len(repairs)) < repairs.edges) | (repairs.duration > 0)
    is_left[planned] = False
    is_driven = np.zeros(len(repairs), np.bool_)
    is_driven[legs_of(plan).drives.edges] = True
    driven, others = np.flatnonzero(is_left & is_driven), np.flatnonzero(is_left & ~is_driven)
    most = min(MOST_OTHER_LINKS, max(200, _MOST_LINKS_A_NODE * len(plan.problem.nodes)))
    if len(others) > most:
        notes.append(
            f"The drawing is thinned: it has every link of the plan, "
            f"and {most:,} of the {len(others):,} others."
        )
        others = others[np.argsort(repairs.duration[others], kind="stable")[:most]]
    return np.concatenate((planned, driven, others))


def marked_places(plan: Plan, step: Ints, notes: list[str]) -> tuple[Ints, Ints]:
    """The `places` and `step` of a drawing, given `serving_steps`."""
    problem, nodes, pairs = plan.problem, plan.problem.nodes, plan.problem.pairs
    marked = np.zeros(len(nodes), np.bool_)
    if details(plan).objective.of_pairs:
        # A place is served once all its pairs are.
        by_time = np.append(np.arange(len(details(plan).work.repair) + 1), -1)
        by_time = by_time[np.argsort(times_of(plan, by_time), kind="stable")]
        turn, last = np.empty_like(by_time), np.zeros(len(nodes), np.int64)
        turn[by_time] = np.arange(len(by_time))
        for ends in pairs.source, pairs.target:
            np.maximum.at(last, ends, turn[step])
            marked[ends] = True
        step = by_time[last]
    else:
        marked[:] = list(map(bool, nodes.names))
        marked[details(plan).request.demand.row] = True
        marked[[nodes.position[str(node)] for node in plan.unreachable]] = True
    marked[problem.depots] = False
    places = np.random.default_rng(0).permutation(np.flatnonzero(marked))
    objective = details(plan).objective
    if objective.kind != "worst" or objective.of_pairs:
        places = places[np.argsort(-nodes.weight[places], kind="stable")]
    if objective.has_deadlines and not objective.of_pairs:
        places = places[np.argsort(nodes.due[places], kind="stable")]
    if len(places) > MOST_PLACES:
        notes.append(f"The drawing is thinned: it marks {MOST_PLACES:,} of the {len(places):,} places.")
    return places[:MOST_PLACES], step
