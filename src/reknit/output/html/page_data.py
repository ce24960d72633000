"""What the page's scripts draw, as columns that JSON can hold."""

from base64 import b64encode
from typing import Any

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import UNITS
from reknit.output.content.curves import COLOURS, Chart
from reknit.output.content.drawing import Drawing
from reknit.output.content.summary import milestones, served
from reknit.output.content.tables import connected_by_step
from reknit.output.content.units import calendar, places
from reknit.support.arrays import Floats, Ints, picked
from reknit.support.text import printable

_GRID = 1_000_000  # Coordinates are whole numbers up to this, which are short to write.


def page_data(plan: Plan, drawn: Drawing, chart: Chart) -> dict[str, Any]:
    """Links are in the drawing's order, so the first of them are the plan's steps."""
    problem, work = plan.problem, details(plan).work
    nodes, edges, others = problem.nodes, problem.edges, drawn.links[len(work.repair) :]
    everything = np.concatenate((drawn.points, drawn.lines.points))
    corner, extent = everything.min(axis=0), float(np.ptp(everything, axis=0).max()) or 1.0
    connected, offsets = connected_by_step(plan, drawn.connecting)
    if details(plan).service.of_pairs:
        connected = np.column_stack((problem.pairs.source[connected], problem.pairs.target[connected]))

    def on_grid(points: Floats) -> dict[str, str]:
        return _packed(np.rint((points - corner) / extent * _GRID))

    return {
        "unit": problem.unit,
        "calendar": _calendar(plan),
        "opening": _opening(plan),
        "served": "places with a deadline" if plan.objective == "lateness" else served(plan),
        "metres": extent / _GRID if drawn.in_metres else None,
        "size": on_grid(everything.max(axis=0)),
        "nodes": {
            "name": _texts(places(problem)),
            "points": on_grid(drawn.points),
            "weight": _packed(nodes.weight),
            "due": _packed(nodes.due),
            "step": _packed(drawn.step),
            "places": _packed(drawn.places),
            "depots": _packed(problem.depots),
        },
        "links": {
            "name": _texts(list(map(str, picked(edges.ids, drawn.links)))),
            "source": _packed(np.concatenate((work.source, edges.source[others]))),
            "target": _packed(np.concatenate((work.target, edges.target[others]))),
            "duration": _packed(edges.duration[drawn.links]),
            "points": on_grid(drawn.lines.points),
            "offsets": _packed(drawn.lines.offsets),
        },
        "steps": {
            "start": _packed(work.start),
            "finish": _packed(work.finish),
            "crew": _packed(work.crew) if plan.crews > 1 else None,
            "needed": int(work.needed.sum()),
            "connects": _packed(connected),
            "offsets": _packed(offsets),
            "share": _packed(_shares(plan, drawn.connecting)),
        },
        "pairs": details(plan).service.of_pairs,
        "chart": chart._asdict()
        | {
            "curves": [
                {"name": name, "x": _packed(x), "y": _packed(y), "colour": colour}
                for (name, x, y), colour in zip(chart.curves, COLOURS, strict=False)
            ]
        },
    }


def _calendar(plan: Plan) -> dict[str, Any] | None:
    start, unit = calendar(plan.problem, 0), plan.problem.unit
    if (
        start is None
        or unit is None
        or calendar(plan.problem, details(plan).work.finish.max(initial=0.0)) is None
    ):
        return None
    # As if in UTC, so that every reader sees the same dates, wherever they are.
    return {"start": f"{start.replace(tzinfo=None).isoformat()}Z", "seconds": UNITS[unit].total_seconds()}


def _opening(plan: Plan) -> float:
    """The middle of the step after half the demand is met, when the map has a link in every state."""
    work = details(plan).work
    if not len(work.repair):
        return 0.0
    moments = np.append(0.0, np.sort(work.finish))
    after = min(int(np.searchsorted(moments, milestones(plan)[0], "right")), len(work.repair))
    return float(moments[after - 1] + moments[after]) / 2


def _shares(plan: Plan, steps: Ints) -> Floats:
    """The percentage of demand that is met when no step is finished, one step, and so on, rounded down."""
    rows, count = details(plan).service.row, len(details(plan).work.repair) + 1
    if not len(rows):
        return np.full(count, 100.0)
    weight = plan.problem.nodes.weight[rows] if plan.objective == "weighted-time" else None
    by_finish = np.argsort(np.append(0.0, details(plan).work.finish), kind="stable")
    so_far = np.cumsum(np.bincount(steps[rows], weight, count)[by_finish])
    shares: Floats = np.floor(so_far / so_far[-1] * 1000 + 1e-9) / 10
    return shares


def _texts(texts: list[str]) -> list[str]:
    return texts if "".join(texts).isprintable() else list(map(printable, texts))


def _packed(values: Floats | Ints) -> dict[str, str]:
    """Numbers as bytes, which are far quicker to write than digits. Empty if all are NaN."""
    if values.dtype.kind == "f" and np.isnan(values).all():
        return {"int32": ""}
    with np.errstate(invalid="ignore"):
        whole = values.astype("<i4")
    if np.array_equal(whole, values):
        return {"int32": b64encode(whole.tobytes()).decode()}
    return {"float64": b64encode(values.astype("<f8").tobytes()).decode()}
