"""Tables and plots of made-up runs, whose figures are worked out here."""

import csv
import math
from io import StringIO

import numpy as np
import pytest
from matplotlib.figure import Figure

from reknit.experiments.analysis import plots, tables
from reknit.experiments.analysis.comparison import Comparison, best_known
from reknit.experiments.analysis.references import References
from reknit.experiments.analysis.significance import holm
from reknit.experiments.analysis.typesetting import Column, ResultTable, as_csv, as_latex, as_markdown
from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.runs import Grid, RunRecord
from reknit.experiments.batch.settings import Settings
from reknit.experiments.batch.store import Store


@pytest.fixture
def compare(tmp_path):
    def compare(values, labels=("a", "b"), objective="total-time", offset=0):
        """`values[instance][method][seed]`, or None for a failure. Runs have twice the value until 0.1 s."""
        instances = [Instance(name, name, {}) for name in values]
        seeds = range(len(next(iter(values.values()))[0]))
        grid = Grid(instances, {label: Settings(iterations=at) for at, label in enumerate(labels)}, seeds)
        with Store(tmp_path) as store:
            for run in grid:
                value = values[run.instance.name][run.settings.iterations][run.seed]
                facts = {"objective": objective, "nodes": 5, "offset": offset, "seconds": 1.0}
                trace = value is not None and [[0.01, value + abs(value)], [0.1, value]]
                record = (
                    RunRecord("feasible", value=value, trace=trace, **facts)
                    if trace
                    else RunRecord(error="no")
                )
                store.put(run, record, b"")
            return Comparison(grid, store, References())

    return compare


def test_gaps_by_group(compare):
    comparison = compare({"x/1": [[90], [100]], "x/2": [[200], [150]], "y/1": [[40], [40]]})
    assert tables.gaps(comparison).rows == [
        ["total-time", "x", 5, 2, 1, 12.5, 25, 1, 5, 10],
        ["total-time", "y", 5, 1, 1, 0, 0, 1, 0, 0],
        ["total-time", "", "all", 3, 2, pytest.approx(25 / 3), 25, 2, pytest.approx(10 / 3), 10],
    ]
    assert [row[-3:] for row in tables.head_to_head(comparison).rows] == [[1, 1, 0], [0, 0, 1], [1, 1, 1]]


def test_lateness_is_measured_from_the_earliest_due_date(compare):
    comparison = compare({"1": [[-14], [-10]], "2": [[0], [-5]]}, objective="lateness", offset=50)
    assert tables.gaps(comparison).rows == [["lateness", "", 5, 2, 1, 5, 10, 1, 5, 10]]


def test_with_deadlines_first_a_later_plan_loses_whatever_its_value(tmp_path):
    # By method: how overdue it ends, and its trace. The first had a lower value while it was still late.
    ends = [(0, [[0.1, 70], [0.5, 100]]), (0, [[0.1, 125]]), (4, [[0.1, 50]])]
    grid = Grid(
        [Instance("1", "1", {})], {label: Settings(iterations=at) for at, label in enumerate("abc")}, range(1)
    )
    with Store(tmp_path) as store:
        for run, (overdue, trace) in zip(grid, ends, strict=True):
            store.put(
                run, RunRecord("feasible", value=trace[-1][1], trace=trace, overdue=overdue, seconds=1), b""
            )
        (outcome,) = Comparison(grid, store, References()).outcomes
    scores = [(score.gap, score.seconds_to_best) for (score,) in outcome.scores.values()]
    assert scores == [(0, 0.5), (20, math.inf), (100, math.inf)]
    assert (outcome.best.value, outcome.lead("b", "c"), outcome.lead("b", "a")) == (100, 80, -20)


def test_seeds_are_averaged_before_the_test(compare):
    comparison = compare({str(at): [[100, 100], [100, 101 + at]] for at in range(6)})
    (row,) = tables.significance(comparison).rows
    assert row[3:6] == [6, 0, 0]
    assert row[-1] == pytest.approx(2 / 2**6)


def test_methods_that_differ_by_rounding_are_equal(compare):
    (row,) = tables.significance(compare({"1": [[0.1 + 0.2], [0.3]]})).rows
    assert row[3:] == [0, 0, 1, 0, 1, 1]


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_failure_takes_out_its_instance_or_a_hopeless_method(compare):
    comparison = compare({"1": [[5], [None], [None]], "2": [[7], [8], [None]]}, labels="abc")
    assert comparison.labels == ["a", "b"]
    assert [outcome.instance.name for outcome in comparison.outcomes] == ["2"]


@pytest.mark.parametrize(
    ("reference", "best", "reached"),
    [(None, 1_234_564, 1), (1_234_560, 1_234_560, 2), (1_200_000, 1_200_000, 0), (1_300_000, 1_234_564, 1)],
)
def test_a_published_value_has_six_digits(reference, best, reached):
    records = [RunRecord(value=1_234_564), RunRecord(value=1_234_566)]
    found = best_known(records, reference)
    assert (found.value, sum(found.gap(record.value) == 0 for record in records)) == (best, reached)


def test_the_plots_show_the_runs(compare):
    comparison = compare({"1": [[90], [100]], "2": [[50], [50]]})

    def heights(draw, seconds):
        draw(comparison, axes := Figure().subplots())
        return [
            y[np.searchsorted(x, seconds, "right") - 1] for x, y in (line.get_data() for line in axes.lines)
        ]

    assert heights(plots.time_to_target, 0.05) == [0, 0]
    assert heights(plots.time_to_target, 0.5) == [100, 50]
    assert heights(plots.gap_over_time, 0.05) == [50, 52.5]
    assert heights(plots.gap_over_time, 0.5) == [0, 5]
    assert comparison.outcomes[0].scores["b"][0].seconds_to_best == math.inf


def test_any_label_can_be_plotted(compare, tmp_path):
    comparison = compare({"1": [[9], [9]]}, labels=["$\\bad{$", "_\u9053\x00"])
    plots.write_plot(plots.gap_over_time, comparison, [tmp_path / "plot.png"])
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text():
    name = "=a|<b>_\\input{x}%\n"
    table = ResultTable(
        "Caption.", [Column("name", "name"), Column("gap", "av.", ".2f", "@m&")], [[name, -1.5]]
    )
    assert list(csv.reader(StringIO(as_csv(table), newline=""))) == [
        ["name", "'@m& gap"],
        [f"'{name}", "-1.5"],
    ]
    assert as_markdown(table).splitlines()[-1] == r"| =a\|\<b\>\_\\input{x}%\\n | -1.50 |"
    assert as_latex(table).splitlines()[3:7] == [
        r"\multicolumn{1}{c}{} & \multicolumn{1}{c}{@m\&} \\",
        r"name & av. \\",
        r"\hline",
        r"=a\textbar{}\textless{}b\textgreater{}\_\textbackslash{}input\{x\}\%\textbackslash{}n & -1.50 \\",
    ]
