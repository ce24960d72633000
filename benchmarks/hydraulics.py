"""How much water plans for `flow` really deliver, beside plans for mere connection, by EPANET's hydraulics.

    python benchmarks/hydraulics.py DATA/real/net3.inp

Pipes break at random, and each is shut until it is repaired. After each repair, WNTR finds the steady state
at the mean demands, with every pump on and the tanks shut. Below a pressure of 14 m, a junction gets less.
"""

import argparse
import random
from functools import cache
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from runs import print_table, scratch

import reknit

BROKEN = [0.15, 0.3]
SPEEDS = [3, 1.5]  # In m/s. The reader's capacities are for the first.
CREWS, HOURS, ITERATIONS = 2, (4, 24), 300
FULL_PRESSURE = 14.0  # In metres; 20 psi.


def hydraulics(path, problem):
    """A function of the pipes that are shut, which gives the share of the mean demand that is delivered."""
    try:
        import wntr
    except ImportError:
        raise SystemExit("This benchmark needs WNTR. Run: pip install wntr six") from None

    model = wntr.network.WaterNetworkModel(str(path))
    for name in model.control_name_list:
        model.remove_control(name)
    model.options.time.duration, model.options.quality.parameter = 0, "NONE"
    settings = model.options.hydraulic
    settings.demand_model, settings.minimum_pressure, settings.required_pressure = "PDD", 0.0, FULL_PRESSURE
    model.add_pattern("steady", [1])
    unit = wntr.epanet.util.FlowUnits[settings.inpfile_units].factor
    demands = {
        name: unit * problem.nodes.weight[problem.nodes.position[name]] for name, _ in model.junctions()
    }
    for name, junction in model.junctions():
        junction.demand_timeseries_list.clear()
        junction.add_demand(demands[name], "steady")
    tanks = set(model.tank_name_list)
    usable = {name for name, link in model.links() if not tanks & {link.start_node_name, link.end_node_name}}
    usable &= set(problem.edges.ids)

    prefix = str(scratch() / "state")

    @cache
    def delivered(shut):
        for name, link in model.links():
            link.initial_status = "Open" if name in usable - shut else "Closed"
        found = wntr.sim.EpanetSimulator(model).run_sim(prefix, convergence_error=True).node["demand"].iloc[0]
        return sum(min(max(found[name], 0), most) for name, most in demands.items()) / sum(demands.values())

    return delivered


def network(path):
    """The model with its ratings, less the pipes that it keeps closed."""
    data = reknit.read(path, supply="supply", capacity="capacity").to_dict()
    data["edges"] = [
        edge
        for edge in data["edges"]
        if edge["attributes"]["kind"] == "pump" or edge["attributes"]["switched"] == "on"
    ]
    return data


def scenario(data, share, seed, speed):
    """A problem with broken pipes, for `flow` at this speed, or for mere connection if it is None."""
    chance, edges = random.Random(f"{share} {seed}"), [edge | {"duration": 0} for edge in data["edges"]]
    pipes = [edge for edge in edges if edge["attributes"]["kind"] == "pipe"]
    for pipe in chance.sample(pipes, round(share * len(pipes))):
        pipe["duration"] = chance.randint(*HOURS)
    for pipe in pipes if speed else ():
        pipe["capacity"] *= speed / SPEEDS[0]
    return reknit.Problem.from_dict(data | {"edges": edges, "service": "flow" if speed else "connected"})


def replay(problem, delivered):
    """The hours' worth of demand that a plan fails to deliver, and the share delivered once it serves all."""
    plan = reknit.solve(
        problem, crews=CREWS, access="anywhere", repair_all=True, iterations=ITERATIONS, seed=0, workers=1
    )
    steps = plan.schedule

    def at(time):
        return delivered(frozenset(step["edge"] for step in steps if step["finish"] > time))

    times = sorted({0, *(step["finish"] for step in steps)})
    lost = sum((at(times[-1]) - at(time)) * (end - time) for time, end in pairwise(times))
    return lost, at(max((step["finish"] for step in steps if step["needed"]), default=0))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="an EPANET model")
    parser.add_argument("--seeds", type=int, default=10, help="scenarios for each share of broken pipes")
    options = parser.parse_args()
    data = network(options.model)
    delivered, lines = hydraulics(options.model, reknit.Problem.from_dict(data)), []
    print(f"The whole network delivers {delivered(frozenset()):.1%} of the demand.\n")
    for share in BROKEN:
        found = {
            speed: [replay(scenario(data, share, seed, speed), delivered) for seed in range(options.seeds)]
            for speed in (None, *SPEEDS)
        }
        for speed, runs in found.items():
            gains = [plain[0] - own[0] for plain, own in zip(found[None], runs, strict=True)]
            lines.append(
                [
                    f"{share:.0%}",
                    f"flow, {speed:g} m/s" if speed else "connection",
                    f"{fmean(lost for lost, _ in runs):.1f}",
                    f"{sum(gain > 0.01 for gain in gains)}, {sum(gain < -0.01 for gain in gains)}"
                    if speed
                    else "",
                    f"{fmean(end for _, end in runs):.0%}",
                ]
            )
    print_table(
        ["pipes broken", "plan for", "undelivered, hours", "better, worse", "delivered when served"], lines
    )


if __name__ == "__main__":
    main()
