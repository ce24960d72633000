"""Prints, as JSON, what OpenDSS makes of each script that is named. The engine can crash its process."""

import json
import sys

import opendssdirect as dss


def element(name):
    dss.Circuit.SetActiveElement(name)
    active = dss.CktElement
    terminals, phases = range(1, active.NumTerminals() + 1), range(1, active.NumPhases() + 1)
    found = {
        "name": name.lower(),
        "buses": [bus.partition(".")[0] for bus in active.BusNames()],
        "enabled": bool(active.Enabled()),
        "closed": [[phase for phase in phases if not active.IsOpen(end, phase)] for end in terminals],
    }
    keys = {"line": ("length", "units", "switch", "linecode"), "load": ("kw", "numcust")}
    if name.lower().startswith("line.") and found["buses"][0] in dss.Circuit.AllBusNames():
        dss.Circuit.SetActiveBus(found["buses"][0])
        found["kilowatts"] = dss.Bus.kVBase() * active.NormalAmps() * active.NumPhases()
    elif name.lower().startswith("transformer."):
        found["kvas"] = dss.Properties.Value("kvas")
    return found | {key: dss.Properties.Value(key) for key in keys.get(name.lower().partition(".")[0], ())}


def circuit(path):
    dss.Text.Command(f'Redirect "{path}"')
    return [element(name) for name in dss.Circuit.AllElementNames()]


def properties(kind):
    dss.Text.Command(f"New {kind}.sample")
    return [name.lower() for name in dss.Element.AllPropertyNames()]


def vocabulary():
    dss.Text.Commands("Clear\nNew Circuit.sample")
    words, classes = dss.Executive, [kind.lower() for kind in dss.Basic.Classes()]
    kinds = ("line", "load", "transformer", "autotrans", "reactor", "capacitor", "vsource")
    return {
        "commands": [words.Command(at + 1).lower() for at in range(words.NumCommands())],
        "options": [words.Option(at + 1).lower() for at in range(words.NumOptions())],
        "classes": classes,
        "properties": {kind: properties(kind) for kind in kinds},
    }


if __name__ == "__main__":
    print(json.dumps({"circuits": list(map(circuit, sys.argv[1:])), **vocabulary()}))
