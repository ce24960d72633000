"""The network: its shapes, which only a new reading changes, and its state, which each correction does."""

from dataclasses import replace
from typing import Any

import numpy as np

from reknit.app.project.records import CorrectedValues
from reknit.app.views.controls import as_label
from reknit.app.views.names import end_names, name_on_page
from reknit.app.work.prepared import PreparedInputs
from reknit.model.networks import networks_of
from reknit.model.problem import Problem, has_travel, what_counts
from reknit.model.work.repairs import repairs_of
from reknit.output.content.survey import CUT_OFF, STRAY, Survey, survey
from reknit.output.content.units import date_text, span
from reknit.output.html.map_data import map_data
from reknit.output.html.packing import packed
from reknit.output.maps.drawing import MOST_PLACES
from reknit.output.maps.sketch import sketch
from reknit.support.arrays import Floats, Ints
from reknit.support.figures import figure
from reknit.support.messages import worded
from reknit.support.text import counted

_MOST_NAMED_BY_ID = 150  # nodes; in a larger network, ids would only clutter the map
_MOST_LISTED = 50


def network_part(problem: Problem) -> dict[str, Any]:
    notes: list[str] = []
    links = np.arange(len(problem.edges))
    data = map_data(problem, links, sketch(problem, links, notes))
    data["links"] |= {"source": packed(problem.edges.source), "target": packed(problem.edges.target)}
    if len(problem.nodes) > _MOST_NAMED_BY_ID:
        data["nodes"]["unnamed"] = packed(np.flatnonzero([not name for name in problem.nodes.names]))
    joined = networks_of(problem)
    return data | {
        "notes": notes,
        "networks": joined.names,
        "networkOf": joined.names and packed(joined.of_node),
    }


def survey_part(prepared: PreparedInputs, durations: Floats) -> dict[str, Any]:
    """`durations` are, by repair, those of the damage that has not been repaired."""
    problem, links = prepared.problem, len(prepared.problem.edges)
    nodes = replace(problem.nodes, duration=durations[links:])
    problem = replace(problem, edges=replace(problem.edges, duration=durations[:links]), nodes=nodes)
    found = survey(problem)
    sites = {"depot": problem.depots, "base": np.unique(problem.bases)}
    listed = {site: found[:_MOST_LISTED].tolist() for site, found in sites.items()}
    bases = {str(nodes.ids[node]): node for node in listed["base"] + listed["depot"]}
    bases |= {
        base: nodes.position[base] for row in prepared.rows if (base := row.get("base", "")) in nodes.position
    }
    latest = sorted(prepared.corrections, key=prepared.corrections.__getitem__, reverse=True)[:_MOST_LISTED]
    return {
        "unit": problem.unit,
        "hasDates": problem.start_date is not None,
        "hasTravel": has_travel(problem),
        "served": what_counts(problem),
        "damaged": packed(np.flatnonzero(durations)),
        "durations": packed(durations[durations > 0]),
        "nodes": {
            "reach": packed(found.reach),
            "weight": packed(nodes.weight),
            "due": packed(nodes.due),
            "depots": packed(problem.depots),
            "bases": packed(sites["base"]),
            "places": packed(places := _places(problem)),
            "areThinned": len(places) == MOST_PLACES,
        },
        "figures": _figures(problem, found),
        "notes": [worded(note, as_label) for note in problem.notes],
        "sites": {
            site: [{"repair": links + node, "name": name_on_page(prepared, links + node)} for node in found]
            for site, found in listed.items()
        },
        "bases": [[base, name_on_page(prepared, links + node)] for base, node in bases.items()],
        "correctionCount": len(prepared.corrections),
        "corrections": [_correction(prepared, repair) for repair in latest],
    }


def _places(problem: Problem) -> Ints:
    """The nodes that get a mark, those that matter most first."""
    nodes = problem.nodes
    is_marked = np.fromiter(map(bool, nodes.names), np.bool_, len(nodes)) | (nodes.weight > 0)
    is_marked |= ~np.isnan(nodes.due) | (len(nodes) <= _MOST_NAMED_BY_ID)
    is_marked[problem.pairs.source] = is_marked[problem.pairs.target] = True
    is_marked[problem.depots] = False
    marked = np.flatnonzero(is_marked)
    ranked: Ints = marked[np.lexsort((-nodes.weight[marked], nodes.due[marked]))]
    return ranked[:MOST_PLACES]


def _figures(problem: Problem, found: Survey) -> list[tuple[str, str, str]]:
    edges, nodes, served = problem.edges, problem.nodes, what_counts(problem)
    weight = np.ones(len(nodes)) if np.isnan(nodes.weight).all() else np.nan_to_num(nodes.weight)

    def amount(which: Any) -> str:
        total = float(weight[which].sum())
        return figure(total if served == "demand" else round(total))

    at_nodes, work = int(np.count_nonzero(nodes.duration)), float(repairs_of(problem).duration.sum())
    damaged = f"of {len(edges):,}" + (f", and {counted(at_nodes, 'node')}" if at_nodes else "")
    cut_off = (amount(found.reach == CUT_OFF), f"of {amount(slice(None))}")
    lost = f"with {amount(found.reach == STRAY)} {served} out of reach"
    return [
        ("Damaged links", f"{np.count_nonzero(edges.duration):,}", damaged),
        ("Work to repair all", span(problem, work), "for one crew" if problem.unit else "in no stated unit"),
        (
            f"{served.capitalize()} cut off",
            *(cut_off if len(problem.depots) else ("Not known", "there is no depot yet")),
        ),
        ("Stray pieces", f"{found.stray_pieces:,}", lost if found.stray_pieces else "all is joined up"),
    ]


def _correction(prepared: PreparedInputs, repair: int) -> dict[str, Any]:
    values = prepared.inputs.corrections[prepared.corrections[repair]].values
    words = "; ".join(
        _words(prepared.problem, repair, values, name) for name in sorted(values.model_fields_set)
    )
    if repair < len(prepared.problem.edges):
        words += ". From {} to {}".format(*end_names(prepared, repair))
    return {"repair": repair, "name": name_on_page(prepared, repair), "words": words[:1].upper() + words[1:]}


def _words(problem: Problem, repair: int, values: CorrectedValues, name: str) -> str:
    if name in ("depot", "base"):
        return f"a {name}" if getattr(values, name) else f"not a {name}"
    if name == "duration":
        duration = float(repairs_of(problem).duration[repair])
        return f"damaged, takes {span(problem, duration)}" if duration else "clear"
    if name == "weight":
        return f"{'people' if what_counts(problem) == 'people' else 'weight'}: {figure(values.weight or 0)}"
    if values.due is None:
        return "no deadline"
    return f"due {date_text(problem, values.due) or 'after ' + span(problem, values.due)}"
