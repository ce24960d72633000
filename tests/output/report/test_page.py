"""The report in a real browser."""

from dataclasses import replace
from datetime import datetime

import numpy as np

import reknit
from reknit.output.maps import drawing

BLUE, ORANGE, INK, WHITE = [0, 114, 178], [213, 94, 0], [23, 36, 47], [255, 255, 255]


def slide(page, time):
    page.eval_on_selector("#time", "(slider, time) => { slider.value = time; slider.oninput(); }", time)


def spot(page, x):
    """Where a point of the road is on the map, which has a margin of 30 and is 4 wide and 1 high."""
    box = page.locator("#map").bounding_box()
    scale = min((box["width"] - 60) / 4, box["height"] - 60)
    return box["width"] / 2 + (x - 2) * scale, box["height"] / 2 + scale / 2


def colour(page, x, below=0):
    left, top = spot(page, x)
    read = "(map, [x, y]) => [...map.getContext('2d').getImageData(2 * x, 2 * y, 1, 1).data].slice(0, 3)"
    return page.eval_on_selector("#map", read, [left, top + below])


def test_the_slider_draws_the_schedule(open_page, road):
    page = open_page(road)
    for time in 0, 3, 4, 7.9, 8:
        slide(page, time)
        for at, step in enumerate(road.schedule):
            done, in_work = step["finish"] <= time, step["start"] <= time < step["finish"]
            assert (colour(page, at + 0.5) == BLUE) == done
            assert (colour(page, at + 0.5, below=2.5) == ORANGE) == in_work
            assert colour(page, at + 1) == (INK if done else WHITE)
        assert page.inner_text("#legend-repaired b") == str(int(time // 2))
        assert page.inner_text("#status").startswith(f"{25 * int(time // 2)}% of people")
    assert page.inner_text("#clock") == "After 8 days"

    page.click("#play")
    page.wait_for_selector("#legend-working b:text-is('1')")
    page.click("#play")
    assert page.inner_text("#play") == "Play"
    assert float(page.input_value("#time")) < 8


def test_names_stay_text_and_can_be_found(open_page, road, names):
    page = open_page(road)
    assert page.locator("#steps td:nth-child(2)").all_inner_texts() == names
    assert page.locator("#steps td:last-child").all_inner_texts() == names
    labels = page.locator("#timeline .ytick text").all_text_contents()
    assert sorted(labels) == [f"{step}. {name}" for step, name in enumerate(names, 1)]
    for at, name in enumerate(names):
        for x, detail in (at + 0.5, f"Step {at + 1}:"), (at + 1, f"Connected at {2 * at + 2} days"):
            page.hover("#map", position=dict(zip("xy", spot(page, x), strict=True)))
            assert page.inner_text("#tip div:first-child") == name
            assert detail in page.inner_text("#tip")

    # A click scrolls to the map, which takes the bar from under the pointer.
    page.locator("#timeline .point").last.hover(force=True)
    assert names[-1] in page.text_content("#timeline .hovertext")
    page.locator("#timeline .point").last.click(force=True)
    assert page.input_value("#time") == "7"
    page.fill("#search", "$X$")
    assert page.locator("#steps td:first-child").all_inner_texts() == ["3", "4"]
    assert page.locator("img").count() == 0


def test_deadlines_and_dates_on_a_phone(open_page, road, names):
    due = np.array([np.nan, np.nan, 1, 4, 9, 5])
    problem = replace(
        road.problem, nodes=replace(road.problem.nodes, due=due), start_date=datetime(2027, 3, 4)
    )
    page = open_page(replace(reknit.evaluate(problem, names), lower_bound=2), width=360)
    assert page.locator("#missed li").all_text_contents() == [
        f"{names[3]}3 days late",
        f"{names[0]}1 day late",
    ]
    assert "at most 1 day (25%) from the best possible" in page.inner_text("dl")
    assert "Earliest deadline first" in page.text_content("#curves")
    assert "12 Mar 2027" in page.inner_text("#steps tbody tr:last-child")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_thinned_network_of_pairs_without_coordinates_prints_whole(open_page, monkeypatch):
    monkeypatch.setattr(drawing, "MOST_PLACES", 20)
    problem = reknit.generate(70, network="metric", objective="pair-lateness")
    page = open_page(reknit.evaluate(problem, [(node, node + 1) for node in range(69)]))
    notes = page.inner_text("#where")
    assert all(
        words in notes for words in ("not a true map", "420 of the 2,346 others", "20 of the 70 places")
    )
    assert page.locator("#steps tbody tr").count() == 50
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#steps tbody tr").count() == 69


def test_each_crew_has_a_lane_and_a_work_list(open_page, road, names):
    # Crew 2 does the far link alone, and is done first.
    steps = [(names[0], 1, 0.5), (names[3], 2, 0), (names[1], 1, 2.5), (names[2], 1, 4.5)]
    order = [dict(zip(("edge", "crew", "start"), step, strict=True)) for step in steps]
    page = open_page(reknit.evaluate(road.problem, order, access="anywhere"))
    assert page.locator("#timeline .ytick").all_text_contents() == ["Crew 1", "Crew 2"]
    page.evaluate("goTo(1)")
    assert page.inner_text("#status") == f"0% of people connected. 2 crews at work: {names[3]}; {names[0]}."
    page.evaluate("goTo(3)")
    assert page.inner_text("#status") == f"25% of people connected. 1 crew at work: {names[1]}."
    assert [page.inner_text(f"#legend-{state} b") for state in ("repaired", "working", "waiting")] == list(
        "211"
    )
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#steps .list").all_text_contents() == ["Crew 1", "Crew 2"]
    page.select_option("#crew", "2")
    assert page.locator("#steps tbody td:nth-child(3)").all_text_contents() == [names[3]]


def test_an_undamaged_network(open_page):
    problem = reknit.Problem.from_dict({"edges": [{"from": 0, "to": 1, "duration": 0}], "depots": [0]})
    page = open_page(reknit.evaluate(problem, []))
    assert page.inner_text("#status") == "100% of places connected. No work is left."
    assert page.is_hidden("#play")
