"""The plans of the rules of thumb."""

from dataclasses import replace

from reknit.model.plan import Plan, details
from reknit.planning.plans import make_plan
from reknit.solvers.rules import rule_timetables


def rules_of_thumb(plan: Plan) -> list[Plan]:
    """Each rule's plan for the same request, with the rule's name as its `method`.

    There are none for a user's own objective, nor when no demand is waiting.
    """
    request = details(plan).request
    if request.objective.kind == "custom" or not details(plan).work.needed.any():
        return []
    return [replace(make_plan(request, table), method=name) for name, table in rule_timetables(request)]
