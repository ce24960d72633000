"""The files, the options and the questions that the page shows, each with its notices."""

from typing import Any

from reknit.app.project.records import State
from reknit.app.views.contents import contents_key
from reknit.app.views.controls import CONTROLS, FILE_KINDS, placed
from reknit.app.views.names import by_street
from reknit.app.work.notices import Notice
from reknit.app.work.prepared import PreparedInputs
from reknit.app.work.starting_values import length_unit
from reknit.model.problem import has_travel
from reknit.model.work.service import FLOW
from reknit.readers.contents import OpenChoice
from reknit.readers.messages import ALL_DESTROYED
from reknit.readers.options import PER_FILE_OPTIONS
from reknit.readers.roles import REPEATED_ROLES
from reknit.support.messages import Message

_QUESTIONS = {
    "from_": "Which columns hold the two ends of each link?",
    "duration": "Which column holds each link's repair time, or else its length?",
    "damage": "Which column says how damaged each link is?",
    "weight": "Which column holds the people at each place?",
    "due": "Which column holds the deadlines?",
}


def form(state: State, prepared: PreparedInputs, notices: list[Notice]) -> dict[str, Any]:
    inputs, choices = prepared.inputs, prepared.reading.choices
    roles = {source.role for source in inputs.sources}
    names = {each.name: str(each.role) for each in inputs.sources}
    values = inputs.given | state.effort.model_dump(exclude_unset=True)
    values |= {"spread": state.spread} if state.spread else {}
    edges = by_street(prepared) if prepared.is_read else None
    sentences, in_question = _sentences(state, prepared), {key for each in choices for key in each.keys}
    said = [placed(each, names, set(values), edges) for each in dict.fromkeys(notices)]
    # The buttons of a question say what the reader's error does.
    answered_by_button = {key for each in choices if each.answers for key in each.keys}
    return {
        "canPlan": prepared.can_plan,
        "lacksDepot": prepared.is_read and prepared.lacks_depot,
        "canAssume": state.assumed is None and "rate" in sentences and "rate" not in values,
        "contentsKey": contents_key(inputs),
        "roles": [
            {"role": role, "label": label, "short": short, "hint": hint}
            | {"isRare": is_rare, "isRepeated": role in REPEATED_ROLES}
            for role, (label, short, hint, is_rare) in FILE_KINDS.items()
        ],
        "files": [
            {"id": f"{each.role}:{each.path}", "role": each.role, "name": each.name, "layer": each.layer}
            | {
                "own": {
                    key: _text(getattr(each, key)) for key in PER_FILE_OPTIONS if each.role == "damage_from"
                }
            }
            for each in inputs.sources
        ],
        "controls": [
            control._asdict()
            | {
                "value": _text(values.get(control.key)),
                "isOffered": control.needs in roles or control.key in values,
                "isAssumed": control.key in values and (state.assumed or {}).get(control.key, False),
                "isAsked": control.key in sentences or control.key in in_question,
            }
            for control in CONTROLS
        ],
        "sentences": [[key, *sentence.split("_")] for key, sentence in sentences.items()],
        "canLimitDrive": prepared.is_read and _can_limit_drive(prepared),
        "questions": [_question(choice) for choice in choices],
        "notices": [each for each in said if each["at"] not in answered_by_button],
        "crews": prepared.rows,
    }


def _sentences(state: State, prepared: PreparedInputs) -> dict[str, str]:
    """What a plan rests on, by option. The value goes in place of the _."""
    if not prepared.is_read:
        return {}
    unit, length, given = prepared.problem.unit, length_unit(prepared), prepared.inputs.given
    each = {None: "in one unit of time", "hours": "an hour"}.get(unit) or f"a {str(unit)[:-1]}"
    notes = [Message(note) for note in prepared.problem.notes]
    hinted = {key for note in notes for key in note.mentioned()}
    sentences = {
        "nothing_damaged": ("_", any(note.kind == ALL_DESTROYED for note in notes)),
        "unit": ("Times are in_", unit is None),
        "rate": (f"A crew repairs_{length or 'of length'} {each}", length),
        "above": ("Water closes a link above_m", False),
        "speed": ("Crews drive at_km/h", prepared.problem.crs and not has_travel(prepared.problem)),
        "setup": ("Setting up at a site takes_", has_travel(prepared.problem)),
        "start_date": ("Work starts on_", False),
        "access": ("Work can start_", False),
        "supply": ("Each source gives at most_", "supply" in hinted),
        "capacity": ("Each link carries at most_", "capacity" in hinted),
    }
    # These have a place elsewhere on the page, unless the app has proposed them.
    elsewhere = {"above", "access", "start_date"} - (state.assumed or {}).keys()
    asked = (given.keys() | (state.assumed or {}).keys()) - elsewhere
    return {key: words for key, (words, is_relevant) in sentences.items() if is_relevant or key in asked}


def _can_limit_drive(prepared: PreparedInputs) -> bool:
    """Whether people drive on this very network to be served."""
    problem, are_roads = prepared.problem, prepared.arguments["access"] == "connected"
    return are_roads and problem.edges.travel is not None and problem.service != FLOW.name


def _question(choice: OpenChoice) -> dict[str, Any]:
    return {
        "text": _QUESTIONS[choice.keys[0]],
        "file": choice.file,
        "keys": choice.keys,
        "answers": [
            {
                "label": " and ".join(names),
                "help": words,
                "values": dict(zip(choice.keys, names, strict=True)),
            }
            for names, words in choice.answers
        ],
    }


def _text(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(value)
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None or value is False else str(value)
