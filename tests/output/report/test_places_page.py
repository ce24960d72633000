"""The report's tables of places and districts, its forecast, and its marks for each service."""

from dataclasses import replace

import numpy as np

import reknit
from tests.output.networks import detour, short_supply, town_with_wards, water_and_power


def cells(page, table):
    return page.eval_on_selector_all(
        f"#{table} tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def test_a_place_is_found_and_its_jobs_are_marked_on_a_phone(open_page):
    page = open_page(town_with_wards(spread=1), width=390)
    assert cells(page, "places")[:2] == [
        ["Place", "Connected", "Likely", "Nine in ten", "People", "District", "Waits for"],
        ["Far (F)", "4 days", "4 days", "4 days", "10", "Hills", "steps 1, 3"],
    ]
    assert cells(page, "districts")[2] == ["Shore", "90", "30", *["2 days"] * 4]
    assert [row[-1] for row in cells(page, "steps")[1::3]] == [
        "On the way to others",
        "Nobody: it connects an empty junction",
    ]
    assert "keep their lists" in page.inner_text("#forecast")
    assert page.evaluate("byId('curves').data.find(trace => trace.fill).x.at(150)") == 4
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.fill("#place-search", "shore")
    assert [row[0] for row in cells(page, "places")[1:]] == ["Near (N)", "Dry (D)"]

    def marked():
        middle = "map.middleOf(step).map(at => at * map.sharpness)"
        pixel = f"map.layer.getContext('2d').getImageData(...{middle}, 1, 1)"
        return page.evaluate(f"[0, 1, 2].map(step => {pixel}.data[3] > 0)")

    page.click("#places button >> text=Near")
    assert "Near is connected after 2 days" in page.inner_text("#chosen")
    assert marked() == [True, True, False]
    page.click("#unchoose")
    assert marked() == [False, False, False]


def test_a_places_colour_follows_its_drive_and_a_base_has_its_own_mark(open_page):
    plan = reknit.evaluate(detour("within"), [0, 1])
    page = open_page(plan)
    states = page.evaluate("[0, 7, 19].map(time => facts.momentAt(time).placeState(1))")
    assert states == ["cutOff", "farOver", "connected"]
    assert "Now 3 from a depot; its limit is 1.5" in page.evaluate("goTo(7), map.look.aboutPlace(1)")
    assert not page.is_visible("#legend-base")
    based = reknit.evaluate(replace(plan.problem, bases=np.array([1])), [1])
    assert open_page(based).inner_text("#legend-base") == "Base 1"
    assert "Base" in [text.get_text() for text in based.plot().get_legend().get_texts()]


def test_short_supply_and_needs(open_page):
    page = open_page(short_supply())
    page.evaluate("goTo(2)")
    assert page.inner_text("#status").startswith("75% of demand supplied")
    assert page.inner_text("#legend-cutOff") == "Place short of supply 1"
    assert cells(page, "places")[1] == ["P", "2", "75%", "8", "step 1"]
    page = open_page(water_and_power())
    assert cells(page, "places")[1][-1] == "steps 1, 2; Pump 14 needs Substation 28"
    assert page.evaluate("byId('networks').data.map(trace => trace.name).sort()") == ["power", "water"]
