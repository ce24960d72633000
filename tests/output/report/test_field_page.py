"""Damaged nodes, travel and rosters, in a real browser."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import reknit

ORANGE = [213, 94, 0]


def colour_beside(page, node, right):
    read = """([node, right]) => [...map.pen.getImageData(
        2 * (map.across(nodes.points, node) + right), 2 * map.down(nodes.points, node), 1, 1
    ).data].slice(0, 3)"""
    return page.evaluate(read, [node, right])


def test_a_damaged_node_changes_as_it_is_repaired(open_page, shifts):
    page, colours = open_page(shifts), []
    for time, state in (1, "waiting"), (30, "working"), (31, "repaired"):
        page.evaluate(f"goTo({time})")
        assert page.inner_text(f"#legend-node-{state} b") == "1"
        colours.append(tuple(colour_beside(page, 2, 13)))
    assert len(set(colours)) == 3
    assert list(colours[1]) == ORANGE
    x, y = page.evaluate("[map.across(nodes.points, 2), map.down(nodes.points, 2)]")
    page.hover("#map", position={"x": x, "y": y})
    assert "Step 3, Pump crew: 2 Mar 2027, 11:00" in page.inner_text("#tip")
    assert "Sets out from D at 1 Mar 2027, 09:00, and drives for 4 hours" in page.inner_text("#tip")


def test_crews_drive_wait_and_rest(open_page, shifts):
    page = open_page(shifts)
    for time, words in [
        (1.5, "1 crew at work: ad. 1 driving."),
        (10, "No crew is at work. 1 waiting to start, 1 off duty."),
        (26, "1 crew at work: bc. 1 waiting to start."),
    ]:
        page.evaluate(f"goTo({time})")
        assert page.inner_text("#status").endswith(words)

    def way(crew, time):
        """From A, at 0, to C, at 2."""
        return page.evaluate(
            f"2 * whereabouts.whereIs(whereabouts.activity({crew}, {time}), {time})[0] / data.size[0]"
        )

    assert [way(1, time) for time in (0, 1.5, 3, 10, 27)] == pytest.approx([0, 0.5, 1.25, 1.5, 2], abs=0.01)
    assert [way(2, time) for time in (20, 29)] == pytest.approx([1, 2], abs=0.01), (
        "it waits where the road is shut"
    )

    page.evaluate("goTo(31)")
    before = page.evaluate("map.canvas.toDataURL()")
    page.select_option("#routes", "2")
    assert page.evaluate("map.canvas.toDataURL()") != before


def test_the_timeline_and_the_names(open_page, shifts, roster):
    page, names = open_page(shifts, width=360), [crew.name for crew in roster]
    boxes = page.evaluate("Object.fromEntries(byId('timeline').data.map((part) => [part.name, part.x]))")
    spans = {name: [x[at : at + 2] for at in range(0, len(x), 6)] for name, x in boxes.items()}
    assert spans["Driving"] == [[1, 2], [3, 7]]
    assert spans["Waiting to start"] == [[7, 29]]
    assert spans["Time off"] == [[0, 1], [4, 25], [28, 31]]
    assert spans["Repair paused"] == [[4, 25]]
    assert page.locator("#timeline .ytick").all_text_contents() == names
    assert page.locator("#crew option").all_text_contents()[1:] == names
    assert page.locator("#steps td:nth-child(2)").all_text_contents() == [names[1], names[0], names[1]]
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_crew_that_goes_home_is_shown_day_by_day(open_page, two_days):
    page = open_page(two_days)
    for time, words, spot in [
        (1.5, "1 driving.", [0, 0.5]),
        (3.2, "1 setting up.", [1, 0]),
        (5.5, "1 crew at work: bc.", [1.5, 0]),
        (7.5, "1 driving home.", [0.5, 0]),
        (15, "1 off duty.", [0, 1]),
        (26.5, "1 driving.", [0.5, 0]),
        (27.75, "1 crew at work: bc.", [1 + 3.75 / 4, 0]),
        (28, "No work is left.", [2, 0]),
        (32, "No work is left.", [0, 1]),
    ]:
        page.evaluate(f"goTo({time})")
        assert page.inner_text("#status").endswith(words)
        point = page.evaluate(f"whereabouts.whereIs(whereabouts.activity(1, {time}), {time})")
        assert np.divide(point, page.evaluate("data.size")) * (2, 1) == pytest.approx(spot, abs=0.01)

    def spans(name):
        x = page.evaluate("(name) => byId('timeline').data.find((part) => part.name === name).x", name)
        return [x[at : at + 2] for at in range(0, len(x), 6)]

    assert spans("Driving") == [[1, 3], [25, 27]]
    assert spans("Setting up") == [[3, 3.5], [27, 27.5]]
    assert spans("Driving home") == [[7, 9], [28, 32]]
    page.select_option("#timeline select", "Tue 2 Mar")
    page.wait_for_function("byId('timeline').layout.xaxis.range[0] === 25")
    assert "begun at 1 Mar 2027, 09:30" in page.evaluate("byId('timeline').data[0].hovertext.join()")
    assert page.evaluate("byId('timeline').layout.xaxis.tickvals[7]") == 25, "7:00"


def test_a_plan_with_deadlines_first_that_goes_on(open_page, shifts):
    nodes = replace(shifts.problem.nodes, due=np.array([np.nan, np.nan, 30, np.nan]))
    plan = reknit.evaluate(replace(shifts.problem, nodes=nodes), shifts, objective="deadlines-first", now=10)
    page = open_page(plan)
    assert page.input_value("#time") == "10"
    assert page.locator("#steps td:nth-last-child(2)").all_text_contents() == ["done", "under way", "planned"]
    assert page.locator("#missed li").all_text_contents() == ["Pump1 hour late"]
    assert page.locator("#scores tbody tr:first-child td").all_text_contents() == ["This plan", "1", "960"]
    assert page.evaluate("byId('deadlines').data.at(-1).y") == [1]


def test_one_crew_in_straight_lines_across_a_change_of_the_clocks(open_page, valley):
    start = datetime(2027, 3, 28, tzinfo=ZoneInfo("Europe/Rome"))
    problem = replace(
        valley, edges=replace(valley.edges, travel=None), straight_speed=100.0, start_date=start
    )
    page = open_page(reknit.evaluate(problem, [("A", "D"), ("B", "C"), {"node": "C"}]))
    assert page.evaluate("[1.99, 2].map(dateAt)") == ["28 Mar 2027, 01:59", "28 Mar 2027, 03:00"]
    page.select_option("#routes", "0")
    page.evaluate("goTo(3.5)")
    assert page.inner_text("#status").endswith("1 driving.")
