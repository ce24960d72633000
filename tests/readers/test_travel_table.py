import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reknit.readers.options import Options, Reading
from reknit.readers.travel_table import read_travel_table
from tests.readers.samples import read, refused, warns, workbook, write

TIMES = [[0, 1, 2], [1.5, 0, 3], [2, 4, 0]]


def times(source, names="ABC", unit=None, notes=None):
    """The table with its sites in the order of `names`."""
    problem = read("from,to,duration\n{0},{1},3\n{1},{2},2\n".format(*names))
    source = write("times.csv", source) if isinstance(source, str) and "\n" in source else source
    table = read_travel_table(source, problem, Reading(Options(), [] if notes is None else notes, unit))
    order = np.argsort(table.nodes)
    return table.times[order][:, order].tolist()


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,1,2\nB,1.5,0,3\nC,2,4,0\n",
        "A,B,c,Site,Remarks\n0,1,2,A,\n1.5,0,3,B,by ferry\n2,4,0,C,\n",
        "Driving times\n\nfrom/to;C;A;B\nB;3;1,5;-\nA;2;;1\nC;0;2;4\n",
        "from,to,time\nA,B,1\nB,A,1.5\nA,C,2\nB,C,3\nC,B,4\nA,B,1\n",
        "From\tTo\tkm\tTravel time\nC\tB\t9\t4\nA\tB\t9\t1\nB\tA\t9\t1.5\nA\tC\t9\t2\nB\tC\t9\t3\n",
    ],
)
def test_both_forms(text):
    assert times(text) == TIMES


def test_typed_tables():
    pandas = pytest.importorskip("pandas")
    workbook("t.xlsx", Times=[[None, 0, 1, 2], *([site, *row] for site, row in enumerate(TIMES))])
    assert times("t.xlsx", "012") == times(pandas.DataFrame(TIMES), "012") == TIMES
    frame = pandas.DataFrame(TIMES, list("ABC"), list("ABC"))
    assert times(frame) == times(frame.rename_axis("site")) == times(frame.reset_index()) == TIMES


@given(
    st.lists(st.integers(0, 3), min_size=9, max_size=9),
    st.sampled_from(["012", "ABC", "uvx", ("Depot", "Site", "Town")]),
    st.sampled_from(["", "id", "from"]),
)
@settings(derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck))
def test_ids_that_look_like_times_or_headers(cells, names, corner):
    square = np.reshape(cells, (3, 3)).tolist()
    rows = [[corner, *names], *([name, *row] for name, row in zip(names, square, strict=True))]
    assert times("".join(",".join(map(str, row)) + "\n" for row in rows), names) == square


def test_one_direction_serves_both():
    notes = []
    assert times(",A,B,C\nA,,1,2\nB,,,3\nC,,,\n", notes=notes) == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert "both directions for 3 pairs" in notes[0]


def test_units():
    assert times("from,to,minutes\nA,B,90\n", unit="hours") == [[0, 1.5], [1.5, 0]]
    assert times("from,to,time\nA,B,1:30\n", unit="minutes") == [[0, 90], [90, 0]]
    assert times("from,to,time (s)\nA,B,90\n", unit="minutes") == [[0, 1.5], [1.5, 0]]
    with warns("unit="):
        times("from,to,minutes\nA,B,90\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,time\nA,B,1\nB,C,1\n", ["no time between 'A' and 'C'"]),
        ("from,to,time\nA,B,-1\n", ["row 2", "negative"]),
        ("from,to,time\nA,B,\n", ["row 2", "time is needed"]),
        ("from,to,time\nA,B,1\nA,B,2\n", ["row 2", "row 3"]),
        ("from,to,time\nA,D,1\n", ["row 2", "'D' is not a node"]),
        ("from,to,km\nA,B,1\n", ["no column of travel times"]),
        ("from,to,time (s)\nA,B,1\n", ["seconds"]),
        ("from,to,time\n", ["only a header"]),
        (",A,B,D\nA,0,1,1\nB,1,0,1\nD,1,1,0\n", ["'D' is not a node"]),
        (",A,B,C\nA,0,1,1\nB,1,0,1\n", ["'C' has no row"]),
        (",A,B\nA,0,1\nB,1,0\nC,1,1\n", ["row 4", "no column"]),
        (",A,B,B\nA,0,1,1\nB,1,0,0\n", ["'B' is twice"]),
        ("0,1\n1,0\n", ["ids along the top"]),
    ],
)
def test_bad_tables(text, words):
    with refused("times.csv", *words):
        times(text)
