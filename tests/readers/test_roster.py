from dataclasses import replace
from datetime import date, datetime

import pytest

import reknit
from reknit import Crew
from reknit.model.work.crews import Member, Roster, Week
from reknit.readers import read_roster
from tests.readers.samples import refused, warns, workbook, write

PROBLEM = reknit.Problem.from_dict(
    {
        "start_date": "2027-03-01T06:00",
        "unit": "hours",
        "depots": ["A"],
        "nodes": [
            {"id": "A", "x": 0, "y": 0},
            {"id": 7, "x": 100, "y": 0, "name": "Mill"},
            {"id": "0,0", "x": 200, "y": 0},
        ],
        "edges": [
            {"from": "A", "to": 7, "duration": 3, "skill": "Tree cutting"},
            {"from": 7, "to": "0,0", "duration": 2},
        ],
    }
)
DAYS = Week(((420, 1140),), frozenset(range(6)))
MEMBERS = (Member("North", 1, 1.5, frozenset({"crane", "line"}), DAYS, 24), Member("South"))
ROWS = [
    ["Crew", "Depot", "Pace", "Skills", "Working hours", "Working days", "Available from"],
    ["North", 7, 1.5, "Crane, line", "7am-7pm", "Mon-Sat", datetime(2027, 3, 2, 6)],
    ["South", None, None, None, None, None, None],
]


def roster(text, problem=PROBLEM, **more):
    return read_roster(problem, write("crews.csv", text), **more).members


def test_a_number():
    assert read_roster(PROBLEM, 3) == read_roster(PROBLEM, "3") == Roster(3)
    assert read_roster(PROBLEM, 2, "7-19", "Mon-Sat") == Roster(2, (Member(week=DAYS),))
    for wrong in (0, "-1", "2.5", 2.5, True, None):
        with refused("crews= must be a whole number"):
            read_roster(PROBLEM, wrong)


def test_a_roster_gains_only_the_hours_that_it_lacks():
    given = Roster(2, MEMBERS)
    assert read_roster(PROBLEM, given) is given
    weeks = [member.week for member in read_roster(PROBLEM, given, days="Sun").members]
    assert weeks == [DAYS, Week(((0, 1440),), frozenset({6}))]


def test_every_source_gives_the_same_crews():
    pandas = pytest.importorskip("pandas")
    workbook("b.xlsx", Roads=[["from", "to", "duration"], ["A", 7, 1]], Crews=[["March"], [], *ROWS])
    text = "Our crews\nName;Base;Pace;Skills;Hours;Days;Available\n"
    text += "North;Mill;1,5;crane line;07:00-19:00;Mon-Sat;2.3.2027 06:00\nSouth;;;all;-;;\n"
    north = {"name": "North", "pace": 1.5, "skills": ["crane", "line"], "hours": "7-19", "days": "Mon-Sat"}
    records = [north | {"base": [99, 1], "available": 24}, {"name": "South"}]
    for source in (
        "b.xlsx",
        write("crews.csv", text),
        write("plan.json", {"roster": records}),
        records,
        [Crew(**north, base=(99, 1), available="2027-03-02 06:00"), Crew("South")],
        pandas.DataFrame(ROWS[1:], columns=ROWS[0]),
        pandas.DataFrame(records),
    ):
        assert read_roster(PROBLEM, source) == Roster(2, MEMBERS)


def test_a_stored_roster_comes_back_exactly():
    stored = [{"name": "1.0", "base": "0,0", "skills": [], "available": 46_450.5}, {"skills": ["all"]}, {}]
    assert read_roster(PROBLEM, stored).members == (
        Member("1.0", 2, skills=frozenset(), available=46_450.5),
        Member(skills=frozenset({"all"})),
        Member(),
    )


def test_hours_and_days_fill_blank_cells_one_by_one():
    members = roster("name,hours,days\na,7-19,\nb,,Mon-Sat\nc,,none\n", hours="07-19", days="Mon-Sat")
    assert [member.week for member in members] == [DAYS, DAYS, replace(DAYS, days=frozenset())]


def test_cells():
    assert roster("```csv\nname\nSouth\n```\n") == MEMBERS[1:]
    assert roster("skills\ntree cutting; line\n")[0].skills == {"tree cutting", "line"}
    assert roster("pace\n80%\n")[0].pace == roster("pace (%)\n80\n")[0].pace == 0.8
    assert roster("available (days)\n2\n")[0].available == 48
    assert roster("available\n02/03/2027\n", date_order="dmy")[0].available == 18
    assert read_roster(PROBLEM, [Crew(available=date(2027, 2, 1))])[0].available == 0
    assert [member.base for member in roster("name,x,y\na,199,0\nb,,\n")] == [2, None]
    with warns("no use is made of 'phone'"):
        roster("name,phone\na,123\n")
    with warns("no length"):
        roster("hours\n08:00-08:00\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,pace\na,0\n", ["row 2", "above 0"]),
        ("name,pace\na,quick\n", ["row 2", "'pace'"]),
        ("name,base\na,Mil\n", ["row 2", "the base 'Mil'", "'Mill'"]),
        ("name,base\n", ["no crews"]),
        ("name,skils\na,crane\n", ["'skils'", "Did you mean 'skills'"]),
        ("name,base,depot\na,A,A\n", ["'base', 'depot'"]),
        ("North\nSouth\n", ["no header"]),
        ("name,hours\na,8\n", ["row 2", "07:00-19:00"]),
        ("name,available\na,-2\n", ["row 2", "negative"]),
    ],
)
def test_bad_rosters(text, words):
    with refused("crews.csv", *words):
        roster(text)


def test_bad_arguments():
    undated = replace(PROBLEM, start_date=None)
    with refused("hours=", "start_date="):
        read_roster(undated, 2, "7-19")
    with refused("row 2", "start_date="):
        roster("days\nMon\n", undated)
    with refused("no crews"):
        read_roster(PROBLEM, [])
    with refused("crew 2", "reknit.Crew"):
        read_roster(PROBLEM, [Crew(), "South"])
