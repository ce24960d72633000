"""Marking a work list as a dispatcher would, and reading the figures of a plan from its files."""

import csv
from pathlib import Path


def rows_of(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def save(path, rows):
    with Path(path).open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def marked(plan, path, **marks):
    """The plan's work list, with these cells changed in the last row of each edge. None deletes that row."""
    plan.write(path)
    rows = rows_of(path)
    for edge, cells in marks.items():
        row = [row for row in rows if row["edge"] == edge][-1]
        rows.remove(row) if cells is None else row.update(cells)
    return save(path, rows)


def first_served(plan, folder):
    """By the name or id of each place that is ever served."""
    plan.write(path := Path(folder, "served.places.csv"))
    return {
        row.get("name") or row["id"]: float(row.get("first_connected") or row["connected"])
        for row in rows_of(path)
        if row["connected"]
    }
