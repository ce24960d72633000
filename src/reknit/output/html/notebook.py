"""How problems and plans show in a notebook."""

import numpy as np

from reknit.model.plan import Plan
from reknit.model.problem import Problem
from reknit.output.content.summary import outcome
from reknit.output.content.units import place, span
from reknit.output.html.templates import templates
from reknit.output.jobs.first_jobs import first_jobs
from reknit.support.messages import as_keyword

_MOST_DEPOTS = 5


def problem_html(problem: Problem) -> str:
    edges, depots = problem.edges, problem.depots
    facts = {
        "Objective": problem.objective,
        "Nodes": f"{len(problem.nodes):,}",
        "Edges": f"{len(edges):,}, of which {np.count_nonzero(edges.duration):,} need work",
        "Total work": span(problem, edges.duration.sum()),
        "Depots": ", ".join(place(problem, depot) for depot in depots[:_MOST_DEPOTS])
        + (f" and {len(depots) - _MOST_DEPOTS:,} more" if len(depots) > _MOST_DEPOTS else ""),
        "Pairs": f"{len(problem.pairs):,}" if len(problem.pairs) else "",
    }
    return templates.get_template("notebook.html").render(title="Problem", facts=facts, steps=None)


def plan_html(plan: Plan) -> str:
    return templates.get_template("notebook.html").render(
        title="Plan", facts=outcome(plan, wording=as_keyword), steps=first_jobs(plan)
    )
