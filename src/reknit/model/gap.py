"""How far a value is from the best known, by the two formulas of the paper's computational study."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reknit.model.plan import Plan


def gap(value: float, best: float, offset: float = 0.0) -> float:
    """100 x (value - best) / (value + offset): the percentage by which `value` is worse than `best`.

    For sums of times `offset` is 0. For lateness it is the earliest due date (see `gap_offset`): nothing is
    connected before time 0, so value + offset is never negative, whatever the sign of the lateness.
    The gap stays within 100% either way, even against a bound that no plan could meet.
    """
    excess = value - best
    return 100 * excess / max(value + offset, abs(excess)) if excess else 0.0


def gap_offset(plan: "Plan") -> float:
    """The earliest due date of the demand that can be met, if the objective is a lateness; otherwise 0."""
    request = plan._details.request
    return (
        float(request.demand.due.min())
        if request.objective.kind == "worst" and len(request.demand.due)
        else 0.0
    )
