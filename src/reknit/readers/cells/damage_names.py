"""Which columns look like damage, and which way round their names read."""

import re

from reknit.readers.cells import columns
from reknit.readers.cells.numbers import MISSING, YES_NO
from reknit.readers.cells.table import Table

_SOUND = re.compile(
    r"(is|in)?(passab|servic(e$|eab)|open(ed)?$|operat(ional|ing|ion$)|operab|working|works$|intact|functional"
    r"|functioning|usab|availab|accessib|traversab|driv(e)?ab|trafficab|active$|online|energi[sz]ed|undamag"
    r"|unaffect|unblock|unflood|unbroken|enabled|healthy|surviv|ok$|dry$"
    r"|befahrbar|passierbar|transitab|praticab|intakt|abiert|ouvert)"
)
_HARMED = re.compile(
    r"(is)?(damag|dmg|destroy|broken|block(ed|age)|flood|inundat|impassab|inaccessib|inoperab|unusab|unavailab"
    r"|outage|fail|collaps|washed|washout|affected|disrupt|offline|closure|closed$)"
)
# In "open circuit" or "service cut" these do not say what works. They do before a word of the second kind.
_VAGUE = {"service", "open", "active", "dry"}
_NEUTRAL = re.compile(r"to|for|in|at|now|after|post|status|state|flag|road|link|line|pct|percent|yn|y|\d+")
_NOT, _GONE = {"not", "no", "non", "without"}, {"out", "loss", "lost"}
_YES_OR_NO = re.compile(r"\byes (or )?no\b|\bno (or )?yes\b|\bor not\b|\b[01] (yes|no)\b")
_STATES = {"status", "condition", "grading", "severity"}
_DEGREES = {"minor", "major", "slight", "moderate", "severe", "heavy", "good", "bad", "poor"}


def says_sound(name: str) -> bool | None:
    """Whether a column's name says what works (True) or what does not (False); None if it says neither."""
    parts = _YES_OR_NO.sub("", " ".join(columns.words(name))).split()
    harmed = [at for at, word in enumerate(parts) if _HARMED.match(word)]
    sound = [at for at, word in enumerate(parts) if _SOUND.match(word)]
    if bool(harmed) == bool(sound):
        return None
    at = (harmed or sound)[0]
    before, after = set(parts[:at]), parts[at + 1 :]
    if harmed:
        return bool(before & _NOT) or after[:1] == ["free"]
    if before & _NOT or _GONE & set(parts):
        return False
    is_vague = parts[at] in _VAGUE and after and not _NEUTRAL.fullmatch(after[0])
    return None if is_vague or before & {"to", "need", "needs"} else True


def likely_damage(table: Table) -> list[str]:
    """The columns that look like damage, or its opposite, by their names and their cells."""
    likely = []
    for name, cells in table.columns.items():
        sound, parts = says_sound(name), set(columns.words(name))
        if sound is None and (not isinstance(cells[0], str) or "name" in parts):
            continue
        sample = set(cells[:2000] if sound is None else cells)
        values = {str(cell).casefold() for cell in sample if cell is not None}
        if sound is not None:
            fits = any(not sound or _is_state(value) for value in values - MISSING)
        else:
            fits = 1 < len(values) <= 10 and (
                bool(_STATES & parts)
                or any(len(value) < 20 and any(map(_HARMED.match, value.split())) for value in values)
                or (bool({"state", "grade"} & parts) and any(_is_state(v) for v in values if "." not in v))
            )
        if fits:
            likely.append(name)
    return likely


def _is_state(value: str) -> bool:
    """Whether a cell could say how well a link works, as a year or a kind of road cannot."""
    is_share = re.fullmatch(r"(100|\d\d?)([.,]\d*)? ?%?", value)
    return bool(is_share) or value in YES_NO or value in _DEGREES or says_sound(value) is not None
