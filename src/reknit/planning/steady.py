"""A search that goes on from told lists: first for the best plan, and then for a steadier one."""

from dataclasses import replace

from reknit.solvers.methods import DEALT_OUT, Solver
from reknit.solvers.run import Run
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.timetable_run import TimetableRun

_SHARE = 0.65  # of the time, for the best plan


def search_for_the_best(solver: Solver, inputs: SolverInput) -> Run:
    """Some of the time is kept back if the lists may have to be made steadier."""
    if inputs.request.keeps_lists and solver is not DEALT_OUT:
        now = inputs.clock.seconds()
        inputs = replace(inputs, deadline=now + _SHARE * (inputs.deadline - now))
    return solver.solve(inputs)


def make_steady(solver: Solver, inputs: SolverInput, run: Run, shift: float) -> None:
    """The run's values exceed the user's by `shift`."""
    if inputs.request.keeps_lists and isinstance(run, TimetableRun):
        from reknit.solvers.lists.steady import keep_steady

        limit = run.value + inputs.request.steady * abs(run.value - shift)
        keep_steady(inputs, run, limit, searches=solver is not DEALT_OUT)
