"""Wording that the readers share."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

from reknit.support.errors import InputError, did_you_mean
from reknit.support.messages import Message

# The kinds of notes that the app or the planning acts on.
ALL_DESTROYED = "all destroyed"
DURATION_IS_LENGTH = "duration is length"
CONVERTED_FROM_DAYS = "converted from days"


def lacks_rate(notes: Iterable[str]) -> bool:
    """Whether a problem's notes say that its network gives lengths, which no rate has turned into times."""
    return any(Message(note).kind == DURATION_IS_LENGTH for note in notes)


class ColumnsNote(Message):
    """A note that says which of a table's columns were `taken`, by role, and also keeps that as data."""

    table: str
    taken: dict[str, str]

    @classmethod
    def of(cls, table: str, taken: Mapping[str, str], *more: str, kind: str | None = None) -> "ColumnsNote":
        roles = (f"{role} = {name!r}" for role, name in taken.items())
        note = cls(f"{table}: {', '.join([*roles, *more])}.", kind)
        note.table, note.taken = table, dict(taken)
        return note


def nearest_names(word: str, known: Collection[str]) -> str:
    """Like `did_you_mean`, and quick among millions of names."""
    word = word[:200]
    if len(known) > 20_000:
        half = (len(word) + 1) // 2
        start, end = word[:half].casefold(), word[half:].casefold() or word.casefold()
        known = [name for name in known if (text := name.casefold()).startswith(start) or text.endswith(end)]
        known = sorted(known, key=lambda name: abs(len(name) - len(word)))[:20_000]
    return did_you_mean(word, known)


@contextmanager
def as_format(name: str, kind: str) -> Iterator[None]:
    """Turn whatever another library's parser raises at a damaged file into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"{name} cannot be read as {kind}: {cause}. It may be damaged or cut short; save it again."
        ) from error
