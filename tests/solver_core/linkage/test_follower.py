"""The reference is `deploy` at the same time, or the closed form of a knee or a parallelogram."""

import numpy as np
import pytest

from solver_core import InputError, deploy, generate
from solver_core.host import Follower, finish
from solver_core.solvers.driving import Drive
from tests.linkages import accordion, placed, scissors
from tests.structures import build, chain, lengths

JERKS = (5, 1, 7, 3, 0, 6, 2, 4)  # sevenths of the timeline


def knees(height, *drivers, **keys):
    """For each driver's (travel, during), two bars of 2.5 between a pin and a slide, which is pushed towards it."""
    half = np.sqrt(2.5**2 - height**2)
    rows = range(len(drivers))
    return build(
        [node for y in rows for node in ([0, y, 0], [half, y, height], [2 * half, y, 0])],
        [[3 * y + i, 3 * y + i + 1] for y in rows for i in (0, 1)],
        [3 * y for y in rows],
        planar="y",
        supports=[{"nodes": [3 * y + 2 for y in rows], "fix": ["z"]}],
        drivers=[
            {"node": 3 * y + 2, "direction": [-1, 0, 0], "travel": travel, "during": during}
            for y, (travel, during) in enumerate(drivers)
        ],
        **keys,
    )


def winch():
    nodes, cable = [[0, 0, 0], [4, 0, 0], [0, 0, 3]], [{"edges": [1], "kind": "cable"}]
    keys = {"loads": [{"nodes": [1], "force": [0, 0, -300]}], "drivers": [{"edge": 1, "length": 2}]}
    return build(nodes, chain(2), [0, 2], planar="y", members=cable, **keys)


def hanging_chain():
    nodes = [[0, 0, 0], [1, 0, -1], [2.5, 0, -1], [3.5, 0, 0]]
    keys = {"supports": [{"nodes": [3], "fix": ["z"]}], "drivers": [{"node": 3, "direction": [1, 0, 0], "travel": -1}]}
    return build(nodes, chain(3), [0], planar="y", weight=10, **keys)


def led_knee():
    driver = {"node": 2, "path": [[0, 0, 0], [1, 0, 1], [0, 0, 1]]}
    return build([[0, 0, 0], [1.5, 0, 2], [3, 0, 0]], chain(2), [0], planar="y", drivers=[driver])


def plain_bars():
    """Each scissor bar is three bars that are on one line but for rounding."""
    model = scissors(3)
    whole = model.edges.reshape(-1, 4)[:, [0, 3]]
    return placed(model.changed(edges=np.vstack([model.edges, whole]), members=[]), 33, decimals=3)


LINKAGES = {
    "jacks": lambda: generate("scissor_vault", bays=4, arches=2),
    "pushed, in one plane": lambda: placed(scissors(), 33, (101.3, -47.1, 5.2)),
    "a crease, from flat": lambda: generate("miura_ori", bays=4),
    "marked folds, from flat": lambda: accordion("valley")[0],
    "a marked knee": lambda: knees(0.0, (2, [0, 1]), weight=10, branches=[{"nodes": [1], "direction": [0, 0, 1]}]),
    "one after the other": lambda: knees(2.0, (1, [0, 1]), (-1, [1, 3])),
    "a path": led_knee,
    "rounded": lambda: placed(generate("hoberman_ring", sectors=8), 33, decimals=3),
    "rounded, of plain bars": plain_bars,
    "on a cable": winch,
    "left to gravity": hanging_chain,
}


def pose(follower, share, alone=()):
    finish(follower.move(share, alone))
    return follower.positions


def codes(follower):
    return [note.code for note in follower.notes]


@pytest.mark.parametrize("name", LINKAGES)
def test_poses_are_those_of_deploy_however_the_hand_jerks(name):
    model = LINKAGES[name]()
    result = deploy(model, steps=7)
    follower = Follower(model)
    for step in JERKS:
        assert pose(follower, step / 7) == pytest.approx(result.states[step].positions, abs=1e-5 * model.size)
    finish(follower.explore())
    of_the_motion = {"trued", "uncontrolled", "planar", "branch", "locked"}
    assert of_the_motion & set(codes(follower)) == of_the_motion & {note.code for note in result.notes}


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("share", [1e-5, 1e-3])
def test_the_first_touch_leaves_a_straight_start_the_marked_way(way, share):
    follower = Follower(knees(0.0, (2, [0, 1]), branches=[{"nodes": [1], "direction": [0, 0, way]}]))
    assert pose(follower, share)[1, 2] == pytest.approx(way * np.sqrt(2.5**2 - (2.5 - share) ** 2), abs=2e-5)


def test_parallelogram_stays_one_back_and_forth_through_its_singular_position():
    driver = {"node": 1, "direction": [-0.3, -1, 0], "travel": 1.5}
    follower = Follower(
        build([[0, 0, 0], [0, 1, 0], [3, 1, 0], [3, 0, 0]], chain(3), [0, 3], planar="z", drivers=[driver])
    )
    for share in (1.0, 0.0, *np.random.default_rng(0).uniform(size=200)):
        points = pose(follower, share)
        assert points[2] - points[1] == pytest.approx([3, 0, 0], abs=1e-3)


def test_it_stops_at_a_lock_says_so_and_comes_back():
    model = knees(2.0, (-4, [0, 1]))
    follower = Follower(model)
    assert pose(follower, 1.0)[2, 0] == pytest.approx(5, abs=1e-4)
    assert follower.share == pytest.approx(0.5, abs=1e-4)
    assert (follower.notes[0].code, follower.notes[0].edges) == ("locked", (0, 1))
    assert "50.0%" in follower.notes[0].text
    assert pose(follower, 0.499)[1] == pytest.approx([2.498, 0, np.sqrt(2.5**2 - 2.498**2)])


def test_one_driver_goes_alone_from_the_present_pose_both_ways():
    follower = Follower(knees(2.0, (2, [0, 1]), (-4, [0, 1])))
    pose(follower, 0.25)
    for share in (1.0, 0.1, 0.6):
        points = pose(follower, share, [0])
        assert points[[2, 5], 0] == pytest.approx([3 - 2 * share, 4])
        assert points[1, 2] == pytest.approx(np.sqrt(2.5**2 - (1.5 - share) ** 2))
    assert codes(follower) == []
    assert pose(follower, 1.0, [1])[[2, 5], 0] == pytest.approx([1.8, 5], abs=1e-4)
    assert follower.shares == pytest.approx([0.6, 0.5], abs=1e-4)
    assert "Alone, this driver locks at 50.0%" in follower.notes[0].text
    assert pose(follower, 0.1, [1])[4] == pytest.approx([1.7, 1, np.sqrt(2.5**2 - 1.7**2)], abs=1e-4)
    assert pose(follower, 0.25)[[2, 5], 0] == pytest.approx([2.5, 4])


def test_marked_folds_go_on_from_the_middle_of_their_motion():
    model = accordion()[0]
    follower = Follower(model)
    pose(follower, 0.5)
    for share in (0.9, 0.05, 0.2):
        points = pose(follower, share, [0, 1])
        assert points[16, 0] == pytest.approx(8 - 3 * share)
        assert lengths(points, model.edges) == pytest.approx(model.lengths)
        assert (points[2::4, 2] > 0.1).all()


def test_collapse_is_said():
    model = hanging_chain()
    follower = Follower(model.changed(nodes=model.nodes * [1, 1, -1] + [[0, 0, 0], [0.1, 0, 0], [0, 0, 0], [0, 0, 0]]))
    assert (pose(follower, 1.0)[1:3, 2] < 0).all()
    assert codes(follower)[0] == "collapse"


def test_dropped_steps_and_going_back_cost_the_drive_nothing(monkeypatch):
    model = scissors()
    steps = []
    step = Drive._step
    monkeypatch.setattr(Drive, "_step", lambda *arguments: steps.append(arguments[2]) or step(*arguments))
    finish(Follower(model).explore())
    undisturbed = steps.copy()
    steps.clear()
    follower = Follower(model)
    for share in (0.9, 0.3, 1.0, 0.8):
        moving = follower.move(share)
        next(moving, None)
        moving.close()
    for step_of_seven in JERKS:
        assert lengths(pose(follower, step_of_seven / 7), model.edges) == pytest.approx(model.lengths)
    assert steps == undisturbed


def test_what_deploy_refuses_is_refused():
    with pytest.raises(InputError, match="Nothing drives"):
        Follower(generate("saddle_net"))
    with pytest.raises(InputError) as refusal:
        Follower(scissors(centres=False))
    assert refusal.value.note.code == "no_pivot"
