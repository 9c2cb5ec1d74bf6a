"""What `propose` reports, and what it says of a drawing that cannot fold."""

import numpy as np
import pytest

from solver_core import InputError, Model, deploy, erect, make, propose, read_model, write_model, write_report
from solver_core.cli import main
from tests import sketches
from tests.structures import codes

X = np.linspace(0, 12, 25)
ARCH = sketches.profile(X, X * (12 - X) / 12)
SQUARE = sketches.outline([0, 4, 4, 0], [0, 0, 4, 4])


def test_the_drivers_force_is_the_solvers_and_the_motion_stops_short_of_contact():
    proposal = propose("scissors", ARCH, arches=2, bays=4)
    result = deploy(proposal.model)
    total = max(abs(state.driver_forces.sum()) for state in result.states)
    assert proposal.summary["driver_force"] == pytest.approx(total, rel=0.01)
    assert "clash" not in codes(result)
    further = propose("scissors", ARCH, bays=4, shut=0.8 * proposal.summary["contact"])
    assert "contact" in codes(further)
    assert "clash" in codes(deploy(further.model))


def test_level_scissors_touch_where_parallel_bars_lie_a_diameter_apart():
    """Units of width w and depth t have bars of length L, which lie w t / L apart. They are given 5% of clearance."""
    summary = propose("scissors", sketches.profile([0, 8], [0, 0]), bays=8, depth=0.75, thickness=0.2).summary
    width = summary["contact"]
    assert width * np.sqrt(1.25**2 - width**2) / 1.25 == pytest.approx(0.21, abs=0.001)
    assert summary["open_size"] == pytest.approx([8, 0, 0.75])
    assert summary["shut_size"] == pytest.approx([8 * width, 0, np.sqrt(1.25**2 - width**2)])


def test_the_distance_from_a_circle_is_the_sagitta_of_a_unit():
    angles = np.linspace(0, np.pi, 161)
    summary = propose("scissors", sketches.profile(6 * np.cos(angles), 6 * np.sin(angles)), bays=8).summary
    assert summary["distance"] == pytest.approx(6 * (1 - np.cos(np.pi / 16)), rel=0.01)


def test_a_hoberman_keeps_its_shape_and_names_the_corners_that_stop_it():
    """The inner joints beside a right angle meet at θ = 45°."""
    proposal = propose("hoberman", SQUARE, bays=8, thickness=0.001)
    assert proposal.summary["contact"] == pytest.approx(np.cos(np.pi / 4) / np.cos(0.4), abs=0.002)
    assert "cramped" in codes(proposal)
    opened, shut = (state.positions[-8:] - [2, 2, 0] for state in proposal.states)
    assert {(-2, -2), (2, 2), (0, 2)} < set(map(tuple, opened[:, :2].round(9)))
    assert shut == pytest.approx(0.45 * opened)


def test_a_flat_miura_folds_through_its_profile():
    drawing = sketches.profile([0, 1, 3, 4, 6], [0, 2, 2, 3.5, 0])
    model = make("miura", drawing, start="flat", fold=np.pi / 8, strips=2, shut=np.cos(np.pi / 4) / np.cos(np.pi / 8))
    assert np.ptp(model.nodes[:, 2]) < 1e-7
    result = deploy(model, steps=2)
    assert result.converged
    assert result.states[1].positions[:5] == pytest.approx(drawing.nodes, abs=1e-5)


def test_it_does_not_depend_on_how_the_drawing_is_turned_or_numbered():
    hill = sketches.surface(lambda x, y: 3 - x**2 / 20 - y**2 / 16 + x / 50)
    for kind, drawing in (("scissors", ARCH), ("scissors", hill), ("miura", ARCH), ("hoberman", SQUARE)):
        one, other = (make(kind, sketches.rough(drawing, seed)) for seed in (1, 2))
        assert np.sort(one.lengths) == pytest.approx(np.sort(other.lengths), abs=0.02)


def test_a_dome_of_parallel_rings_needs_no_brackets():
    assert propose("pantadome", sketches.rough(sketches.ribbed(), 0)).summary["brackets"] == 0


def test_a_dome_keeps_its_own_types_and_is_erected_as_proposed():
    drawing = sketches.ribbed(12, 4)
    section = {"material": "timber", "shape": "rectangle", "depth": 0.3, "width": 0.1}
    members = [{"edges": range(len(drawing.edges)), "kind": "beam", "section": "Rib"}]
    proposal = propose("pantadome", drawing.changed(sections={"Rib": section}, members=members), sectors=6, stroke=4)
    assert proposal.model.members[0].section == "Rib"
    assert proposal.model.to_dict()["version"] == 2
    result = erect(proposal.model.changed(face_loads=None), steps=4)
    assert result.summary["stroke"] == 4
    assert result.summary["left_out"] == proposal.summary["left_out"]
    total = max(state.driver_forces.sum() for state in result.states)
    assert proposal.summary["driver_force"] == pytest.approx(total, rel=0.03)


@pytest.mark.parametrize(
    ("kind", "drawing", "parameters", "code"),
    [
        ("scissors", sketches.profile([0, 4, 5, 9], [0, 5, 5, 0]), {"depth": 4}, "too_tight"),
        ("scissors", sketches.line(np.column_stack([X, np.sin(X), X * (12 - X) / 12])), {}, "flattened"),
        ("scissors", sketches.geodesic(3, lowest=-0.4), {}, "overhang"),
        ("scissors", sketches.surface(lambda x, y: 0, keep=lambda x, y: y < -1 or abs(x) > 3), {}, "uncovered"),
        ("space_frame", sketches.geodesic(2, 2), {"depth": 3}, "too_tight"),
        ("pantadome", sketches.ribbed(12, 4), {"stroke": 20}, "short_stroke"),
    ],
)
def test_the_nearest_that_folds_is_offered_with_the_place_on_the_drawing(kind, drawing, parameters, code):
    (found,) = (note for note in propose(kind, drawing, **parameters).notes if note.code == code)
    assert 0 <= min(found.nodes) <= max(found.nodes) < len(drawing.nodes)


@pytest.mark.parametrize(
    ("kind", "drawing", "words"),
    [
        ("scissors", SQUARE, "Make a Hoberman"),
        ("scissors", sketches.geodesic(2, lowest=-2), "Delete its lower half"),
        ("scissors", ARCH.changed(edges=np.delete(ARCH.edges, 9, axis=0)), "2 separate lines"),
        ("hoberman", ARCH, "Join these ends"),
        ("miura", sketches.geodesic(2), "one open curve"),
        ("space_frame", ARCH, "faces"),
        ("pantadome", sketches.geodesic(2, lowest=-2), "delete the lower half"),
        ("pantadome", sketches.surface(lambda x, y: 0), "flat"),
        ("pantadome", sketches.ribbed(8, 1), "Subdivide"),
        ("scisors", ARCH, "scissors"),
    ],
)
def test_a_drawing_of_the_wrong_sort_is_refused_with_what_to_do(kind, drawing, words):
    with pytest.raises(InputError, match=words):
        make(kind, drawing)


def test_a_mesh_of_faces_alone_is_a_drawing():
    dome = sketches.ribbed(6, 3)
    faces_alone = Model(dome.nodes, np.zeros((0, 2), int), dome.faces)
    for kind in ("scissors", "hoberman", "space_frame"):
        assert len(make(kind, faces_alone).edges) == len(make(kind, dome).edges)


def test_a_report_asks_for_an_analysis_first(tmp_path):
    proposal = propose("scissors", ARCH, bays=4)
    with pytest.raises(InputError, match="Solve the model first"):
        write_report(proposal.model, proposal, tmp_path / "a.html")


def test_the_command_makes_from_a_cad_drawing_and_never_writes_over_it(tmp_path, capsys):
    drawing, model = str(tmp_path / "arch.dxf"), str(tmp_path / "arch.json")
    write_model(ARCH, drawing)
    assert main(["make", "scissors", drawing, "--bays", "6", "-o", model]) == 0
    printed = capsys.readouterr().out
    assert "Open: 12." in printed
    assert "left out" not in printed
    assert len(read_model(model).edges) == 24
    assert main(["make", "scissors", drawing, "-o", drawing]) == 2
    assert main(["parts", model, "--scale", "20", "-o", str(tmp_path / "parts.svg")]) == 0
