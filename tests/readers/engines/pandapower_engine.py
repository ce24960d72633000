"""Saves generated networks in the working folder, and prints as JSON what pandapower makes of each."""

import json
import sys
from random import Random

import networkx as nx
import pandapower as pp
import pandas as pd
from pandapower.converter.pypower import to_ppc
from pandapower.pypower.idx_brch import RATE_A
from pandapower.pypower.idx_bus import GS, PD
from pandapower.pypower.idx_gen import GEN_BUS, PG
from pandapower.topology import create_nxgraph


def add_row(net, table, index, preserve_dtypes=True, **cells):
    """Takes the place of pandapower 3.1's own, which enlarges a table in a way that pandas 3 refuses."""
    old = net[table]
    new = pd.concat([old.astype(object), pd.DataFrame([cells], [index], dtype=object)])
    kinds = {
        column: kind for column, kind in old.dtypes.items() if kind == "bool" or new[column].notna().all()
    }
    net[table] = new.astype(kinds).infer_objects()


def add_links(net, random, buses):
    """A tree of lines that keeps every bus supplied, and one link of each other kind."""
    for at, bus in enumerate(buses[1:], 1):
        pp.create_line(
            net, random.choice(buses[:at]), bus, random.randint(1, 30) / 10, "NA2XS2Y 1x240 RM/25 12/20 kV"
        )
    spare = pp.create_line(net, *random.sample(buses, 2), 2, "NAYY 4x50 SE", in_service=random.random() < 0.7)
    pp.create_switch(net, net.line.to_bus[spare], spare, "l", closed=random.random() < 0.5)
    far = [pp.create_bus(net, 20) for _ in range(7)]
    near = random.choice(buses)
    two = pp.create_transformer_from_parameters(net, near, far[0], 40, 20, 20, 0.3, 10, 0, 0)
    pp.create_switch(net, far[0], two, "t", closed=random.random() < 0.5)
    three = pp.create_transformer3w_from_parameters(
        net, near, *far[1:3], *[20] * 6, *[10] * 3, *[0.3] * 3, 0, 0
    )
    pp.create_switch(net, random.choice([near, *far[1:3]]), three, "t3", closed=random.random() < 0.3)
    pp.create_switch(net, near, far[3], "b", closed=random.random() < 0.5)
    pp.create_impedance(net, near, far[4], 0.01, 0.01, 1, in_service=random.random() < 0.7)
    pp.create_line(net, near, pp.create_bus(net, 20, in_service=False), 1, "NAYY 4x50 SE")
    pp.create_dcline(net, buses[0], far[5], 0.1, 1, 0, 1, 1)
    pp.create_tcsc(net, near, far[6], 1, -10, 1, 140, controllable=False)


def add_powers(net, random, buses):
    """One element at each bus, so that what one gives is not set against what another draws."""
    makers = [
        lambda bus, mw, **more: pp.create_load(net, bus, mw, **more),
        lambda bus, mw, **more: pp.create_sgen(net, bus, mw, **more),
        lambda bus, mw, **more: pp.create_storage(net, bus, mw, 1, **more),
        lambda bus, mw, **more: pp.create_asymmetric_load(net, bus, mw, mw / 2, **more),
        lambda bus, mw, **more: pp.create_asymmetric_sgen(net, bus, mw, mw / 2, **more),
        lambda bus, mw, **more: pp.create_motor(net, bus, abs(mw), 0.9, 80, 60, **more),
        lambda bus, mw, **more: pp.create_ward(net, bus, mw, 0, mw / 4, 0, **more),
        lambda bus, mw, **more: pp.create_xward(net, bus, mw, 0, mw / 4, 0, 0, 1000, 1, **more),
        lambda bus, mw, **more: pp.create_shunt(net, bus, 0.01, abs(mw), step=2, max_step=2, **more),
        lambda bus, mw, **more: pp.create_gen(net, bus, mw, **more),
    ]
    for bus, make in zip(buses, makers, strict=True):
        make(bus, random.choice([1, 1, -1]) * random.randint(1, 9) / 1000, in_service=random.random() < 0.85)


def megawatts(net, buses):
    """What each bus draws at its rated voltage, in the case that pandapower hands to its power flow."""
    case = to_ppc(net, init="flat")
    rows, generators = net._pd2ppc_lookups["bus"], case["gen"]
    given = {bus: generators[generators[:, GEN_BUS] == rows[bus], PG].sum() for bus in buses}
    return {bus: case["bus"][rows[bus], [PD, GS]].sum() - given[bus] for bus in buses}


def described(seed):
    random, net = Random(seed), pp.create_empty_network()
    buses = [int(pp.create_bus(net, 20, index=index)) for index in random.sample(range(50), 11)]
    if seed % 2:
        pp.create_ext_grid(net, buses[0])
    else:
        pp.create_gen(net, buses[0], 0, slack=True)
    add_links(net, random, buses)
    add_powers(net, random, buses[1:])
    drawn = megawatts(net, buses[1:])
    pp.to_json(net, f"{seed}.json")
    graphs = {"all": create_nxgraph(net, respect_switches=False), "on": create_nxgraph(net)}
    lines = [
        (key[1], a, b, km)
        for a, b, key, km in graphs["all"].edges(data="weight", keys=True)
        if key[0] == "line"
    ]
    return {
        "source": buses[0],
        "drawn": {bus: power for bus, power in drawn.items() if power > 0},
        "lines": {int(line): [sorted([int(a), int(b)]), km] for line, a, b, km in lines},
        "pieces": {
            name: sorted(
                sorted(map(int, piece)) for piece in nx.connected_components(graph) if len(piece) > 1
            )
            for name, graph in graphs.items()
        },
    }


def rated():
    """Writes rated.json. By link: its rating in the case that pandapower hands to its power flow."""
    net = pp.create_empty_network()
    grid, town, farm = (pp.create_bus(net, kilovolts) for kilovolts in (110, 20, 20))
    pp.create_ext_grid(net, grid, max_p_mw=30)
    pp.create_transformer(net, grid, town, "25 MVA 110/20 kV", parallel=2, max_loading_percent=100)
    pp.create_line(
        net, town, farm, 2, "NA2XS2Y 1x95 RM/25 12/20 kV", parallel=3, df=0.8, max_loading_percent=100
    )
    pp.create_load(net, farm, 5)
    pp.create_sgen(net, farm, 1.5)
    pp.to_json(net, "rated.json")
    return dict(zip(["0", "trafo 0"], to_ppc(net, init="flat")["branch"][:, RATE_A].real, strict=True))


if __name__ == "__main__":
    if pp.__version__.startswith("3.1."):
        pp.create._set_entries = add_row
    print(json.dumps([rated(), *(described(seed) for seed in range(int(sys.argv[1])))]))
