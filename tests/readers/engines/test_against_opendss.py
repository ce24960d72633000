"""Generated scripts, as Reknit reads them and as OpenDSS runs them."""

import json
import subprocess
import sys
import warnings
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from random import Random

import numpy as np
import pytest

import reknit
from reknit.readers.formats.models.opendss import vocabulary
from tests.readers.samples import depots_of, given

pytestmark = pytest.mark.skipif(not find_spec("opendssdirect"), reason="opendssdirect.py is not installed")

SEEDS = range(150)
METRES = {"mi": 1609.344, "kft": 304.8, "km": 1000, "m": 1, "ft": 0.3048, "in": 0.0254, "cm": 0.01}
SHARED = """\
New Linecode.one nphases=1 units=km
New Linecode.three nphases=3 units=kft
New XfmrCode.triple windings=3
New XYCurve.loss npts=2 xarray=[0.9 1.1] yarray=[1 1]
New Loadshape.factors npts=2 mult=(0.5 2)
New Loadshape.listed npts=3 interval=1 mult=(300, 500, 400, 900) useactual=yes
New Loadshape.copied like=listed
New Loadshape.scaled npts=2 useactual=yes mult=(3 4) action=normalize
New Loadshape.column npts=2 mult=(file=shape.csv, col=2, header=yes) useactual=true
New Loadshape.timed npts=2 interval=0 csvfile=timed.csv useactual=true
New Loadshape.single npts=3 useactual=y mult=(sngfile=shape.sng)
New Loadshape.double npts=3 useactual=y dblfile=shape.dbl
"""
SUMS = ("3, 4, *", "9 0.8 acos tan *", "2 ln exp pi +", "3 4 atan2 sin inv", "0.5 asin cos atan sqr log10")
SHAPES = ("factors", "listed", "copied", "scaled", "column", "timed", "single", "double")


def load_properties(random):
    choices = [f"{key}={random.randint(1, 90)}" for key in ("kW", "kvar", "kVA", "xfkVA", "kWh", "NumCust")]
    choices += [f"{key}={random.randint(3, 9) / 10}" for key in ("pf", "alloc", "CFactor")]
    choices += [
        "kWhDays=20",
        f"kW=({random.choice(SUMS)})",
        f"{random.choice(['yearly', 'daily', 'duty'])}={random.choice(SHAPES)}",
    ]
    return " ".join(random.sample(choices, random.randint(0, 3)))


def definitions(random):
    """A tree of lines and devices, with loads. Returns the script's lines, and each link's phases."""
    lines, links = [], {}
    for at in range(1, 10):
        one, other = f"{random.choice('bB')}{random.randrange(at)}", f"b{at}"
        length, unit = random.randint(1, 900), random.choice(list(METRES))
        name, phases, text = random.choice(
            [
                ("Line", 3, f"bus1={one}.1.2.3 bus2={other} len={length} units={unit}"),
                ("Line", 3, f"{one}, {other}, three, {length} ! Without names"),
                ("Line", 1, f"bus1={one}.1 bus2={other}.1\n~ linecode=one\nmore length=@far"),
                ("Line", 2, f"phases=2 bus1={one} bus2={other} length = {length} units={unit}"),
                ("Line", 3, f"bus1={one} bus2={other} switch=yes"),
                ("Transformer", 3, f"buses=[{one} {other}]"),
                ("Transformer", 3, f"\n~ wdg=1 bus={one}\n~ wdg=2 bus={other}"),
                ("Transformer", 3, f"xfmrcode=triple buses=({one}, {other}, t{at})"),
                ("AutoTrans", 3, f"buses=[{one} {other}]"),
                ("Reactor", 3, f"{one} {other} x=1"),
                ("Capacitor", 3, f"bus1={one} bus2={other}"),
                ("Fault", 1, f"bus1={one} bus2={other}"),
                ("GICLine", 3, f"bus1={one} bus2={other}"),
                ("UPFC", 1, f"bus1={one}.1 bus2={other}.1 phases=1 losscurve=loss"),
            ][: {1: 1, 9: None}.get(at, -1)]  # A line comes first, and a second UPFC crashes the engine.
        )
        links[f"{name}.e{at}"] = phases
        like = f"like=d{at - 1}" if at > 1 and random.random() < 0.2 else ""
        lines += [f"New {name}.e{at} {text}", f"New Load.d{at} {like} bus1={other} {load_properties(random)}"]
    lines += random.sample(["New Vsource.v bus1=b5", "New Capacitor.c bus1=b2", "New Generator.g bus1=b3"], 2)
    return lines, links


def change(random, links, number):
    """One of the commands that change a circuit."""
    link, load = random.choice(list(links)[1:]), f"Load.d{random.randint(1, 9)}"
    line, end = random.choice([name for name in links if name.startswith("Line")]), random.randint(1, 2)
    switching, state = random.choice(["Open", "Open", "Close"]), random.choice(["open", "close"])
    states = " ".join(random.choice(["open", "closed"]) for _ in range(links[line]))
    return random.choice(
        [
            f"{switching} {link}",
            f"{switching} {link} term={end}",
            f"{switching} {link} {end} {random.randint(0, links[link])}",
            f"{switching} {load} 1",
            f"{random.choice(['Enable', 'Disable'])} {random.choice([link, load])}",
            f"{link}.enabled={random.choice(['true', 'No'])}",
            f"Edit {load} {load_properties(random)}",
            f"Select {load}\n~ {load_properties(random)}",
            f"Set object={load}\nm {load_properties(random)}",
            f"BatchEdit Load.{random.choice(['.*', '^d3', '5$'])} {load_properties(random)}",
            f"Set {random.choice(['AllocationFactors', 'CFactors'])}=0.7",
            f"New SwtControl.c{number} SwitchedObj={line} SwitchedTerm={end} State={state}",
            f"New {random.choice(['Recloser', 'Relay'])}.c{number} {line} {end} state={state}",
            f"New Fuse.c{number} MonitoredObj={line} MonitoredTerm={end} state=[{states}]",
            f"/* Disable {link}\n*/\n// Disable {load}\nSet LoadMult=1 MaxIter=20",
        ]
    )


def write_model(folder, seed):
    random = Random(seed)
    (home := folder / f"feeder{seed}").mkdir()
    lines, links = definitions(random)
    (home / "parts.dss").write_text("\n".join(lines) + "\n")
    start = "Clear\nNew Circuit.town bus1=b0\nvar @far=7\nRedirect ../shared.dss\n"
    changes = "\n".join(change(random, links, number) for number in range(12))
    (home / "main.dss").write_text(f"{start}{random.choice(['Redirect', 'Compile'])} parts.dss\n{changes}\n")
    return home / "main.dss"


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("opendss")
    (folder / "shared.dss").write_text(SHARED)
    (folder / "shape.csv").write_text("hour,kW\n1,70\n2,60\n3,99\n")
    (folder / "timed.csv").write_text("100,7\n200,8\n")
    np.array([1, 33, 2], "<f4").tofile(folder / "shape.sng")
    np.array([1, 2, 44], "<f8").tofile(folder / "shape.dbl")
    paths = [write_model(folder, seed) for seed in SEEDS]
    command = [sys.executable, Path(__file__).with_name("opendss_engine.py"), *paths]
    return json.loads(subprocess.check_output(command, cwd=folder)) | {"paths": paths}


def links_of(elements):
    """Each element's metres, and the pairs of buses between which it conducts."""
    links = {}
    for element in elements:
        buses, closed, is_switch = element["buses"], element["closed"], element.get("switch") == "Yes"
        if len(set(buses)) > 1 and (element["enabled"] or is_switch):
            metres = 0
            if "length" in element and not is_switch:
                unit = {"one": "km", "three": "kft"}.get(element["linecode"], element["units"])
                metres = float(element["length"]) * METRES[unit]
            ends = range(len(buses))
            pairs = [(a, b) for a in ends for b in ends if a < b and set(closed[a]) & set(closed[b])]
            live = {buses[end] for pair in pairs for end in pair} if element["enabled"] else set()
            links[element["name"]] = (pytest.approx(metres), set(buses), live)
    return links


def test_generated_circuits(engine):
    warnings.filterwarnings("ignore", ".*no edge touches")  # A disabled link can leave a load on its own.
    for path, elements in zip(engine["paths"], engine["circuits"], strict=True):
        problem = reknit.read(path)
        ids, edges, ours = [str(bus).lower() for bus in problem.nodes.ids], problem.edges, {}
        for at, name in enumerate(edges.attributes["element"]):
            _, buses, live = ours.setdefault(name.lower(), (edges.attributes["length_m"][at], set(), set()))
            buses |= (ends := {ids[edges.source[at]], ids[edges.target[at]]})
            live |= ends if edges.attributes["switched"][at] == "on" else set()
        assert ours == links_of(elements), path.read_text()

        working = [element for element in elements if element["enabled"] and element["closed"][0]]
        sources = {element["buses"][0] for element in working if element["name"].startswith("vsource")}
        assert set(map(str.lower, depots_of(problem))) == sources
        for key, weighed in (("kw", problem), ("numcust", reknit.read(path, weight="numcust"))):
            totals = Counter()
            for load in (element for element in working if key in element):
                totals[load["buses"][0]] += float(load[key])
            weights = {bus.lower(): weight for bus, weight in given(weighed, "weight").items() if weight}
            assert weights == pytest.approx(dict(+totals)), path.read_text()


def test_names_are_in_the_engines_order(engine):
    assert (list(vocabulary.COMMANDS), list(vocabulary.OPTIONS)) == (engine["commands"], engine["options"])
    for kind, names in vocabulary.POWER_PROPERTIES.items():
        assert list(names[: names.index("like") + 1]) == engine["properties"][kind]
    assert {*vocabulary.PROPERTIES, *vocabulary.HARMLESS_CLASSES} <= {
        *engine["classes"],
        "windgen",
    }  # It is newer.
