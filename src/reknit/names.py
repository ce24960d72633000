"""The words that users choose from. Nothing heavy is imported here, so the command's help can list them."""

from reknit.errors import unknown_choice

OBJECTIVES = ("total-time", "weighted-time", "lateness", "pair-lateness")
METHODS = ("auto", "mst", "loc-net", "loc-sch", "ils-net", "ils-sch", "ts-net", "ts-sch", "exact")
ACCESS = ("connected", "anywhere")

_PAPER_OBJECTIVES = dict(zip(("usrt", "swrt", "l", "l-etpc"), OBJECTIVES, strict=True))


def choose(what: str, word: object, choices: tuple[str, ...]) -> str:
    """The choice that `word` spells, in any letter case."""
    spelling = str(word).strip().lower()
    if spelling not in choices:
        raise unknown_choice(what, word, choices)
    return spelling


def objective_name(word: object) -> str:
    """Our name for an objective, given ours or the paper's."""
    return _PAPER_OBJECTIVES.get(str(word).strip().lower()) or choose("objective", word, OBJECTIVES)
