"""The columns that a work list has for the crews: each step's job, street, cross streets and position."""

from typing import Any

import numpy as np

from reknit.model.plan import Plan, details
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import end_words, has_jobs
from reknit.output.jobs.streets import streets_of
from reknit.support.arrays import picked


def location_columns(plan: Plan, with_job: bool) -> dict[str, list[Any]]:
    """Each step's job, street, cross streets and position, as far as the network has them."""
    problem, work, grouped = plan.problem, details(plan).work, grouping(plan)
    streets, columns = streets_of(problem), dict[str, list[Any]]()
    if with_job or has_jobs(plan, grouped):
        columns["job"] = grouped.number[grouped.job].tolist()
    if streets.are_named:
        every = np.arange(len(work.repair))
        columns["street"] = picked(streets.names, streets.street[work.repair])
        for name, texts in zip(("from_location", "to_location"), end_words(plan, every, every), strict=True):
            columns[name] = [text or None for text in texts]
    if not np.isnan(streets.degrees).all():
        for end, nodes in ("from", work.source), ("to", work.target):
            for axis, angles in zip(("lon", "lat"), streets.degrees[nodes].T.tolist(), strict=True):
                columns[f"{end}_{axis}"] = [None if angle != angle else angle for angle in angles]
    return columns
