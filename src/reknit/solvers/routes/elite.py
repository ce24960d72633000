"""The best few timetables of the quick model, from which each anneal takes its start."""

import numpy as np

from reknit.model.work.timetable import Timetable
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.timetable_run import Scored
from reknit.support.arrays import Ints

_MOST_MATCHED = 200  # crews; matching takes their cube


class Elite:
    """Anneals end in different broad shapes: which district comes first, and which crew goes where."""

    def __init__(self, start: Scored, crews_are_alike: bool) -> None:
        self._start, self._crews_are_alike = start, crews_are_alike
        self._members: list[Scored] = []

    @property
    def best(self) -> Scored:
        return self._members[0] if self._members else self._start

    def offer(self, new: Scored) -> None:
        """One that scores the same as a member is taken to be that member."""
        if all(new.beats(old) or old.beats(new) for old in self._members):
            self._members.insert(sum(old.beats(new) for old in self._members), new)
            del self._members[TUNED.elite :]

    def draw(self, random: np.random.Generator) -> tuple[Timetable, bool]:
        """A start, and whether it is a splice of two members, which is mended at a lower heat."""
        if len(self._members) < TUNED.least_elite:
            return self.best.table, False
        one, other = (self._members[at].table for at in random.choice(len(self._members), 2, replace=False))
        if random.random() >= TUNED.splices:
            return one, False
        return self._spliced(one, other, float(one.start[int(len(one.start) * random.random() ** 2)])), True

    def _spliced(self, early: Timetable, late: Timetable, time: float) -> Timetable:
        """The steps of one until this time, and then the rest of the other's.

        It only gives an order and a tree.
        """
        crew = (
            self._matching(early, late)[late.crew]
            if self._crews_are_alike and len(np.unique(late.crew)) <= _MOST_MATCHED
            else late.crew
        )
        early = early.select(early.start < time)
        delay = early.finish.max(initial=0.0)
        late = late._replace(crew=crew, start=late.start + delay, finish=late.finish + delay)
        return early.then(late.select(~np.isin(late.repair, early.repair)))

    @staticmethod
    def _matching(one: Timetable, other: Timetable) -> Ints:
        """For each crew of the other, the crew of the one that does most of the same repairs."""
        crews = np.union1d(one.crew, other.crew)
        _, mine, theirs = np.intersect1d(one.repair, other.repair, return_indices=True)
        shared = np.zeros((len(crews), len(crews)))
        np.add.at(
            shared,
            (np.searchsorted(crews, other.crew[theirs]), np.searchsorted(crews, one.crew[mine])),
            1 / (mine + len(crews)),
        )
        match = np.zeros(crews[-1] + 1, np.int64)
        for _ in crews:
            row, column = np.unravel_index(shared.argmax(), shared.shape)
            match[crews[row]] = crews[column]
            shared[row, :] = shared[:, column] = -1
        return match
