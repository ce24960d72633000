"""Numbers, damage and dates."""

from datetime import date, datetime

import pytest

from tests.readers.samples import given, read, refused, warns


def column(name, cells, separator=";"):
    rows = [["from", "to", "duration", name]] if name != "duration" else [["from", "to", name]]
    rows += [
        [f"n{at}", f"n{at + 1}", *["10"] * (name != "duration"), f'"{cell}"'] for at, cell in enumerate(cells)
    ]
    return "\n".join(separator.join(row) for row in rows)


def durations(text, **options):
    return read(text, **options).edges.duration.tolist()


def dues(*cells, header="due", **options):
    towns = f"id;{header}\n" + "\n".join(f"{node};{cell}" for node, cell in zip("ABC", cells, strict=False))
    return list(given(read(nodes=towns, **options), "due").values())


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "1,250"], [1.5, 1.25]),
        (["1.5", "1,250"], [1.5, 1250]),
        (["1,5", "1.250"], [1.5, 1250]),
        (["1.250,5", "3"], [1250.5, 3]),
        (["1,250,000", "1,250"], [1250000, 1250]),
        (["1 250", "1\u202f250,5", "1'000"], [1250, 1250.5, 1000]),
        (["12,34,567"], [1234567]),
        (["0,125"], [0.125]),
        (["1,5E-09", "+2"], [1.5e-9, 2]),
        (["\uff13\uff0e\uff15"], [3.5]),
    ],
)
def test_spellings(cells, values):
    assert durations(column("duration", cells)) == values


def test_an_ambiguous_number_names_the_option_that_settles_it():
    for text in (column("duration", ["1,250", "3"], ","), column("duration", ["1,250", "3"])):
        with refused("row 2", "'1,250'", "decimal='point' for 1250", "decimal='comma' for 1.25"):
            read(text)
        assert (durations(text, decimal="point"), durations(text, decimal=",")) == ([1250, 3], [1.25, 3])
    with refused("'1.250'", "decimal="):
        read(column("duration", ["1.250"]))
    assert durations(column("duration", ["1.250"], ",")) == [1.25]


def test_other_columns_show_the_decimal_mark():
    problem = read("from;to;duration;width\nA;B;1.250;3,5\n")
    assert problem.edges.duration[0] == 1250
    assert "1.250 is read as 1250" in problem.notes[1]
    assert given(read(nodes='id,people,lon,lat\nB,"1,200",8.51,47.3\n'), "weight") == {"B": 1200}


@pytest.mark.parametrize(
    "cell", ["-1", "nan", "inf", "1e999", "1e200", "", "n/a", "3 days", "#REF!", "1_0", "1,5", "1.2.3"]
)
def test_bad_durations(cell):
    with refused("roads.csv, row 3, column 'duration'"):
        read(column("duration", ["2.5", cell]))


@pytest.mark.parametrize(
    ("name", "cells", "values"),
    [
        ("damage", ["0", "0,25", "1"], [0, 2.5, 10]),
        ("damage", ["25%", "12,5 %", "0"], [2.5, 1.25, 0]),
        ("Damage (%)", ["5", "0,5"], [0.5, 0.05]),
        ("damaged", ["Yes", "no", "TRUE", "intact", "0.5"], [10, 0, 10, 0, 5]),
    ],
)
def test_damage(name, cells, values):
    assert durations(column(name, cells)) == pytest.approx(values)


def test_damage_scale_and_rate():
    with warns("read as percent"):
        assert durations(column("damage", ["50", "100"]), rate=2) == [2.5, 5]
    with refused("row 3", "'4'", "damage_scale="):
        read(column("damage", ["1", "4"]))
    assert durations(column("damage", ["1", "4"]), damage_scale=4) == [2.5, 10]
    with refused("damage_scale=1"):
        read(column("damage %", ["0.5"]))
    with refused("'severe'", "yes or no"):
        read(column("damage", ["severe"]))


def test_missing_damage_is_not_guessed():
    text = column("damage", ["", "1"])
    with refused("row 2", "missing_damage="):
        read(text)
    assert (durations(text, missing_damage=0), durations(text, damage="none")) == ([0, 10], [10, 10])


def test_only_an_intact_edge_may_lack_a_duration():
    assert durations("from,to,duration,damaged\nA,B,,no\nB,C,2,yes\n") == [0, 2]
    with refused("row 2", "duration is needed"):
        read("from,to,duration,damaged\nA,B,,yes\n")


@pytest.mark.parametrize(
    "cells",
    [
        ("2027-03-04", "2027-03-15"),
        ("04/03/2027", "15/03/2027"),
        ("3/4/27", "3/15/27"),
        ("4.3.2027", "15.3.2027"),
        ("2027/3/4", "2027-03-15T00:00:00"),
        ("4 March 2027", "Mar 15, 2027"),
        ("04-Mar-27", "14"),
    ],
)
def test_dates(cells):
    assert dues(*cells, start_date="2027-03-01") == [3, 14]


def test_units_and_times():
    assert dues("2027-03-02 08:30", "28/02/2027 6:00 PM", start_date=date(2027, 3, 1), unit="hours") == [
        32.5,
        -6,
    ]
    assert dues("2027-03-02", roads="from,to,Repair hours\nA,B,1", start_date=datetime(2027, 3, 1, 12)) == [
        12
    ]
    assert dues("2", header="Due (days)", unit="h") == [48]
    assert dues("\u22122", "(3)", "4-") == [-2, -3, -4]


def test_an_ambiguous_date_names_the_option_that_settles_it():
    with refused("row 2", "'03/04/2027'", "date_order="):
        dues("03/04/2027", start_date="2027-03-01")
    assert [dues("03/04/2027", start_date="2027-03-01", date_order=o) for o in ("dmy", "mdy")] == [[33], [3]]
    with refused("start_date=", "date_order="):
        read(start_date="03/04/2027")


@pytest.mark.parametrize(
    "cells",
    [("2027-02-30",), ("March 2027",), ("4 March",), ("13/01/2027", "01/13/2027"), ("46450",), ("20270304",)],
)
def test_bad_dates(cells):
    with refused("towns.csv, row", "date"):
        dues(*cells, start_date="2027-03-01")


def test_dates_need_a_start():
    with refused("row 2", "start_date="):
        dues("2027-03-04")
