"""Keeping each crew to its street, where that costs nothing.

Crews that are alike and do not travel can swap their work freely. Left to chance, they take turns on the
successive parts of one street, which no foreman would ask of them.
"""

from itertools import groupby

import numpy as np

from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable


def keep_to_streets(request: Request, table: Timetable) -> Timetable:
    """The same steps at the same times.

    One that goes on along a street is given to the crew that is there.
    """
    names, repairs = request.problem.edges.names, request.repairs
    if not (request.is_plain and request.roster.count > 1 and any(names)):
        return table
    streets = [names[repair] if repair < len(names) else None for repair in table.repair.tolist()]
    sources, targets = table.source.tolist(), repairs.other_end(table.repair, table.source).tolist()
    starts, finishes, crews = table.start.tolist(), table.finish.tolist(), [0] * len(streets)
    # By crew: when it is free. The one whose last start was earliest comes first.
    free = dict.fromkeys(np.unique(table.crew).tolist(), 0.0)
    last_step: dict[int, int] = {}
    left_at: dict[tuple[int, str | None], int] = {}  # by node and street: the latest step that ended there

    def give(step: int, crew: int) -> None:
        del free[crew]
        crews[step], free[crew], last_step[crew] = crew, finishes[step], step
        left_at[targets[step], streets[step]] = step

    for now, together in groupby(range(len(starts)), starts.__getitem__):
        steps = list(together)
        if any(finishes[step] == now for step in steps):
            return table  # A step too short to show beside its start: their order could be lost.
        for step in steps:
            before = left_at.get((sources[step], streets[step]))
            if before is not None and last_step[crews[before]] == before and finishes[before] <= now:
                give(step, crews[before])
        for step in steps:
            if not crews[step]:
                give(step, next(crew for crew, since in free.items() if since <= now))
    return table._replace(crew=np.array(crews, np.int64))
