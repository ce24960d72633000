"""Time the command from the outside: each use from an empty cache, and then with a warm one.

python benchmarks/startup.py [DATA]

With DATA, the folder that holds real/, the Florida flood is among the uses.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

FLOOD = (
    "solve examples/streets.geojson --damage-from examples/flood.asc --above 0.3 --rate 200 --unit hours "
    "--damage-from examples/blockages.csv --nodes examples/people.asc --depot=147.3445,-41.766"
)
DRIVING = f"{FLOOD} --speed 30 --start-date 2027-03-04T07:00"
FLORIDA = "--depot 99010508 --duration length --damage RP1_fr --rate 100 --crews 4"
USES = {
    "the example's flood, one crew": FLOOD,
    "the same, three crews that drive (the demo)": f"{DRIVING} --crews 3",
    "the same, with a roster": f"{DRIVING} --crews examples/roster.csv",
    "60 nodes, lateness, `exact`": "solve lateness.json --method exact",
    "1,000 nodes, pairs, five crews": "solve pairs.json --crews 5",
    "1,000 nodes, pairs, `ils-net`": "solve pairs.json --method ils-net",
    "1,000 nodes, deadlines first, damaged nodes, five crews that drive": "solve field.json --crews 5",
}
PREPARATION = (
    "example",
    "generate 60 --objective lateness --out lateness.json",
    "generate 1000 --objective pair-lateness --out pairs.json",
    "generate 1000 --objective deadlines-first --damage 0.5 --node-damage 0.1 --travel 0.05 --out field.json",
)
LATER_RUNS = 3


def seconds(arguments: list[str], folder: str, cache: str) -> float:
    environment = {**os.environ, "REKNIT_CACHE_DIR": str(Path(folder, cache))}
    start = perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "reknit", *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return perf_counter() - start


def main() -> None:
    uses = {label: words.split() for label, words in USES.items()}
    for data in sys.argv[1:]:
        uses["Florida, four crews"] = [
            "solve",
            str(Path(data).resolve() / "real/florida-flood.gpkg"),
            *FLORIDA.split(),
        ]
    print(
        "| use, with a limit of 1 s and a report | first run, s | later runs, s | more, s |\n"
        + "| --- " * 4
        + "|"
    )
    with TemporaryDirectory() as folder:
        for words in PREPARATION:
            seconds(words.split(), folder, "preparing")
        compiling = seconds(["compile"], folder, "all")
        for number, (label, arguments) in enumerate(uses.items()):
            arguments = [*arguments, "--time-limit", "1", "--out", "plan.html"]
            first = seconds(arguments, folder, f"empty-{number}")
            later = median(seconds(arguments, folder, "all") for _ in range(LATER_RUNS))
            print(f"| {label} | {first:.1f} | {later:.1f} | {first - later:.1f} |", flush=True)
        print(f"\n`reknit compile`: {compiling:.0f} s")
        print(f"`reknit --help`: {median(seconds(['--help'], folder, 'all') for _ in range(7)):.2f} s")


if __name__ == "__main__":
    main()
