"""The options of `solve` and `evaluate`, as the command and the app offer them. Nothing heavy is imported."""

from pathlib import Path

from reknit.model.names import METHODS
from reknit.support.messages import option
from reknit.support.options import Field, Option, Panel

_ACCESS = ("connected", "Only where crews can get to (roads)"), ("anywhere", "Anywhere (power lines, pipes)")

WORK_OPTIONS = {
    "crews": Option(
        "K|FILE",
        Panel.CREWS,
        "How many work at once, or a roster: a table of name, base, pace, skills, hours, days and "
        "available. By default 1, or the crews of a given plan.",
    ),
    "access": Option(
        "RULE",
        Panel.CREWS,
        "Where work can start: 'connected' (next to what a depot reaches; the default with a depot) or "
        "'anywhere'.",
        Field("Where work can start", "search", choices=_ACCESS),
    ),
    "hours": Option(
        "FROM-TO",
        Panel.CREWS,
        "Working hours, such as 07:00-19:00, of crews that have none of their own. Needs "
        f"{option('start_date')}.",
        Field("Usual hours", "crews", "Such as 07:00-19:00.", "All day"),
    ),
    "days": Option(
        "DAYS",
        Panel.CREWS,
        "Their working days, such as Mon-Sat.",
        Field("Usual days", "crews", "Such as Mon-Sat.", "Every day"),
    ),
    "return_to_base": Option(
        "",
        Panel.CREWS,
        "Crews with working hours start each shift at their base, and are back by its end.",
        Field("Crews go back to their base after each shift", "crews"),
        type=bool,
    ),
    "setup": Option(
        "TIME",
        Panel.CREWS,
        "Working time that a crew needs on each arrival, such as 15min, or a number in the durations' unit.",
        Field("Time to set up", "crews", "On each arrival at a site.", "None"),
    ),
    "now": Option(
        "TIME",
        Panel.AGAIN,
        "A time or a date. The given plan's steps that start before it stand, and nothing else starts "
        "before it.",
    ),
}
"""The keywords that `solve` and `evaluate` share."""

SOLVE_OPTIONS = WORK_OPTIONS | {
    "repair_all": Option(
        "",
        Panel.CREWS,
        "After the demand is met, also schedule the damage that no connection needs.",
        Field("Repair everything, even what nobody is waiting for", "plan"),
        bool,
        False,
    ),
    "initial_solution": Option(
        "PLAN", Panel.AGAIN, "Start from this plan; the result is no worse.", type=Path
    ),
    "steady": Option(
        "PERCENT",
        Panel.AGAIN,
        f"The most waiting to give up in order to keep the crews' lists. By default 1 with {option('now')}; "
        "0 asks for the best plan.",
        type=float,
    ),
    "time_limit": Option(
        "SECONDS",
        Panel.SEARCH,
        "Stop a search after this long. With no limit, it stops when it no longer improves.",
        Field("Seconds to search", "search", blank="Until it stalls"),
        float,
    ),
    "method": Option(
        "NAME", Panel.SEARCH, "How to search.", Field("Method", "search"), default="auto", choices=METHODS
    ),
    "iterations": Option(
        "N",
        Panel.SEARCH,
        "Stop after this many iterations. The same seed, iterations and workers give the same plan.",
        Field("Iterations", "search", "Makes a search repeatable.", "No limit"),
        int,
    ),
    "seed": Option(
        "N", Panel.SEARCH, "Seed of the random choices.", Field("Seed", "search", blank="0"), int, 0
    ),
    "workers": Option("N", Panel.SEARCH, "Threads to search with; by default, one a core.", type=int),
    "shake": Option(
        "P",
        Panel.PAPER,
        "How much of the plan ils-net and ils-sch shake; by default, the paper's value.",
        type=float,
    ),
    "tenure": Option(
        "MIN MAX",
        Panel.PAPER,
        "How long a move stays tabu in ts-net and ts-sch; by default, the paper's values.",
        type=tuple[int, int],
    ),
    "random_start": Option("", Panel.PAPER, "Start from a random tree, not the shortest.", None, bool, False),
    "improve": Option("", Panel.PAPER, "Leave out the improvement step, IMPR.", None, bool, True),
}
