"""The supplies and capacities of EPANET's and OpenDSS's models, against those engines' own numbers."""

import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

import reknit
from tests.readers.samples import warns, write

FLOW = {"supply": "supply", "capacity": "capacity"}
WATER = """\
[JUNCTIONS]
 Market 0 {demand}
 School 0 {demand}
 Well 0 -{demand}
[RESERVOIRS]
 Spring 50
[PIPES]
 P1 Market School 300 {diameter} 120
 P2 Well School 300 {diameter} 120
[PUMPS]
 Lift Spring Market HEAD one
[CURVES]
 one {design} 30
[OPTIONS]
 Units {unit}
"""
FEEDER = """\
New Circuit.town basekv=33 bus1=grid
New XfmrCode.pole phases=1 windings=3 kvs=[6.35 0.12 0.12] kvas=[25 25 25]
New Linecode.thick nphases=3 units=km normamps=300
New Linecode.thin nphases=1 units=km norm=90
New Transformer.main wdg=1 bus=grid kv=33 kva=5000 wdg=2 bus=a kv=11 kva=4000
New Transformer.pole xfmrcode=pole buses=[c.1 d.1.0 d.0.2]
New Transformer.mill buses=[f b] kvs=[0.4 11] kvas=[630 630]
New Line.feed bus1=grid bus2=far linecode=thick
New Line.trunk bus1=a bus2=b linecode=thick normamps=250
New Line.spur bus1=b.1 bus2=c.1 normamps=10 linecode=thin
New Line.drop bus1=d.1.2 bus2=e.1.2 phases=2 units=m normamps=100
New Line.yard bus1=f bus2=g linecode=thick
New Line.unrated bus1=g bus2=h units=m
New Load.house bus1=e.1 phases=1 kv=0.12 kw=4
New Generator.diesel bus1=b kv=11 kw=200
New PVSystem.roof bus1=B kv=11 pmpp=50
Set VoltageBases=[33 11 0.4 0.20785]
CalcVoltageBases
"""


def capacities(problem):
    return dict(zip(problem.edges.ids, problem.edges.capacity.tolist(), strict=True))


@pytest.mark.parametrize("unit", ["CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD"])
def test_a_pipe_carries_what_epanet_finds_at_three_metres_a_second(unit):
    toolkit = pytest.importorskip("epanet.toolkit")
    in_feet = unit in ("CFS", "GPM", "MGD", "IMGD", "AFD")
    write("town.inp", WATER.format(unit=unit, demand=2, design=3, diameter=20 if in_feet else 500))
    project = toolkit.createproject()
    toolkit.open(project, "town.inp", "report.txt", "")
    toolkit.solveH(project)
    flow, speed = (toolkit.getlinkvalue(project, 2, key) for key in (toolkit.FLOW, toolkit.VELOCITY))
    toolkit.deleteproject(project)
    problem = reknit.read("town.inp", **FLOW)
    assert capacities(problem)["P2"] == pytest.approx(flow * 3 / (speed * 0.3048**in_feet), rel=1e-3)
    assert capacities(problem)["Lift"] == 6
    assert list(problem.nodes.supply[problem.depots]) == [math.inf, 2]


def test_ratings_change_nothing_until_they_are_asked_for():
    write("town.inp", WATER.format(unit="LPS", demand=2, design="many", diameter=100))
    problem = reknit.read("town.inp")
    assert (problem.service, set(problem.edges.capacity)) == ("connected", {math.inf})
    assert "give capacity='capacity (LPS)'" in " ".join(problem.notes)
    with pytest.raises(reknit.InputError, match="the flow must be a number"):
        reknit.read("town.inp", **FLOW)


def test_lines_and_transformers_carry_what_opendss_rates_them_for():
    pytest.importorskip("opendssdirect")
    engine = [sys.executable, Path(__file__).with_name("opendss_engine.py"), write("town.dss", FEEDER)]
    elements = json.loads(subprocess.run(engine, capture_output=True, check=True).stdout)["circuits"][0]
    problem = reknit.read("town.dss", depots=["grid", "b"], **FLOW)
    found = {name.lower().removeprefix("transformer."): most for name, most in capacities(problem).items()}
    assert found.pop("unrated") == math.inf
    rated = {one["name"].partition(".")[2]: one for one in elements}
    for name, most in found.items():
        expected = rated[name].get("kilowatts") or float(rated[name]["kvas"].strip("[ ").split(",")[0])
        assert most == pytest.approx(expected, rel=1e-3), name
    assert list(problem.nodes.supply[problem.depots]) == [math.inf, 250]
    with warns("the weights are not"):
        reknit.read("town.dss", capacity="capacity", weight="numcust")
