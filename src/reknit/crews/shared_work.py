"""The relaxation in which K crews can join forces on any edge: one crew, K times as fast.

Take any plan's edges in the order in which they are finished. The fast crew finishes each no later, and
reaches each in time. So a bound on its problem holds for K crews, and its best tree is a good start for them.
"""

from dataclasses import replace

from reknit.crews.runs import CrewRun, OneCrewRun
from reknit.gaps import gap, gap_offset
from reknit.graph.tree import Tree
from reknit.search.auto import auto
from reknit.search.task import Task

# The relaxation's share of the time is this, in percent, over the percentage by which the best plan falls
# short of it: the less is lost in dealing its order out, the less a search for several crews can win back.
_EVEN_LOSS = 0.25
_LEAST_SHARE, _MOST_SHARE = 0.2, 0.9
_LARGE = 1000  # nodes; with fewer, the relaxation is solved well long before its share is up


def search_shared_work(task: Task, run: CrewRun) -> Tree:
    """Search the relaxation for a part of the run's time, pass on its bound, and return its best tree."""
    network, crews = task.network, run.crews
    fast = replace(
        task,
        network=network._replace(
            duration=network.duration / crews, arc_duration=network.arc_duration / crews
        ),
        start=task.start._replace(duration=task.start.duration / crews),
    )
    began, offset = run.clock.seconds(), gap_offset(run.plan)

    def at_true_speed(tree: Tree) -> Tree:
        duration = network.duration[tree.edge]
        duration[0] = 0.0
        return tree._replace(duration=duration)

    def on_best(inner: OneCrewRun) -> None:
        run.offer_tree(at_true_speed(inner.best))
        run.raise_bound(inner.bound)
        loss = max(gap(run.value, inner.value, offset), _EVEN_LOSS / _MOST_SHARE)
        share = max(_LEAST_SHARE, _EVEN_LOSS / loss * min(1.0, network.size / _LARGE))
        if task.iterations is None:
            inner.deadline = began + share * (run.deadline - began)

    inner = OneCrewRun(run, fast, on_best)
    if not inner.stopped:
        auto(fast, inner)
    run.raise_bound(inner.bound)
    return at_true_speed(inner.best)
