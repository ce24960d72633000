"""Files, and the options that say how to read them and what to plan for."""

from typing import Literal

from reknit.app.edits.draft import Draft, Edit
from reknit.app.project.copies import place_for
from reknit.app.project.records import InputFile, Role, SearchSettings, StoredRecord
from reknit.app.views.controls import CONTROLS, Control
from reknit.app.work.opening import example_arguments, open_arguments
from reknit.readers.options import PER_FILE_OPTIONS
from reknit.readers.roles import REPEATED_ROLES
from reknit.support.errors import InputError


class Upload(StoredRecord):
    role: Role
    batch: str
    name: str


class AddFiles(Edit):
    do: Literal["add_files"]
    files: tuple[Upload, ...]

    def apply(self, draft: Draft) -> str:
        added = [InputFile(role=each.role, path=place_for(each.batch, each.name)) for each in self.files]
        roles = [source.role for source in added]
        for source in added:
            if not draft.cache.folder.at(source.path).is_file():
                raise InputError(f"{source.name} did not arrive. Add it again.")
            if roles.count(source.role) > 1 and source.role not in REPEATED_ROLES:
                raise InputError(f"{source.name} and another file are given the same part. Choose one.")
        if "network" in roles and any(source.role == "network" for source in draft.inputs.sources):
            draft.clear()
        if "network" in roles:
            draft.set(assumed=draft.state.assumed or {})
        inputs = draft.inputs
        kept = [each for each in inputs.sources if each.role in REPEATED_ROLES or each.role not in roles]
        draft.set_inputs(sources=(*kept, *added), crews=() if "roster" in roles else inputs.crews)
        if "damage_from" in roles and inputs.rules.nothing_damaged:  # The new file would count for nothing.
            draft.set_rules(nothing_damaged=False)
        gone = ", ".join(each.name for each in inputs.sources if each not in kept)
        return f"Add {', '.join(source.name for source in added)}{gone and f' in place of {gone}'}"


def _source(draft: Draft, path: str) -> tuple[list[InputFile], int]:
    sources = list(draft.inputs.sources)
    for at, source in enumerate(sources):
        if f"{source.role}:{source.path}" == path:
            return sources, at
    raise InputError("That file is no longer in the project.")


class RemoveFile(Edit):
    do: Literal["remove_file"]
    file: str

    def apply(self, draft: Draft) -> str:
        sources, at = _source(draft, self.file)
        gone = sources.pop(at)
        if gone.role == "network":
            draft.clear()
            return f"Remove {gone.name}"
        is_last = all(source.role != gone.role for source in sources)
        its_own = {control.key for control in CONTROLS if is_last and control.needs == gone.role}
        options = {key: value for key, value in draft.inputs.options.items() if key not in its_own}
        draft.set_inputs(sources=tuple(sources), options=options)
        return f"Remove {gone.name}"


class ChooseLayer(Edit):
    do: Literal["choose_layer"]
    file: str
    layer: str

    def apply(self, draft: Draft) -> str:
        sources, at = _source(draft, self.file)
        sources[at] = sources[at].but(layer=self.layer or None)
        draft.set_inputs(sources=tuple(sources))
        return f"Choose the layer of {sources[at].name}"


def _control(key: str) -> Control:
    for control in CONTROLS:
        if control.key == key:
            return control
    raise InputError(f"There is no option {key!r}.")


class SetOption(Edit):
    """Set an option. An empty value leaves the matter to the data again.

    With a `file`, the option is that file's own.
    """

    do: Literal["set_option"]
    key: str
    value: str
    file: str | None = None

    def apply(self, draft: Draft) -> str:
        control = _control(self.key)
        value = control.parse(self.value)
        if self.file is not None:
            sources, at = _source(draft, self.file)
            if self.key not in PER_FILE_OPTIONS or sources[at].role != "damage_from":
                raise InputError(f"{sources[at].name} has no option {self.key!r} of its own.")
            sources[at] = sources[at].but(**{self.key: value})
            draft.set_inputs(sources=tuple(sources))
        elif self.key == "spread":
            if value is not None and value < 1:
                raise InputError("Give 1 or more, such as 1.5 for half as long again.")
            draft.set(spread=value)
        elif self.key in SearchSettings.model_fields:
            effort = draft.state.effort.model_dump(exclude_unset=True) | {self.key: value}
            effort = {key: one for key, one in effort.items() if one is not None}
            draft.set(effort=SearchSettings.model_validate(effort))
        else:
            draft.choose({self.key: value})
        return f"Change \N{LEFT DOUBLE QUOTATION MARK}{control.label}\N{RIGHT DOUBLE QUOTATION MARK}"


class SetOptions(Edit):
    """Answer a question that several options settle together."""

    do: Literal["set_options"]
    values: dict[str, str]

    def apply(self, draft: Draft) -> str:
        for key, value in self.values.items():
            SetOption(do="set_option", key=key, value=value).apply(draft)
        return "Answer a question"


class Assume(Edit):
    """Have starting values proposed, in a project that was begun without them."""

    do: Literal["assume"]

    def apply(self, draft: Draft) -> str:
        draft.set(assumed={})
        return "Use starting values"


class ConfirmAssumed(Edit):
    do: Literal["confirm_assumed"]

    def apply(self, draft: Draft) -> str:
        if draft.state.assumed:
            draft.set(assumed=dict.fromkeys(draft.state.assumed, False))
        return "Confirm the assumed values"


class OpenExample(Edit):
    do: Literal["open_example"]

    def apply(self, draft: Draft) -> str:
        draft.clear()
        draft.state = open_arguments(draft.cache, draft.state, example_arguments())
        return "Open the example"
