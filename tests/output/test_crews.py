import openpyxl
import pytest
from matplotlib.figure import Figure

import reknit
from reknit.output.content.summary import outcome
from reknit.output.content.tables import connection_list, work_list
from reknit.planning.rules import rules_of_thumb

# With two crews the first step is the last to be finished.
STAR = reknit.Problem.from_dict(
    {
        "depots": ["A"],
        "edges": [
            {"id": "long", "from": "A", "to": "B", "duration": 8},
            {"id": "short", "from": "A", "to": "C", "duration": 1},
            {"id": "next", "from": "C", "to": "D", "duration": 3},
        ],
    }
)


@pytest.fixture
def plan():
    return reknit.evaluate(STAR, ["long", "short", "next"], crews=2)


def test_places_are_connected_in_order_of_finish(plan):
    places = connection_list(plan)[0]
    assert list(zip(places["id"], places["connected"], places["by_edge"], strict=True)) == [
        ("A", 0, None),
        ("C", 1, "short"),
        ("D", 4, "next"),
        ("B", 8, "long"),
    ]
    assert work_list(plan)["connects"] == ["B", "C", "D"]


def test_the_summary_says_how_busy_the_crews_are(plan):
    assert outcome(plan)["Crews"] == "2, at work 75% of the time until all demand is met"
    assert outcome(reknit.evaluate(STAR, ["long", "short", "next"], crews=6))["Crews"].endswith(
        "only 2 of them"
    )


def test_the_rules_of_thumb_get_the_same_crews(plan):
    assert {(rule.crews, rule.value) for rule in rules_of_thumb(plan)} == {(2, 13)}


def test_a_workbook_has_a_sheet_for_each_crew(plan, tmp_path):
    plan.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [[cell.value for cell in book[f"Crew {crew}"]["A"]] for crew in (1, 2)] == [
        ["edge", "long"],
        ["edge", "short", "next"],
    ]


def test_a_plot_has_a_lane_for_each_crew(plan):
    lanes = plan.plot("crews", ax=Figure().subplots()).collections
    assert [[bar.get_extents().intervalx.tolist() for bar in lane.get_paths()] for lane in lanes] == [
        [[0, 8]],
        [[0, 1], [1, 4]],
    ]
