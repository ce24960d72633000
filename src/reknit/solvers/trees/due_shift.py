"""Searches count due dates from the earliest one.

Ties and tolerances are relative to the value. A lateness against timestamps is a huge number, in which real
differences between plans would pass for rounding.
"""

from dataclasses import replace

from reknit.model.demand import Demand
from reknit.model.plan import Plan
from reknit.schedule.request import Goal
from reknit.solvers.run import Callback, Progress
from reknit.solvers.trees.contraction import Contraction


class Origin:
    """`goal` and `contraction` are the searches' own. Their values differ from the user's by a constant."""

    def __init__(self, goal: Goal, contraction: Contraction) -> None:
        self._users_goal, demand = goal, contraction.demand
        waiting = demand.due[demand.source != demand.target]
        has_dates = goal.objective.kind == "worst" and len(waiting) > 0
        self._due = float(waiting.min()) if has_dates else 0.0
        self.goal = replace(goal, demand=self._moved(goal.demand))
        self.contraction = replace(contraction, demand=self._moved(demand))

    def calling(self, callback: Callback | None) -> Callback | None:
        if callback is None:
            return None
        return lambda progress: callback(Progress(progress.seconds, progress.value - self._due))

    def users_plan(self, plan: Plan) -> Plan:
        if self._due == 0:
            return plan
        assert plan.lower_bound is not None
        value = self._users_goal.objective.score(plan._service.time, self._users_goal.demand)
        earlier = ((seconds, found - self._due) for seconds, found in plan.trace[:-1])
        return replace(
            plan,
            value=value,
            lower_bound=value if plan.status == "optimal" else min(plan.lower_bound - self._due, value),
            trace=(*earlier, (plan.trace[-1][0], value)),
        )

    def _moved(self, demand: Demand) -> Demand:
        return demand._replace(due=demand.due - self._due)
