"""Slips with a work list as a whole, by which work would be done again or counted twice."""

from reknit.planning.record.rows import Row
from reknit.planning.record.stored import LastRecord
from reknit.support.errors import InputError, warn
from reknit.support.messages import option
from reknit.support.text import counted


def warn_of_lost_work(stored: LastRecord, steps: int, then: float, now: float) -> None:
    """The list has so many `steps`, and was written at `then`."""
    if steps < stored.rows:
        warn(
            f"The work list has {counted(stored.rows - steps, 'row')} fewer than it was written with. Work "
            "without a row is planned afresh, even if it was done. Keep finished rows in the list."
        )
    if now < then * (1 - 1e-6):
        warn(
            f"{option('now')} is at time {now:g}, but the plan was made at {then:g}. What was started "
            "between the two is planned afresh."
        )


def refuse_copies(rows: list[Row], now: float) -> None:
    """Refuse two rows that started the same repair at the same time."""
    seen: dict[object, Row] = {}
    for row in (one for one in rows if one.start < now):
        step = row.step
        first = seen.setdefault(
            (step.edge, step.node, step.ends, row.start, step.edge is None and row.crew), row
        )
        if first is not row:
            raise InputError(
                f"{step.where}: {step} is listed twice (see {first.step.where}). Remove one of the two."
            )
