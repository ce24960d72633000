"""A small town of our own, as a planner's files, and a way to use the app without a page."""

import csv
import json
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit

HOSTILE = "<img src=x onerror=alert(1)></script>&amp;"
STREETS = ["Quay Street", "Mill Lane", HOSTILE]
AVENUES = ["First Avenue", "Second Avenue", "Third Avenue", "Fourth Avenue"]
LINKS = 17


def write_town(folder):
    """Places 0 to 11 in three rows of four. Links h0 to h10 run east from the place of that number, v0 to v7
    north.

    All are damaged but h0, v0 and v5.
    """
    roads = [(f"h{at}", at, at + 1, STREETS[at // 4]) for at in range(12) if at % 4 < 3]
    roads += [(f"v{at}", at, at + 4, AVENUES[at % 4]) for at in range(8)]
    rows = [(*road, 0 if road[0] in ("h0", "v0", "v5") else 1 + 7 * at % 5) for at, road in enumerate(roads)]
    names = [HOSTILE if at == 11 else f"Place {at}" for at in range(12)]
    tables = {
        "roads.csv": [("id", "from", "to", "name", "repair_hours"), *rows],
        "places.csv": [
            ("id", "name", "lon", "lat", "population"),
            *((at, names[at], 10 + at % 4 / 100, 50 + at // 4 / 150, 10 + 37 * at % 90) for at in range(12)),
        ],
        "crews.csv": [("name", "pace"), (HOSTILE, 1), ("Quick", 2)],
    }
    for name, table in tables.items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)
    return {name.removesuffix(".csv"): str(folder / name) for name in tables}


class Client:
    """Sends what the page would, to the app that the test has started."""

    def __init__(self, address):
        self.address = urlsplit(address)
        self.revision = None

    def request(self, method, path, body=None, **headers):
        connection = HTTPConnection(self.address.hostname, self.address.port, timeout=250)
        try:
            connection.request(method, path if path[:1] == "/" else self.address.path + path, body, headers)
            response = connection.getresponse()
            response.body = response.read()
            return response
        finally:
            connection.close()

    def ask(self, path, message=None):
        body = None if message is None else json.dumps(message)
        return json.loads(self.request("GET" if message is None else "POST", path, body).body)

    def view(self):
        view = self.ask("view", {"seen": {}})["view"]
        self.revision = view["revision"]
        return view

    def attempt(self, do, **more):
        if self.revision is None:
            self.view()
        answer = self.ask(
            "edit", {"revision": self.revision, "tab": "test", "seen": {}, "edit": {"do": do, **more}}
        )
        self.revision = answer.get("view", {}).get("revision", self.revision)
        return answer

    def edit(self, do, **more):
        answer = self.attempt(do, **more)
        assert answer.keys() == {"view"}, answer.get("refused")
        return answer["view"]

    def settled(self):
        """The view once no search is running, and the plan is open."""
        while (view := self.view())["search"] or (view["plan"] and view["plan"]["isOpening"]):
            time.sleep(0.02)
        return view

    def planned(self, do="plan", **more):
        self.edit(do, **more)
        view = self.settled()
        assert [each for each in view["notices"] if each["level"] == "error"] == []
        return view

    def download(self, ending):
        return self.request("GET", self.ask(f"download?ending={ending}", {})["address"]).body

    def plan(self):
        return json.loads(self.download(".json"))

    def commands(self):
        return [each["line"] for each in self.ask("command", {})["lines"]]


def jobs_of(view):
    return [job | {"crew": lane["crew"]} for lane in view["parts"]["board"]["lanes"] for job in lane["jobs"]]
