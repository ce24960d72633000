"""The words that users choose from. Nothing heavy is imported here, so the command's help can list them."""

from datetime import timedelta

from reknit.support.arguments import choose

OBJECTIVES = ("total-time", "weighted-time", "lateness", "pair-lateness", "deadlines-first")
METHODS = ("auto", "mst", "loc-net", "loc-sch", "ils-net", "ils-sch", "ts-net", "ts-sch", "exact")
ACCESS = ("connected", "anywhere")
UNITS = {
    "minutes": timedelta(minutes=1),
    "hours": timedelta(hours=1),
    "days": timedelta(days=1),
    "weeks": timedelta(weeks=1),
}
"""How long a duration of 1 is, for each `Problem.unit`."""

_PAPER_OBJECTIVES = dict(zip(("usrt", "swrt", "l", "l-etpc"), OBJECTIVES, strict=False))


def objective_name(word: object) -> str:
    """Our name for an objective, given ours or the paper's."""
    return _PAPER_OBJECTIVES.get(str(word).strip().lower()) or choose("objective", word, OBJECTIVES)
