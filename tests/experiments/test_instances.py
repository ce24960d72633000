"""Finding a batch's files, their hashes, and their reference values."""

from pathlib import Path

import pytest

from reknit import InputError
from reknit.experiments.analysis.references import References
from reknit.experiments.batch.instances import find_instances

EDGES = "from,to,duration\na,b,1\n"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "in/x/1.csv", "in/x/2.csv", "in/y/1.csv":
        write(name, EDGES)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def find(*given, **options):
    return find_instances(given, options, [], Path("out"))


def values(table, objective="lateness", place="known.csv"):
    instances = find("in")
    references = References([write(place, table)], instances)
    return [references.of(instance, objective) for instance in instances]


def test_a_folder_gives_its_networks_once_each():
    for name in "README", ".hidden", "towns.csv", "r.shp", "r.dbf", "old/experiment.json", "old/runs/1.json":
        write(f"in/{name}", "")
    found = find("in", "in/x/1.csv", nodes="in/towns.csv")
    assert [instance.name for instance in found] == ["r.shp", "x/1.csv", "x/2.csv", "y/1.csv"]
    assert [instance.name for instance in find("in/x")] == ["1.csv", "2.csv"]


@pytest.mark.parametrize("changed", ["r.shp", "r.dbf", "towns.csv", "depots.csv"])
def test_the_hash_covers_every_file_that_is_read(changed):
    for name in "r.shp", "r.dbf", "towns.csv", "depots.csv":
        write(name, "old")
    before = find("r.shp", nodes="towns.csv", depots=["depots.csv"])[0].digest
    assert find("./r.shp", nodes="./towns.csv", depots=["./depots.csv"])[0].digest == before
    write(changed, "new")
    assert find("r.shp", nodes="towns.csv", depots=["depots.csv"])[0].digest != before


def test_a_travel_table_is_hashed_and_is_no_network():
    write("in/times.csv", "from,to,time\na,b,1\n")
    before = [instance.digest for instance in find("in", travel_table="in/times.csv")]
    write("in/times.csv", "from,to,time\na,b,2\n")
    assert len(before) == 3
    assert not {instance.digest for instance in find("in", travel_table="in/times.csv")} & {*before}
    with pytest.raises(InputError, match="There is no file"):
        find("in", travel_table="none.csv")


def test_a_file_that_changes_during_a_batch_is_not_run_under_its_old_hash():
    (instance,) = find("in/x/1.csv", depots=["a"])
    assert len(instance.read()[0].edges) == 1
    write("in/x/1.csv", EDGES + "b,c,2\n")
    with pytest.raises(InputError, match="changed while the batch ran"):
        instance.read()


def test_references_are_found_by_path_and_objective():
    table = "instance,objective,value\nx/1.csv,L,-5\nx/1.csv,total-time,7\nx/1.csv,L,-3\n2,,9\ny\\1,L,\n"
    assert values(table) == [-5, 9, None]
    assert values(table, "total-time") == [7, 9, None]
    assert values("Instance;Optimum\n1.csv;2,5\n", place="in/y/known.md") == [None, None, 2.5]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("instance,value\n1.csv,5\n", "could be x/1.csv or y/1.csv"),
        ("instance,value\nother,5\n", "for none of the instances"),
        ("instance,value\n2,5\nx/1,many\n", "row 3, column 'value'"),
        ("instance,value\n,5\n", "row 2, column 'instance'"),
        ("instance,value,objective\n2,5,speed\n", "row 2: Unknown objective"),
        ('instance,value\n2,"1,234"\n', "is ambiguous. Write plain numbers"),
    ],
)
def test_a_bad_table_of_references_is_explained(table, message):
    with pytest.raises(InputError, match=message):
        values(table)
