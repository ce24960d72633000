"""Outputs take their words and their amounts from the plan's service."""

from dataclasses import replace

import numpy as np
import pytest

import reknit
from reknit.app.views.plans import outcome_part
from reknit.model.plan import details
from reknit.model.work.service import Served, ServiceKind
from reknit.output.content.measures import deadlines, milestones, recovery
from reknit.output.content.summary import outcome
from reknit.output.content.tables import connection_list, work_list
from reknit.output.crew_counts.table import CrewComparison
from reknit.output.crew_counts.words import table_rows
from tests.field_problems import network

SUPPLIED = ServiceKind("flow", "supplied", "without supply", "supply", "supplies")


def planned(objective):
    """B is served at 2 and C at 6. Nothing leads to Y."""
    nodes = {node: {"weight": 8, "due": 3, "name": node} for node in "BCY"}
    data = network([("A", "B", 2), ("B", "C", 4), ("X", "Y", 1)], nodes, objective=objective)
    data["pairs"] = [{"from": "A", "to": node, "due": 3} for node in "BCY"]
    with pytest.warns(reknit.InputWarning):
        return reknit.evaluate(reknit.Problem.from_dict(data), [0, 1])


def supplied(objective):
    found = details(plan := planned(objective))
    return replace(plan, _details=replace(found, request=replace(found.request, service=SUPPLIED)))


@pytest.mark.parametrize("objective", ["total-time", "weighted-time", "lateness", "deadlines-first"])
def test_the_words_are_the_services(objective):
    plan = supplied(objective)
    shown = outcome_part(plan, ())
    texts = [shown["headlines"], shown["facts"], shown["charts"], table_rows(CrewComparison([plan], 0))]
    assert "connect" not in str(texts).lower()
    assert outcome(plan)["Left out"].endswith("that no repair can supply")
    legend = [text.get_text() for text in plan.plot("map", time=3).get_legend().get_texts()]
    assert {"Supplied place", "Place without supply"} <= set(legend)


@pytest.mark.parametrize("objective", ["weighted-time", "pair-lateness"])
def test_the_report_has_the_services_words(open_page, monkeypatch, objective):
    monkeypatch.setattr("reknit.planning.rules.rules_of_thumb", lambda plan: [])
    page = open_page(supplied(objective))
    tips = page.evaluate("nodes.name.flatMap((_, node) => map.look.aboutPlace(node))")
    text = f"{page.title()} {page.inner_text('body')} {tips}"
    assert "connect" not in text.lower()
    assert all(words in text for words in ("Place supplied", "Supplies", "No repair can supply it"))


@pytest.mark.parametrize(("objective", "whole"), [("weighted-time", 8), ("lateness", 1)])
def test_a_place_may_be_served_bit_by_bit(objective, whole):
    """A quarter of C is served with B."""

    def split(served):
        at = int(np.flatnonzero(served.demand.row == 2)[0])
        entries = np.append(np.arange(len(served.time)), at)
        demand, time, repair = served.demand._select(entries), served.time[entries], served.repair[entries]
        demand.weight[[at, -1]] *= 0.75, 0.25
        time[-1], repair[-1] = 2, 0
        return Served(demand, time, repair)

    found = details(plan := planned(objective))
    parts = replace(
        plan, _details=replace(found, served=split(found.served), all_served=split(found.all_served))
    )
    assert np.array(recovery(parts)).tolist() == [[2, 2, 6], [whole, 1.25 * whole, 2 * whole]]
    assert milestones(parts).tolist() == [2, 6, 6]
    assert np.array_equal(deadlines(parts), deadlines(plan))
    assert (work_list(parts), connection_list(parts)[0]) == (work_list(plan), connection_list(plan)[0])
