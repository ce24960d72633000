"""The parameters of the paper's methods, and the values that it tuned for them with irace (its Table 1)."""

from dataclasses import dataclass, replace

from reknit.model.objectives import Objective
from reknit.support.arguments import number, whole_number
from reknit.support.errors import InputError
from reknit.support.messages import option

_SHAKE = {
    "total-time": {"net": 0.11, "sch": 0.36},
    "weighted-time": {"net": 0.24, "sch": 0.35},
    "lateness": {"net": 0.23, "sch": 0.46},
    "pair-lateness": {"net": 0.03, "sch": 0.14},
}
_TENURE = {
    "total-time": {"net": (5, 17), "sch": (4, 12)},
    "weighted-time": {"net": (6, 16), "sch": (5, 11)},
    "lateness": {"net": (7, 14), "sch": (7, 17)},
    "pair-lateness": {"net": (7, 14), "sch": (5, 17)},
}


@dataclass(frozen=True)
class PaperParameters:
    """The user's choices for the paper's methods. None stands for the paper's value."""

    shake: float | None = None
    tenure: tuple[int, int] | None = None
    random_start: bool = False
    improve: bool = True

    def checked(self, method: str, has_initial_solution: bool) -> "PaperParameters":
        """Refuse values out of range, and parameters that the method would ignore."""
        searches = ("loc", "ils", "ts")
        for name, is_given, users in (
            ("shake", self.shake is not None, ("ils",)),
            ("tenure", self.tenure is not None, ("ts",)),
            ("random_start", self.random_start, searches),
            ("improve", not self.improve, searches),
        ):
            if is_given and method.partition("-")[0] not in users:
                methods = ", ".join(f"{user}-{kind}" for user in users for kind in ("net", "sch"))
                raise InputError(
                    f"The method {method} has no parameter {option(name)}. Leave it out, or use {methods}."
                )
        if self.random_start and has_initial_solution:
            raise InputError("A search starts from a random tree or from an initial solution. Give only one.")
        return replace(
            self,
            shake=None if self.shake is None else number(option("shake"), self.shake, 0, 1),
            tenure=None if self.tenure is None else _checked_tenure(self.tenure),
        )

    def shake_for(self, objective: Objective, neighbourhood: str) -> float:
        return _SHAKE[_row(objective)][neighbourhood] if self.shake is None else self.shake

    def tenure_for(self, objective: Objective, neighbourhood: str) -> tuple[int, int]:
        return self.tenure or _TENURE[_row(objective)][neighbourhood]


def _row(objective: Objective) -> str:
    """The objective's row of the tables. A user's own takes that of lateness, of nodes or of pairs."""
    if objective.kind != "custom":
        return objective.name
    return "pair-lateness" if objective.of_pairs else "lateness"


def _checked_tenure(tenure: object) -> tuple[int, int]:
    if not isinstance(tenure, tuple | list) or len(tenure) != 2:
        raise InputError(
            f"{option('tenure')} must be two whole numbers, the least and the greatest, not {tenure!r}."
        )
    least = whole_number("The least tenure", tenure[0], least=0)
    return least, whole_number("The greatest tenure", tenure[1], least=least)
