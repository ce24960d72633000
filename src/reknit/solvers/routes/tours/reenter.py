"""The move that changes the tree: a stage is opened by another arc, and its job may go to another place.

Idle stages on the new way to it become jobs just before it, and jobs that only led to it are dropped.
"""

from reknit.solvers.annealing.metropolis import acceptance_threshold
from reknit.solvers.routes.tours.estimate import Front, front_at, start_of, with_stretch, with_the_rest
from reknit.solvers.routes.tours.forest import Forest, hang, stage_count
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.walker import (
    Heat,
    Walker,
    any_job,
    judge,
    near_job,
    place_in_time,
    temperature,
)
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, uniform


@routine
def try_reenter(model: Model, walker: Walker, heat: Heat, blindly: bool) -> None:
    """If `blindly`, the move is timed in full whatever its estimate."""
    forest, tour, sums, random = walker.forest, walker.tour, walker.sums, walker.random
    stage = signed(
        tour.order[any_job(model, walker)]
        if uniform(random) < walker.tuned.at_jobs
        else below(random, stage_count(model))
    )
    choices, old = model.first_arc[stage + 1] - model.first_arc[stage], forest.arc[stage]
    if choices < 2 or old < 0 or forest.held[stage] * uniform(random) > walker.tuned.largest_subtree:
        return
    arc = model.first_arc[stage] + (old - model.first_arc[stage] + 1 + below(random, choices - 1)) % choices
    parent, former = model.arcs.tail[arc], signed(forest.parent[stage])
    if (parent != 0 and forest.arc[parent] < 0) or _is_below(forest, parent, stage):
        return
    if forest.held[stage] == 0:
        longer = (
            model.arcs.work[arc]
            + _idle_work(forest, parent)
            - forest.work[stage]
            - _idle_work(forest, former)
        )
        if longer < walker.tuned.idle_heat * (
            model.arcs.work[arc] + forest.work[stage]
        ) * acceptance_threshold(random):
            hang(model, forest, stage, arc)
        return

    first = signed(sums.place[stage])
    if (first == 0 or model.arcs.work[arc] == 0 or not model.chained) and parent != former:
        # Prices say little of what this does to the wants below.
        blindly = blindly or uniform(random) * tour.size[0] < walker.tuned.blind_jobs
    if first == 0 and not blindly:
        return
    count = _list_idle(walker, parent)
    after = _new_place(model, walker, stage, parent, count)
    stop = first + (first != 0)
    while (
        first != 0
        and after != first - 1
        and stop - first < walker.tuned.largest_family
        and _is_family(model, walker, first, stop)
    ):
        stop += 1
    if first <= after < stop or not _may_follow(model, walker, arc, count, after, first, stop):
        return

    below_it = hang(model, forest, stage, arc)
    _move_wants(forest, stage, former, parent)
    for job in forest.stack[:below_it]:  # The ways to these and from them have changed.
        if sums.place[job] != 0:
            tour.before[job] = tour.before[tour.order[sums.place[job] + 1]] = 0
    for job in walker.moving[:count]:
        tour.before[job], sums.price[job] = 0, 0.0
    gained = count
    if forest.work[stage] > 0:
        walker.moving[count], count = stage, count + 1
        tour.before[stage] = 0
    for place in range(first + 1, stop):
        walker.moving[count], count = tour.order[place], count + 1

    allowed = temperature(walker, heat, first - 1 if first else after, after, 0.0) * acceptance_threshold(
        random
    )
    if blindly or estimate_reentry(model, walker, former, count, after, first, stop) < allowed:
        _write(model, walker, count, after, first, stop)
        if judge(model, walker, heat.aim, walker.energy[0] + allowed, True):
            _tidy(walker, stage, former, gained)
            return
    _move_wants(forest, stage, parent, former)
    hang(model, forest, stage, old)


@inline
def _is_below(forest: Forest, stage: int, top: int) -> bool:
    while forest.depth[stage] > forest.depth[top]:
        stage = signed(forest.parent[stage])
    return stage == top


@inline
def _idle_work(forest: Forest, stage: int) -> float:
    work = 0.0
    while stage != 0 and forest.held[stage] == 0:
        work, stage = work + forest.work[stage], signed(forest.parent[stage])
    return work


@inline
def _list_idle(walker: Walker, stage: int) -> int:
    """Put the idle repairs that lead to a stage in `moving`, from the top down. Return their number."""
    forest, moving, count = walker.forest, walker.moving, 0
    job = forest.owner[stage]
    while job != 0 and forest.held[job] == 0:
        moving[count], job, count = job, forest.gate[job], count + 1
    for step in range(count // 2):
        moving[step], moving[count - 1 - step] = moving[count - 1 - step], moving[step]
    return count


@inline
def _gate_place(walker: Walker, parent: int, idle: int) -> int:
    """The place of the job that the first of the moving ones will wait for; 0 if there is none."""
    forest = walker.forest
    return int(walker.sums.place[forest.gate[walker.moving[0]] if idle else forest.owner[parent]])


@inline
def _new_place(model: Model, walker: Walker, stage: int, parent: int, idle: int) -> int:
    """The place that the stage is to follow: where it was, after its new gate, or by a job near either."""
    forest, sums, random = walker.forest, walker.sums, walker.random
    own, gate, kind = signed(sums.place[stage]), _gate_place(walker, parent, idle), uniform(random)
    if own == 0:
        own = signed(sums.place[forest.gate[stage]]) or signed(any_job(model, walker))
    if kind < walker.tuned.stays:
        return int(own - 1)
    if kind < walker.tuned.stays + walker.tuned.follows_gate and gate != 0:
        return gate
    other = near_job(walker, gate if gate != 0 and below(random, 2) else own)
    return other - below(random, 2) if other else place_in_time(walker, own)


@inline
def _is_family(model: Model, walker: Walker, first: int, place: int) -> bool:
    job = walker.tour.order[place]
    return bool(job < stage_count(model) and first <= walker.sums.place[walker.forest.gate[job]] < place)


@inline
def _may_follow(model: Model, walker: Walker, arc: int, idle: int, after: int, first: int, stop: int) -> bool:
    """Whether the crew at the new place has the skills, and has not still to open the way."""
    forest, tour = walker.forest, walker.tour
    crew, gate = tour.crew[tour.order[after]], _gate_place(walker, model.arcs.tail[arc], idle)
    if model.chained and gate > after and tour.crew[tour.order[gate]] == crew:
        return False
    can_do = model.crews.can_do[crew]
    is_able = model.arcs.work[arc] == 0 or can_do[model.arcs.skill[arc]]
    for job in walker.moving[:idle]:
        is_able = is_able and can_do[model.arcs.skill[forest.arc[job]]]
    for job in tour.order[first + 1 : stop]:
        is_able = is_able and can_do[model.arcs.skill[forest.arc[job]]]
    return bool(is_able)


@inline
def _move_wants(forest: Forest, stage: int, source: int, target: int) -> None:
    """Bring `held` up to date, as far up as the old way and the new one differ."""
    while source != target:
        if forest.depth[source] >= forest.depth[target]:
            forest.held[source] -= forest.held[stage]
            source = signed(forest.parent[source])
        else:
            forest.held[target] += forest.held[stage]
            target = signed(forest.parent[target])


@inline
def estimate_reentry(
    model: Model, walker: Walker, former: int, count: int, after: int, first: int, stop: int
) -> float:
    """The `moving` jobs leave the places from `first` up to `stop`, and follow the place `after`."""
    forest, tour, sums = walker.forest, walker.tour, walker.sums
    saved, job = 0.0, forest.owner[former]
    while job != 0 and forest.held[job] == 0:
        if sums.place[job] == first - 1:
            after, first = after - (after == first - 1), first - 1
        else:
            saved += (forest.work[job] + tour.leg[job]) * sums.onward[sums.place[job]]
        job = forest.gate[job]
    own = tour.crew[tour.order[first]]
    crew = tour.crew[tour.order[after]]
    nothing = Front(0, 0.0, -saved, 0.0)

    if own != crew:
        left = with_the_rest(model, forest, tour, sums, front_at(tour, sums, first - 1, nothing), own, stop)
        front, rest = front_at(tour, sums, after, left), after + 1
    elif after < first:
        front, rest = front_at(tour, sums, after, nothing), stop
    else:
        front, rest = front_at(tour, sums, first - 1, nothing), after + 1
        front = with_stretch(model, forest, tour, sums, front, crew, stop, after + 1, False)
    for job in walker.moving[:count]:
        end = (
            start_of(model, forest, tour, sums, front, crew, signed(job))[0]
            + forest.work[job] / model.crews.pace[crew] * model.teams.stretch[crew]
        )
        front = Front(
            signed(job), end, front.change + sums.price[job] * (end - sums.end[sums.place[job]]), 0.0
        )
    if own == crew and after < first:
        front = with_stretch(model, forest, tour, sums, front, crew, after + 1, first, False)
    return with_the_rest(model, forest, tour, sums, front, crew, rest).change


@inline
def _write(model: Model, walker: Walker, count: int, after: int, first: int, stop: int) -> None:
    order, new, size = walker.tour.order, walker.trial.order, 0
    for place in range(walker.tour.size[0]):
        stage = order[place]
        if not first <= place < stop and (stage >= stage_count(model) or walker.forest.held[stage] > 0):
            new[size], size = stage, size + 1
        if place == after:
            for job in walker.moving[:count]:
                new[size], size = job, size + 1
    walker.trial.size[0] = size


@inline
def _tidy(walker: Walker, stage: int, former: int, gained: int) -> None:
    """Forget the places of what is no longer a job, and lend the new jobs the stage's neighbours."""
    forest, place = walker.forest, walker.sums.place
    if forest.work[stage] == 0:
        place[stage] = 0
    job = forest.owner[former]
    while job != 0 and forest.held[job] == 0:
        place[job], job = 0, forest.gate[job]
    for job in walker.moving[:gained]:
        for rank in range(walker.near.shape[1]):
            walker.near[job, rank] = walker.near[stage, rank]
