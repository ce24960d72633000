"""A plan's jobs in words. Every list that people read is made of these."""

import re
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.output.content.changes import now_of
from reknit.output.content.units import repair_name
from reknit.output.jobs.grouping import Grouping, grouping
from reknit.output.jobs.streets import NO_STREET, streets_of
from reknit.support.arrays import Ints, picked

_AWAY = re.compile(r"([\d.]+ k?m [a-z-]+) of (.+)")  # as `Streets.ends` writes it


class Job(NamedTuple):
    position: int  # from 0, in order of start
    number: int  # what crews know it by. In a first plan, its position from 1
    crew: int
    steps: list[int]  # positions in the schedule
    name: str  # the street's, or else the link's id; or the node's
    is_node: bool
    source: str  # where it begins; for a node, the streets there, if any
    target: str  # where it ends; nothing for a node
    source_at: list[float]  # longitude and latitude, or NaN
    target_at: list[float]
    depart: float
    start: float
    finish: float
    needed: bool

    @property
    def title(self) -> str:
        """The name, for where no heading says what a bare number is."""
        return self.name if self.is_node or any(map(str.isalpha, self.name)) else f"Link {self.name}"

    @property
    def where(self) -> str:
        if self.is_node or self.source == self.target:
            return self.source and f"at {self.source}"
        one, other = _AWAY.fullmatch(self.source), _AWAY.fullmatch(self.target)
        if one and other and one[2] == other[2]:
            return f"from {one[1]} to {self.target}"
        return f"from {self.source} to {self.target}"


class JobWords(NamedTuple):
    """The fields of `Job` with these names, for many jobs."""

    name: list[str]
    source: list[str]
    target: list[str]


def job_list(plan: Plan, grouped: Grouping | None = None, which: Ints | None = None) -> list[Job]:
    """All the jobs, or those at the positions `which`."""
    grouped, work = grouped or grouping(plan), details(plan).work
    which = np.arange(len(grouped.first)) if which is None else which
    first, last, degrees = grouped.first[which], grouped.last[which], streets_of(plan.problem).degrees
    words, steps = job_words(plan, grouped, which), grouped.steps.tolist()
    bounds = zip(grouped.offsets[which].tolist(), grouped.offsets[which + 1].tolist(), strict=True)
    return list(
        map(
            Job,
            which.tolist(),
            grouped.number[which].tolist(),
            work.crew[first].tolist(),
            [steps[begin:end] for begin, end in bounds],
            words.name,
            (work.repair[first] >= len(plan.problem.edges)).tolist(),
            words.source,
            words.target,
            degrees[work.source[first]].tolist(),
            degrees[work.target[last]].tolist(),
            work.depart[first].tolist(),
            work.start[first].tolist(),
            work.finish[last].tolist(),
            work.needed[first].tolist(),
        )
    )


def job_words(plan: Plan, grouped: Grouping, which: Ints) -> JobWords:
    problem, work, streets = plan.problem, details(plan).work, streets_of(plan.problem)
    first, last = grouped.first[which], grouped.last[which]
    repair = work.repair[first]
    names, street = repair_names(problem, repair), streets.street[repair]
    for at in np.flatnonzero((first != last) & (street == NO_STREET)).tolist():
        links = work.repair[
            grouped.steps[grouped.offsets[which[at]] : grouped.offsets[which[at] + 1]]
        ].tolist()
        wholes = dict.fromkeys(
            problem.edges.ids[link] if problem.edges.part_of[link] is None else problem.edges.part_of[link]
            for link in links
        )
        name = f"{'Link ' * streets.are_named}{next(iter(wholes))}"
        names[at] = name + f" and {len(wholes) - 1:,} more" * (len(wholes) > 1)
    return JobWords(names, *end_words(plan, first, last))


def end_words(plan: Plan, first: Ints, last: Ints) -> tuple[list[str], list[str]]:
    """Where each of the steps `first` begins, and where each of `last`, on the same street, ends."""
    work, streets = details(plan).work, streets_of(plan.problem)
    street, along = streets.street[work.repair[first]], work.repair[first] < len(plan.problem.edges)
    source, target = np.full((2, len(first)), "", object)
    source[along] = streets.ends(work.source[first[along]], street[along])
    target[along] = streets.ends(work.target[last[along]], street[along])
    source[~along] = [text or "" for text in streets.crossings(work.source[first[~along]], street[~along])]
    return source.tolist(), target.tolist()


def repair_names(problem: Problem, repairs: Ints) -> list[str]:
    """Each repair's street, or else its id; where others have streets, an id says that it is one."""
    if (repairs < len(problem.edges)).all():
        ids = list(map(str, picked(problem.edges.ids, repairs)))
    else:
        ids = [repair_name(problem, repair) for repair in repairs.tolist()]
    streets = streets_of(problem)
    if not streets.are_named:
        return ids
    return [
        name or (f"Link {own}" if is_link else own)
        for name, own, is_link in zip(
            picked(streets.names, streets.street[repairs]),
            ids,
            (repairs < len(problem.edges)).tolist(),
            strict=True,
        )
    ]


def jobs_left(plan: Plan, grouped: Grouping) -> Ints:
    """The positions of the jobs that are not done by `now`."""
    work, now = details(plan).work, now_of(plan)
    return np.flatnonzero((work.finish[grouped.last] > now) | (work.start[grouped.first] >= now))


def has_jobs(plan: Plan, grouped: Grouping) -> bool:
    """Whether jobs are more than steps under another name."""
    is_renumbered = not np.array_equal(grouped.number, np.arange(1, len(grouped.steps) + 1))
    are_joined = details(plan).request.roster.sets_up and len(grouped.first) < len(grouped.steps)
    return streets_of(plan.problem).are_named or is_renumbered or are_joined
