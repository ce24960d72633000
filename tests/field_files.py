"""A case of `field_problems` as the tables and options that a planner would give the command."""

import csv
import json
from pathlib import Path


def write_table(name, rows):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return name


def as_files(case, rng):
    """Writes into the working folder. Returns the arguments for the problem and its crews."""
    data = case.data
    links = [{"id": number, **edge} for number, edge in enumerate(data["edges"])]
    nodes = [dict(node) for node in data["nodes"]]
    words = ["links.csv", "--nodes", "nodes.csv", "--objective", data["objective"]]
    words += [word for depot in data["depots"] for word in ("--depot", depot)]
    for key in "unit", "start_date":
        words += [f"--{key.replace('_', '-')}", data[key]] if key in data else []
    for key in "skill", "earliest", "travel":
        words += [f"--{key}", key] * any(key in item for item in (*links, *nodes))

    if rng.random() < 0.5:
        damage = [{"edge": link["id"], "duration": link["duration"]} for link in links if link["duration"]]
        if damage and not case.oracle.has_travel:  # A report gets the drive along its link added.
            links = [{key: link[key] for key in link if key != "duration"} for link in links]
            words += ["--damage-from", write_table("damage.csv", damage)]
    if any("duration" in node for node in nodes):
        nodes = [{"duration": 0} | node for node in nodes]
        words += ["--node-duration", "duration"]
    write_table("links.csv", links)
    write_table("nodes.csv", nodes)

    if "pairs" in data:
        words += ["--pairs", write_table("pairs.csv", data["pairs"])]
    if "straight_speed" in data:
        words += ["--travel", "straight", "--speed", data["straight_speed"], "--crs", "local"]
    if table := data.get("travel_table"):
        rows = [
            {"from": a, "to": b, "time": time}
            for a, times in zip(table["nodes"], table["times"], strict=True)
            for b, time in zip(table["nodes"], times, strict=True)
        ]
        words += ["--travel-table", write_table("times.csv", rows)]
    words += ["--crews", case.crews if isinstance(case.crews, int) else _roster(case.crews)]
    words += ["--access", case.access] if case.access else []
    return [str(word) for word in words]


def going_on(case):
    """The arguments that say what has happened."""
    if not case.earlier:
        return []
    Path("earlier.json").write_text(json.dumps(case.stored(case.earlier)), encoding="utf-8")
    return ["--initial", "earlier.json", "--now", str(case.now)]


def _roster(crews):
    rows = [{"name": f"Gang {number}", **crew} for number, crew in enumerate(crews, 1)]
    rows = [row | {"skills": " ".join(row["skills"])} if "skills" in row else row for row in rows]
    return write_table("roster.csv", rows)
