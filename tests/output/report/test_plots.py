import html
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import reknit
from reknit.output.content.curves import charts
from reknit.output.maps import drawing, sketch


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_map_at_a_time(road, ax):
    assert road.plot(time=3, ax=ax) is ax
    drawn = {part.get_label(): part for part in ax.collections}
    starts = {
        state: [line[0][0] for line in drawn[state].get_segments()]
        for state in ("Repaired", "In work", "Waiting")
    }
    assert starts == {"Repaired": [0], "In work": [1], "Waiting": [2, 3]}
    assert drawn["Connected place"].get_offsets().tolist() == [[1, 0]]


def test_the_area_above_the_recovery_curve_is_the_value(road, ax):
    time, share = road.plot("recovery", ax=ax).lines[0].get_data()
    assert np.diff(time) @ (100 - share[:-1]) / 100 * 40 == road.value
    assert len(ax.lines) == 4


def test_many_deadlines_keep_their_worst():
    plan = reknit.solve(reknit.generate(400, objective="lateness"), "mst")
    (curve,) = charts(plan, [])[0].curves
    assert len(curve.y) <= 120
    assert curve.y.max() == plan.value


def test_progress_follows_the_trace(road, ax):
    replace(road, trace=((1, 300), (2, 200)), seconds=5).plot("progress", ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[1, 300], [2, 200], [5, 200]]


@pytest.mark.parametrize("options", [{"kind": "mpa"}, {"time": -1}, {"kind": "progress", "time": 1}])
def test_a_bad_plot_is_refused(road, ax, options):
    with pytest.raises(reknit.InputError):
        road.plot(ax=ax, **options)


def test_names_stay_text_in_a_picture(road, names, tmp_path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        road.write(tmp_path / "plan.svg")
    assert set(names) <= set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())


@pytest.mark.parametrize(("name", "magic"), [("plan.PNG", b"\x89PNG"), ("plan.pdf", b"%PDF")])
def test_pictures_of_an_undamaged_network(tmp_path, name, magic):
    problem = reknit.Problem.from_dict({"edges": [{"from": 0, "to": 1, "duration": 0}], "depots": [0]})
    reknit.evaluate(problem, []).write(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_the_notebook_display(road, names):
    shown = road._repr_html_()
    assert "<img" not in shown
    assert "$x$" not in shown
    assert all(name in html.unescape(shown.replace("<span>$</span>", "$")) for name in names)
    assert "5, of which 4 need work" in road.problem._repr_html_()


def corner(points, **more):
    nodes = [{"id": at, **dict(zip("xy", point, strict=False))} for at, point in enumerate(points)]
    edges = [{"from": at, "to": at + 1, "duration": 1} for at in range(len(points) - 1)]
    problem = reknit.Problem.from_dict({"nodes": nodes, "edges": edges, "depots": [0], **more})
    return drawing.drawing(reknit.evaluate(problem, range(len(edges))))


def test_the_projection_keeps_distances_in_the_north_and_across_the_date_line():
    points = corner([(179.5, 60), (-179.5, 60), (-179.5, 60.5)], crs="EPSG:4326").points
    assert np.hypot(*np.diff(points, axis=0).T) == pytest.approx([55_600, 55_600], rel=0.01)
    assert points[0, 0] < points[1, 0]


def test_a_node_without_coordinates_lies_among_its_neighbours():
    assert corner([(0, 0), (), (4, 2), (9, 9)]).points[1] == pytest.approx([2, 1])


@pytest.mark.parametrize("size", [3, 12, 500])
def test_a_layout_stretches_a_path_out(size):
    points = corner([()] * size).points
    assert np.hypot(*(points[0] - points[-1])) > 0.6 * np.hypot(*np.diff(points, axis=0).T).sum()


def test_thinned_lines_keep_their_ends(monkeypatch):
    monkeypatch.setattr(sketch, "MOST_BENDS", 10)
    edge = {"from": 0, "to": 1, "duration": 1, "geometry": [[x, x % 2] for x in range(100)]}
    drawn = drawing.drawing(reknit.evaluate(reknit.Problem.from_dict({"edges": [edge], "depots": [0]}), [0]))
    assert len(drawn.lines[0]) <= 12
    assert drawn.lines[0][[0, -1]].tolist() == [[0, 0], [99, 1]]
    assert "thinned" in drawn.notes[0]
