"""The changes that the page can ask for. Each makes a new state of the last, and alters nothing."""

from typing import Annotated

from pydantic import Field, TypeAdapter

from reknit.app.edits import correct, crews, follow, load, plans
from reknit.app.edits.draft import Edit

EDITS: TypeAdapter[Edit] = TypeAdapter(
    Annotated[
        load.AddFiles
        | load.RemoveFile
        | load.ChooseLayer
        | load.SetOption
        | load.SetOptions
        | load.Assume
        | load.ConfirmAssumed
        | load.OpenExample
        | correct.Correct
        | correct.Damage
        | correct.MarkLinks
        | correct.Revert
        | crews.SetCrew
        | crews.SetCrewCount
        | crews.RemoveCrew
        | plans.Move
        | plans.Unpin
        | plans.Reach
        | plans.Keep
        | plans.Forget
        | plans.Restore
        | plans.TryCrews
        | plans.Discard
        | follow.SetNow
        | follow.Mark
        | follow.BringBack
        | follow.MakePlan,
        Field(discriminator="do"),
    ]
)
