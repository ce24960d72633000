"""Steps of an earlier plan whose ground is not in today's network."""

from typing import Any

from reknit.planning.record.rows import Row
from reknit.support.errors import InputError, warn
from reknit.support.text import counted

_MOST_NAMED = 10


def tell_of_unmatched(rows: list[Row], out_of: int, now: float, strict: bool) -> None:
    """Warn of them, once. Refuse what is more likely a slip, and if `strict` any that is still to come."""
    for row in rows:
        is_started = row.start < now
        if (is_started and row.stored is None and row.step.ends is None) or (strict and not is_started):
            raise InputError(
                f"{row.step.where}: {row.step} {'started before now' if is_started else 'is planned'}, "
                "but the network has no such thing. Correct or remove the step."
            )
    if rows and len(rows) == out_of:
        raise InputError(
            f"{rows[0].step.where}: the network has no {rows[0].step}, nor any other edge of the "
            "initial plan. Check that the plan was made for this network."
        )
    news = [row for row in rows if row.stored is None or row.step is not row.stored.ground]
    for is_started, fate in (
        (True, "had been started. The record keeps"),
        (False, "were to come. The plan drops"),
    ):
        if names := [f"{row.step} ({row.step.where})" for row in news if (row.start < now) == is_started]:
            listed = "; ".join(names[:_MOST_NAMED]) + " and more" * (len(names) > _MOST_NAMED)
            warn(
                f"The network no longer has the ground of {counted(len(names), 'step')} that {fate} {listed}."
            )


def as_stored(row: Row, crew: int, name: str | None) -> dict[str, Any]:
    """A step as the record keeps it, until a later network has its ground again."""
    step = row.step
    plain: dict[str, Any] = {"edge": step.edge, "node": step.node, "ends": step.ends}
    if row.stored is not None:
        plain = row.stored.plain | {"line": row.stored.line.ravel().tolist()}
    plain |= {"crew": crew, "crew_name": name, "start": row.start, "finish": row.finish}
    return {key: value for key, value in plain.items() if value is not None}
