"""OpenDSS scripts."""

from collections import Counter
from pathlib import Path

import pytest

import reknit
from reknit.model.problem import what_counts
from reknit.readers import limits
from reknit.readers.formats.files import files_read
from tests.readers.samples import depots_of, edges_of, given, refused, warns, write

START = "New Circuit.town bus1=A\n"
MASTER = """\
Clear
New object=Circuit.town basekv=11  ! The substation
~ Bus1=Sub.1.2.3
New Linecode.wire nphases=3 units=km
/* New Line.old bus1=Sub bus2=Z
   length=9 */
New Transformer.T1 windings=3 phases=1
~ wdg=1 bus=sub.1 kv=11
more wdg=2 bus=A.1.0 kv=0.4
~ wdg=3 bus=A.0.2 kv=0.4
Redirect "parts\\LINES.dss"
New Load.home bus1=b.1 kW = 5 // kW=50
New Load.shop phases=3 C 0.4 7
New Load.mill bus1=C kVA=10 pf=0.8
New Load.farm bus1=D pf=0.9 xfkva=40
New Load.barn like=home bus1=D
New Load.gone bus1=D kw=100 enabled=no
New Capacitor.c1 bus1=C
New Reactor.r1 bus1=D bus2=E
Edit Line.L1 len=(1 4 /)
Load.home.kW=6
Open Line.L3 term=1
Disable Line.L4
Buscoords xy.csv
Solve
"""
LINES = """\
New Line.L1 bus1=A.1 bus2=B.1 linecode=wire length=9
New "Line.L2" B, C, wire, 0.5 units=kft
New Line.L3 like=L2 bus1=C bus2=D
New Line.L4 bus1=A bus2=D length=1 units=mi
New Line.S1 bus1=A bus2=C switch=y enabled=false
Redirect more.dss
"""
MORE = (
    "New Line.S2 bus1=B bus2=D switch=true\nNew SwtControl.c2 SwitchedObj=Line.S2 SwitchedTerm=1 State=open\n"
)


def feeder():
    Path("model/Parts").mkdir(parents=True)
    write("model/Parts/Lines.DSS", LINES.replace("\n", "\r\n"))
    write("model/Parts/more.dss", MORE)
    write("model/xy.csv", "Bus,X,Y\nSUB, 0, 0\na, 10, 0\n")
    return write("model/Master.dss", MASTER)


def read(text, **options):
    return reknit.read(write("feeder.dss", text), **options)


def test_a_feeder_in_several_files():
    problem = reknit.read(feeder())
    assert dict(zip(problem.edges.ids, edges_of(problem), strict=True)) == {
        "Transformer.T1": ("Sub", "A", 0),
        "L1": ("A", "B", 250),
        "L2": ("B", "C", 152.4),
        "L3": ("C", "D", 152.4),
        "S1": ("A", "C", 0),
        "S2": ("B", "D", 0),
        "Reactor.r1": ("D", "E", 0),
    }
    assert given(problem, "weight") == pytest.approx({"Sub": 0, "A": 0, "B": 6, "C": 15, "D": 23, "E": 0})
    assert (depots_of(problem), given(problem, "x")) == (["Sub"], {"Sub": 0, "A": 10})
    notes = " ".join(problem.notes)
    assert "open in the model (3: 'L3', 'S1', 'S2')" in notes
    assert "disabled: 'Line.L4', 'Load.gone'" in notes


def test_all_its_files_are_known():
    names = ["model/Master.dss", "model/Parts/Lines.DSS", "model/Parts/more.dss", "model/xy.csv"]
    assert files_read([feeder()]) == list(map(Path, names))


def test_a_script_that_compiles_the_model_from_its_authors_disk():
    feeder()
    problem = reknit.read(write("model/Run.dss", "Compile (C:\\Users\\ana\\Master.dss)\nClose Line.L3\n"))
    assert "(2: 'S1', 'S2')" in " ".join(problem.notes)


def test_units():
    line = "New Line.{} bus1=A bus2={} length=2 {}\n"
    with warns("no unit of length"):
        assert edges_of(read(START + line.format(1, "B", ""))) == [("A", "B", 2)]
    with warns("1 line without a unit"):
        problem = read(START + line.format(1, "B", "") + line.format(2, "C", "units=km"))
    assert problem.edges.duration.tolist() == [2000, 2000]


def test_batches_variables_and_degrees():
    write("places.txt", "A 45 9\nB 45.01 9\n")
    lines = "var @far=3\nNew Line.a1 A B length=@far\nNew Line.b1 A C length=1\nLatLongCoords places.txt\n"
    problem = read(f"{START}{lines}BatchEdit Line..* units=m\nBatchEdit Line.^b enabled=no\n")
    assert (edges_of(problem), problem.crs) == ([("A", "B", 3)], "EPSG:4326")
    assert given(problem, "y") == {"A": 45, "B": 45.01}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("New Line.L1 bus1=A", ("line 2", "lacks a bus")),
        ("New Line.L1 A B\n~ length=far", ("line 3", "'far'")),
        ("New Line.L1 like=L0", ("line 2", "no line 'L0'")),
        ("Open Line.L7", ("line 2", "no 'Line.L7'")),
        ("Edit SwtControl.c7 state=open", ("line 2", "no 'SwtControl.c7'")),
        ("Redirect lines.dss", ("line 2", "no file 'lines.dss'")),
        ("Redirect FEEDER.dss", ("line 2", "circle")),
        ("BatchEdit Line.(a+)+$ enabled=no", ("line 2", "Save Circuit")),
        ("Clear\nNew Line.L1 A B", ("no 'New Circuit'",)),
        ("", ("no pipes or lines",)),
    ],
)
def test_faults(text, words):
    with refused("feeder.dss", *words):
        read(START + text)


def test_a_batch_that_is_not_followed_and_leaves_the_links_alone_is_a_warning():
    lines = "New Line.L1 A B length=1 units=m\nNew Load.d1 bus1=B kW=5\nBatchEdit Load.d[0-9]+ pf=0.9\n"
    with warns("line 4.*BatchEdit Load"):
        assert given(read(START + lines), "weight")["B"] == 5


def test_scripts_that_multiply(monkeypatch):
    monkeypatch.setattr(limits, "SCRIPT_FILES", 50)
    for level in range(30):
        write(f"{level}.dss", f"Redirect {level + 1}.dss\n" * 2)
    write("30.dss", "\n")
    with refused("more than 50 files"):
        read(START + "Redirect 0.dss")


def test_ieee_123(data):
    problem = reknit.read(data / "real" / "ieee123" / "IEEE123Master.dss")
    assert Counter(problem.edges.attributes["kind"]) == {"line": 118, "switch": 8, "transformer": 8}
    assert (len(problem.nodes), problem.nodes.weight.sum(), depots_of(problem)) == (132, 3490, ["150"])
    assert given(problem, "x")["1"] == 700


def test_a_feeder_without_loads_less_its_open_switch():
    text = f"{START}New Line.L1 A B length=2 units=m\nNew Line.S1 A C switch=y\nOpen Line.S1\n"
    assert edges_of(read(text, where="switched=on")) == [("A", "B", 2)]


def test_what_the_engine_makes_of_later_properties():
    text = "New Transformer.T buses=(A B)\n~ bus=C\nNew Load.a bus1=C kw=8 allocationfactor=0.7\n"
    problem = read(f"{START}{text}New Load.b bus1=A kwh=7200")
    assert (edges_of(problem), given(problem, "weight")) == ([("A", "C", 0)], {"A": 40, "C": 8})


def test_kilowatts_are_not_people():
    problem = reknit.read(feeder())
    assert (problem.weight_unit, what_counts(reknit.Problem.from_dict(problem.to_dict()))) == ("kW", "demand")
    assert (
        what_counts(reknit.read("model/Master.dss", nodes=write("homes.csv", "id,people\nB,12\n")))
        == "people"
    )


LINE = f"{START}New Line.L1 A B length=2 units=m\n"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("AllocateLoads", "AllocateLoads"),
        ("Remove Line.L1", "Remove"),
        ("Nwe Load.x bus1=B", "Nwe"),
        ("Reset", "Reset"),
        ("Set LoadMult=2", "Set loadmult=2"),
        ("Solve year=5", "Set year=5"),
        ("Set Novelty=yes", "Set novelty=yes"),
        ("New IndMach012.motor bus1=B", "IndMach012.motor"),
        ("New Lien.L2 B C", "Lien.L2"),
        ("~ lenght=5", "lenght"),
        ("New SwtControl.c Line.L9 1 state=open", "Swtcontrol.c"),
    ],
)
def test_what_is_not_known_to_be_harmless_is_reported(text, name):
    with warns(f"feeder.dss, line 3: '{name}' is not followed"):
        assert edges_of(read(LINE + text)) == [("A", "B", 2)]


def test_what_is_harmless_is_not_reported():
    text = "Set VoltageBases=[11] mode=daily loadmult=1.0\nCalcV\nNew EnergyMeter.m Line.L1 1\nReset Meters"
    assert edges_of(read(f"Reduce\nClear\n{LINE}{text}")) == [("A", "B", 2)]


def test_a_shape_of_actual_values_whose_file_is_missing():
    text = "New Loadshape.s npts=9 mult=(file=gone.csv) useactual=yes\nNew Load.x bus1=B kW=3 daily=s"
    with warns("line 4: 'Loadshape.s' is not followed"):
        assert given(read(LINE + text), "weight")["B"] == 3


def test_a_switch_that_opens_when_the_circuit_is_solved():
    for setting in ("action=open", "normal=open"):
        problem = read(f"{LINE}New SwtControl.c Line.L1 2 {setting}\nSolve")
        assert problem.edges.attributes["switched"] == ["off"]


def shipped_feeder():
    """Laid out as the IEEE test feeders are."""
    Path("cases/13Bus").mkdir(parents=True)
    write("cases/Codes.DSS", "New Linecode.k units=km\n")
    write("cases/13Bus/Codes.DSS", "Redirect ../codes.dss\n")
    return write("cases/13Bus/Master.dss", f"{START}Redirect Codes.DSS\nNew Line.L1 A B k 2\n")


def test_files_that_feeders_share_in_the_folder_above():
    assert edges_of(reknit.read(shipped_feeder())) == [("A", "B", 2000)]
    assert files_read(["cases/13Bus/Master.dss"])[-1].resolve() == Path("cases/Codes.DSS").resolve()


def test_a_change_of_folder():
    feeder()
    problem = read(f"{LINE}Set DataPath=C:\\Users\\ana\nCD model/parts\nRedirect more.dss")
    assert problem.edges.ids == ("L1", "S2")


@pytest.mark.parametrize("content", ["", " \r\n", "\ufeff"])
def test_empty_files(content):
    write("empty.txt", content)
    assert edges_of(read(f"{LINE}Buscoords empty.txt\nRedirect empty.txt")) == [("A", "B", 2)]


def test_nul_at_the_ends_of_lines():
    with warns("line 1 ends in a NUL"):
        assert edges_of(read(LINE.replace("\n", "\0\r\n") + "Solve")) == [("A", "B", 2)]
