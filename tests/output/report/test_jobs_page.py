"""Jobs, the hazard and the crews' sheets, in a real browser."""

import re
from dataclasses import replace

import numpy as np
import pytest

import reknit
from reknit.model.hazard import Hazard
from reknit.model.problem import Lines
from reknit.output.content.time_format import time_format_of
from reknit.output.field import sheets
from reknit.support.figures import lasting

NAME = "</svg><img src=x>&amp;"


@pytest.fixture
def flooded(two_crews):
    """The flood lies north of High Street, around an island."""
    plan = two_crews(NAME, NAME)
    outer = [[1.5, 0.2], [3.5, 0.2], [3.5, 0.9], [1.5, 0.9], [1.5, 0.2]]
    island = [[2.3, 0.4], [2.3, 0.7], [2.7, 0.7], [2.7, 0.4], [2.3, 0.4]]
    rings = Lines(np.array(outer + island) / 1000 + (30, -1), np.array([0, 5, 10]))
    return replace(plan, problem=replace(plan.problem, hazards=(Hazard(NAME, rings, np.empty((0, 2))),)))


@pytest.fixture
def open_sheets(browser, tmp_path):
    context = browser.new_context(offline=True)

    def open_sheets(plan):
        plan.write(path := tmp_path / "plan.sheets.html")
        page = context.new_page()
        page.goto(path.as_uri())
        return page

    yield open_sheets
    context.close()


def printed_pages(page, paper):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


def test_the_report_lists_jobs_and_shows_the_hazard(open_page, flooded):
    page = open_page(flooded)
    assert page.locator("#steps tbody tr:first-child td").all_text_contents() == [
        *("1", NAME, "High Street", f"110 m west of {NAME}", "Pump"),
        *("1.00000 S, 30.00000 E", "0:00", "0:00", "4:06", "1, 2, 4, 5", "ab, bc, de, ef", "4 places"),
    ]
    page.fill("#search", "park road")
    assert page.locator("#steps td:first-child").all_text_contents()[-1] == "5"

    # Nodes 0, 1 and 2 are a, b and c.
    shade = """(east) => {
        const block = map.across(nodes.points, 2) - map.across(nodes.points, 1);
        const [x, y] = [map.across(nodes.points, 0) + east * block, map.down(nodes.points, 0) - 0.55 * block];
        return map.pen.getImageData(2 * x, 2 * y, 1, 1).data[3] > 0;
    }"""
    assert [page.evaluate(shade, east) for east in (0.5, 1.9, 2.5, 3.1)] == [False, True, False, True]
    assert NAME in page.inner_text("#legend-hazard")

    times = [0, 0.004, 0.5, 0.9999, 1, 1.54133, 47.17, 418.844]
    for unit in "minutes", "hours", "days", "weeks":
        in_page = page.evaluate(
            "([times, unit]) => times.map((time) => facts.span(time, unit))", [times, unit]
        )
        assert in_page == [lasting(time, unit) for time in times]
    assert page.evaluate(f"{times}.map(clockText)") == list(map(time_format_of(flooded).text, times))


@pytest.mark.parametrize(("wide", "high"), [(1, 2), (1, 1), (3, 2), (4, 1)])
def test_the_network_fills_the_map(open_page, wide, high):
    nodes = [{"id": 0, "x": 0, "y": 0}, {"id": 1, "x": wide, "y": high}]
    problem = reknit.Problem.from_dict(
        {"nodes": nodes, "edges": [{"from": 0, "to": 1, "duration": 1}], "depots": [0]}
    )
    page = open_page(reknit.evaluate(problem, [0]))
    shares = page.evaluate(
        "[map.view.width, map.view.height].map((room, axis) => data.size[axis] * map.view.scale / room)"
    )
    assert min(shares) > 0.7


def test_each_crew_has_a_sheet_with_its_own_map(open_sheets, flooded):
    page = open_sheets(flooded)
    assert page.locator("h1").all_text_contents() == [NAME, "Crew 2"]
    for sheet, numbers in zip(page.locator("article").all(), (["1", "4"], ["2", "3", "5"]), strict=True):
        assert sheet.locator(".number").all_text_contents() == numbers
        assert sheet.locator(".tag text").all_text_contents() == numbers
    first = " ".join(page.locator("tbody tr").first.inner_text().split())
    assert f"High Street from 110 m west of {NAME} to Pump" in first
    assert (
        "1.00000 S, 30.00000 E to 1.00000 S, 30.00500 E (links ab, bc, de, ef) Start 0:00 Finish 4:06"
        in first
    )
    assert page.locator("img").count() == 0

    # High Street is five blocks of 111 m, from west to east.
    drawn = page.locator("figure > svg").first
    road = re.findall(r"(\d+) \d+", drawn.locator(".work").first.get_attribute("d"))
    bar = int(re.search(r"H(\d+)", drawn.locator(".scale path").get_attribute("d"))[1])
    metres = int(drawn.locator(".scale text").text_content().removesuffix(" m"))
    assert (int(road[-1]) - int(road[0])) / bar * metres == pytest.approx(556, rel=0.01)
    assert drawn.locator(".hazard").get_attribute("d").count("M") == 2
    assert [printed_pages(page, paper) for paper in ("A4", "Letter")] == [2, 2]


def test_sheets_without_coordinates_say_what_they_leave_out(open_sheets, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_PAGES", 2)
    edges = [{"from": node, "to": node + 1, "duration": 1} for node in range(25)]
    page = open_sheets(reknit.evaluate(reknit.Problem.from_dict({"edges": edges, "depots": [0]}), range(25)))
    assert page.locator("tbody tr").count() == 20
    assert "not a true map" in page.locator("figcaption").first.inner_text()
    assert "Not printed: 5 later jobs" in page.locator("footer").last.inner_text()
    assert printed_pages(page, "Letter") == 2


def test_a_sheet_has_one_day_from_the_base_and_back(open_sheets, two_days):
    page = open_sheets(two_days)

    def shown():
        return " ".join(" ".join(page.locator("article:visible :is(h1, tbody)").all_inner_texts()).split())

    assert shown().startswith("Crew 1, Mon 1 Mar 1 bc from B to Pump Not finished in this shift.")
    assert shown().endswith(
        "Set out 07:00 Start 09:30 Stop 13:00 done under way left Go back to base Back at 15:00"
    )
    assert page.locator("article:visible figure > svg .base").count() == 1
    page.select_option("#day", "Tue 2 Mar")
    assert "Go on with it." in shown()
    assert "Set out 07:00 Start 09:30 Finish 10:00" in shown()
    assert printed_pages(page, "Letter") == 1
    page.select_option("#day", "")
    assert printed_pages(page, "Letter") == 2

    tuesday = open_sheets(reknit.evaluate(two_days.problem, two_days, now=24))
    assert tuesday.locator("h1").all_text_contents() == ["Crew 1, Tue 2 Mar"]


def test_one_crew_can_be_printed_and_a_night_shift_is_one_day(open_sheets, valley):
    crews = [reknit.Crew("Owls", hours="23:00-02:00"), reknit.Crew("Larks")]
    steps = [
        {"edge": "bc", "from": "B", "to": "C", "crew": 1},
        {"edge": "ad", "crew": 2},
        {"node": "C", "crew": 2},
    ]
    page = open_sheets(reknit.evaluate(valley, steps, crews=crews))
    page.select_option("#crew", "1")
    page.select_option("#day", "")
    assert page.locator("h1:visible").all_text_contents() == ["Owls, Mon 1 Mar", "Owls, Tue 2 Mar"]
    assert [" ".join(text.split()) for text in page.locator(".times:visible").all_inner_texts()] == [
        "Set out 23:00 Tue 2 Mar Start 00:00 Stop 02:00",
        "Start 23:00 Wed 3 Mar Finish 01:00",
    ]


def test_sheets_when_no_work_is_left(open_sheets, two_crews):
    assert "No work is left" in open_sheets(two_crews(now=99)).inner_text("article")
