"""Esc closes a button's steps. Without a window no operator is modal, so the steps are closed by hand."""

import time
from itertools import count

import bpy
import pytest

from blender_addon.operators.stepping import work_for
from blender_addon.scene import solving
from solver_core import Progress
from tests.blender_addon.scenes import everything, ops


@pytest.mark.parametrize("was_solved", [False, True])
def test_a_solve_that_is_cancelled_at_any_step_changes_nothing(was_solved):
    ops.add_hoberman_ring(sectors=6)
    obj = bpy.context.object
    ops.show_members()
    if was_solved:
        ops.solve(steps=3)
    before = everything(obj)
    texts = []
    for steps in count(1, 7):
        solve = solving.Solve(solving.settings_of(obj) | {"steps": 2}, on_screen=True)
        running = solve.run()
        for _, progress in zip(range(steps), running, strict=False):
            texts.append(progress.text)
            if progress.text == "Putting it on the timeline":
                break
        running.close()
        assert everything(obj) == before
        assert not solve.has_changed_the_scene
        if texts[-1] == "Putting it on the timeline":
            break


def test_a_solve_knows_that_it_has_gone_over_to_a_stand_in():
    ops.add_saddle_net(bays=3)
    obj = bpy.context.object
    obj.modifiers.new("Subdivision", "SUBSURF")
    solve = solving.Solve(solving.settings_of(obj), on_screen=True)
    running = solve.run()
    next(running)
    running.close()
    assert solve.has_changed_the_scene


@pytest.mark.parametrize(("seconds", "taken"), [(0.01, 29), (0.2, 1), (0.9, 1)])
def test_a_slice_begins_no_step_that_would_outlast_it(seconds, taken, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])

    def steps():
        for number in count(1):
            clock[0] += seconds
            yield Progress(0.0, str(number))

    assert work_for(steps(), 0.295).text == str(taken)
