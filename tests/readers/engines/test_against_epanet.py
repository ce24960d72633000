"""Generated models, as Reknit reads them and as EPANET's toolkit simulates them."""

import warnings
from random import Random
from statistics import fmean

import pytest

import reknit
from tests.readers.samples import depots_of, edges_of, given, write

toolkit = pytest.importorskip("epanet.toolkit")

UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS", None)
HOURS = 6  # Every pattern repeats within this time.


def model(random):
    def pattern():
        return random.choice(["", "", "1", "day", "night"])

    junctions = random.sample(["1", "1.0", "2.00", "007", "a", "A", "J-1", "1.5E+10", "n/a"], 7)
    stores = {"R": "50", "3.0": random.choice(["40", "40 day", "40 5 0 10 0 0", "40 5 0 10 900 0"])}
    stores["T"] = random.choice(["40 5 0 10 900 0", "40 5 0 10 0.0", "45"])
    nodes, sections = ["R", *junctions, "3.0", "T"], {"TITLE": ["A town ; and a remark"]}
    sections["JUNCTIONS"] = [
        f"{name} 0 {random.choice(['', f'{random.randint(1, 9) / 100} {pattern()}'])}" for name in junctions
    ]
    sections |= {"RESERVOIRS": [], "TANKS": []}
    for name, row in stores.items():
        sections[random.choice(["RESERVOIRS", "TANKS"])].append(f"{name}\t{row}")
    sections["PIPES"] = [
        f"{at} {random.choice(nodes[:at])} {nodes[at]} {random.randint(1, 900)} 300 100"
        for at in range(1, len(nodes))
    ]
    for at in (20, 21, 22):
        status = random.choice(["", "0", "Closed", "0 closed", "0.5 Open"])
        sections["PIPES"].append(f"{at} {' '.join(random.sample(junctions, 2))} 55.5 300 100 {status}")
    sections["PIPES"].append(f"4.0 {junctions[0]} {junctions[1]} 9 300 100 0 CV")
    sections["PUMPS"] = [f"U R {junctions[2]} HEAD lift"]
    sections["VALVES"] = [f"V {junctions[3]} {junctions[4]} 300 {random.choice(['TCV', 'PBV', 'FCV'])} 1"]
    sections["CURVES"] = ["lift 1 10"]
    statuses = [
        "20 Closed",
        "21 OPEN",
        "20 22 Closed",
        "22 0",
        "U 0e0",
        "U 0.9",
        "U closed",
        "V Closed",
        "V 2",
    ]
    sections["STATUS"] = random.sample(statuses, 4)
    sections["DEMANDS"] = [f"{random.choice(nodes)} 0.0{random.randint(1, 9)} {pattern()}" for _ in range(4)]
    sections["PATTERNS"] = ["1 0.5 2", "day 1 2", "day 6", "night 0.25"]
    unit, options = (
        random.choice(UNITS),
        ["Demand Multiplier 1.5", "Pattern day", "Pattern none", "Demand Model DDA"],
    )
    sections["OPTIONS"] = [f"Units {unit}"] * bool(unit) + random.sample(options, 2)
    sections["TIMES"] = [f"Duration {HOURS - 1}"]
    sections["COORDINATES"] = [f"{name} {random.randint(200, 900)} {at}" for at, name in enumerate(nodes)]
    spell = random.choice([str.upper, str.lower])
    return "".join(f"[{spell(title)}]\n" + "\n".join(rows) + "\n" for title, rows in sections.items())


def simulated(path):
    """The links, whether each is open at first, the reservoirs, the junctions' mean demands, and each x."""
    project = toolkit.createproject()
    toolkit.open(project, path, "report.txt", "")
    metres = 0.3048 if toolkit.getflowunits(project) <= toolkit.AFD else 1
    nodes = {
        at + 1: toolkit.getnodeid(project, at + 1)
        for at in range(toolkit.getcount(project, toolkit.NODECOUNT))
    }
    links = {
        toolkit.getlinkid(project, at): (
            *map(nodes.get, toolkit.getlinknodes(project, at)),
            pytest.approx(toolkit.getlinkvalue(project, at, toolkit.LENGTH) * metres),
            "on" if toolkit.getlinkvalue(project, at, toolkit.INITSTATUS) else "off",
        )
        for at in range(1, toolkit.getcount(project, toolkit.LINKCOUNT) + 1)
    }
    kinds = {name: toolkit.getnodetype(project, at) for at, name in nodes.items()}
    x = {name: toolkit.getcoord(project, at)[0] for at, name in nodes.items()}
    toolkit.openH(project)
    toolkit.initH(project, 0)
    hourly, step = [], 1
    while step:
        if toolkit.runH(project) % 3600 == 0:
            hourly.append(
                {name: toolkit.getnodevalue(project, at, toolkit.FULLDEMAND) for at, name in nodes.items()}
            )
        step = toolkit.nextH(project)
    toolkit.deleteproject(project)
    assert len(hourly) == HOURS
    demands = {
        name: fmean(hour[name] for hour in hourly) if kind == toolkit.JUNCTION else 0
        for name, kind in kinds.items()
    }
    return links, {name for name, kind in kinds.items() if kind == toolkit.RESERVOIR}, demands, x


def test_generated_models():
    warnings.filterwarnings("ignore", ".*names no units")
    for seed in range(100):
        text = model(Random(seed))
        with warnings.catch_warnings(action="ignore"):  # The toolkit warns of low pressures.
            links, reservoirs, demands, x = simulated(write("town.inp", text))
        problem = reknit.read("town.inp")
        rows = zip(problem.edges.ids, edges_of(problem), problem.edges.attributes["switched"], strict=True)
        assert {name: (*edge, switched) for name, edge, switched in rows} == links, text
        assert (set(depots_of(problem)), given(problem, "x")) == (reservoirs, x), text
        assert given(problem, "weight") == pytest.approx(demands), text
