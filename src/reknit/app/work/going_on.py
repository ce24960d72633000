"""What a plan keeps from the last, if that was for the very same inputs and pins."""

from dataclasses import replace

from reknit.model.plan import Plan, details


def with_proof_of(last: Plan, plan: Plan) -> Plan:
    """With the higher of their bounds, so that searching further never widens the gap."""
    proven = last.lower_bound if last.overdue is None else None
    if proven is None or (plan.lower_bound is not None and plan.lower_bound >= proven):
        return plan
    return replace(plan, lower_bound=min(proven, plan.value))


def with_news_of(last: Plan, plan: Plan) -> Plan:
    """Set against what crews and places were told before the morning's first plan, as the last one is."""
    old, new = details(last), details(plan)
    told, record = old.request.past.record, new.request.past.record
    if old.earlier is None or told is None or record is None:
        return plan
    past = replace(new.request.past, record=replace(record, promised=told.promised))
    return replace(plan, _details=replace(new, earlier=old.earlier, request=replace(new.request, past=past)))
