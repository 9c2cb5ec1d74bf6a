"""Dragging a linkage's drivers: a preview that follows a slider or a handle, a slice of work at a time."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import bpy
import numpy as np

from solver_core import InputError, Model, Note, Progress
from solver_core.host import Indices, Scalars, Steps, Vectors, norms, note

from ..options import OPTIONS, option_value
from ..present.posing import Posing
from . import edits, preview, records, structure
from .session import SESSION
from .to_model import driver_marks, read_model

if TYPE_CHECKING:
    from solver_core.host import Follower

TOGETHER = -1  # in the place of a group: all drivers, along their timeline
# Seconds of work between two looks at the window. It is more where the window is slow to draw.
_SLICE = 0.03
_LONGEST_SLICE = 0.2


class Group(NamedTuple):
    """The drivers of one entry in the list, and the nodes that they move directly."""

    name: str
    drivers: range
    nodes: Indices


@dataclass
class Drag:
    """`share` and `group` are what is asked for. The follower may be on its way there, or have stopped short."""

    model: Model
    placement: structure.Placement
    follower: "Follower"
    groups: list[Group]
    handles: list[int]  # a node for each group, and last, for `TOGETHER`, the one that travels furthest
    signature: object
    share: float = 0.0
    group: int = TOGETHER
    timeline_share: float = 0.0
    is_held: bool = False  # by a handle
    progress: Progress | None = None  # while it lags behind
    notes: list[Note] = field(default_factory=list)
    work: Steps[None] | None = None
    posing: Posing | None = None
    look: object = None
    shown: Vectors | None = None
    paused_at: float = 0.0

    @property
    def points(self) -> Vectors:
        """The pose, in the mesh's own coordinates."""
        return self.placement.to_local(self.follower.positions)

    @property
    def is_on_its_path(self) -> bool:
        """Whether the follower has taken up the drivers that are asked for."""
        return self.follower.alone == self.alone

    @property
    def alone(self) -> tuple[int, ...]:
        return () if self.group == TOGETHER else tuple(self.groups[self.group].drivers)

    def share_of(self, group: int) -> float:
        """What a slider shows."""
        if group == self.group:
            return self.share if self.progress else self.follower.share
        return self.timeline_share if group == TOGETHER else float(self.follower.shares[self.groups[group].drivers[0]])

    def path_of(self, nodes: list[int]) -> tuple[Scalars, Vectors]:
        """The shares that are known, and where some nodes are at each, in the mesh's own coordinates."""
        shares, poses = self.follower.path
        return shares, self.placement.to_local(poses[:, nodes])


def current() -> Drag | None:
    return preview.state_of(Drag)


def is_on(obj: bpy.types.Object) -> bool:
    return preview.is_on(obj, Drag)


def start(obj: bpy.types.Object, scene: bpy.types.Scene, earlier: Drag | None = None) -> None:
    """The object must be in Object Mode. What an `earlier` drag found is kept, if the model is still the same."""
    preview.stop()
    edits.follow(obj, scene)
    drag = earlier if earlier and earlier.signature == _signature(obj, scene) else _read(obj, scene)
    drag.posing = Posing(obj, scene, drag.model)
    drag.look = _look(obj)
    drag.shown = None
    drag.posing.dress(preview.start(obj, drag.posing.new_mesh(f"{obj.name} Dragged"), "BOUNDS", drag))
    sliders = bpy.context.window_manager.pantaform.sliders
    if drag is not earlier:
        sliders.clear()
        for group in range(TOGETHER, len(drag.groups)):
            sliders.add().group = group
        drag.share = earlier.share_of(TOGETHER) if earlier else 0.0
    drag.work = _steps(drag)
    _work(drag, _SLICE, until_there=True)
    _wake()


@contextmanager
def paused(obj: bpy.types.Object, scene: bpy.types.Scene) -> Iterator[None]:
    """Change the object as if it were not being dragged."""
    drag = current() if is_on(obj) else None
    if drag:
        preview.stop()
    try:
        yield
    finally:
        if drag:
            with _told(obj.data):
                start(obj, scene, drag)


def aim(share: float, group: int = TOGETHER, wait: bool = False) -> None:
    """Move towards a share of the timeline, or of one group's travel. A timer does what a slice leaves undone."""
    drag = current()
    if drag is None or (not wait and (share, group) == (drag.share, drag.group)):
        return
    drag.share = share
    drag.group = group
    drag.work = _steps(drag)
    if wait:
        _work(drag, np.inf)
    elif (obj := _structure()) is not None:
        with _told(obj.data):
            _work(drag, _SLICE, until_there=True)
    _wake()


def follow(updated: Iterable[bpy.types.Object]) -> None:
    """Look at the structure again soon, if it has changed or is gone."""
    if current() and (any(map(is_on, updated)) or _structure() is None):
        _wake()


def tick() -> float | None:
    """The timer. Returns when to call it again."""
    drag = current()
    if drag is None:
        return None
    obj = _structure()
    if obj is None:
        preview.stop()
        return None
    if SESSION.progress:  # A solve has the floor.
        return 0.2
    scene = obj.users_scene[0]
    with _told(obj.data):
        if (drag.signature, drag.look) != (_signature(obj, scene), _look(obj)):
            start(obj, scene, drag)
        else:
            _work(drag, min(max(time.monotonic() - drag.paused_at, _SLICE), _LONGEST_SLICE))
    drag = current()
    return 0.001 if drag and drag.work else None


def _structure() -> bpy.types.Object | None:
    """None once it is deleted or being edited."""
    child = preview.child()
    return child.parent if child and child.parent.mode == "OBJECT" else None


def _wake() -> None:
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick)


@contextmanager
def _told(mesh: bpy.types.Mesh) -> Iterator[None]:
    """Outside an operator, a refusal goes to the panel."""
    try:
        yield
    except InputError as error:
        preview.stop()
        SESSION.remember(mesh, [error.note], failed=True)
        _redraw()


def _read(obj: bpy.types.Object, scene: bpy.types.Scene) -> Drag:
    from solver_core.host import Follower  # SciPy is slow to import.

    model = read_model(obj, scene, named=True)
    true_up = option_value(OPTIONS["true_up"], obj.data.pantaform.true_up, scene)
    follower = Follower(model, true_up)
    groups = [Group(name, drivers, follower.nodes_at(drivers)) for name, drivers in driver_marks(obj.data)]
    handles = _handles(groups, follower)
    return Drag(model, structure.Placement.of(obj, scene), follower, groups, handles, _signature(obj, scene))


def _handles(groups: list[Group], follower: "Follower") -> list[int]:
    """Of nodes that travel about equally far, always the first."""
    travels = norms(np.diff(follower.path[1], axis=0)).sum(axis=0)
    choices = [*(group.nodes for group in groups), np.arange(len(travels))]
    return [int(nodes[np.argmax(travels[nodes] >= 0.99 * travels[nodes].max())]) for nodes in choices]


def _signature(obj: bpy.types.Object, scene: bpy.types.Scene) -> object:
    return records.fingerprint(obj, scene), obj.data.pantaform.true_up


def _look(obj: bpy.types.Object) -> object:
    return obj.data.pantaform.cladding, obj.data.pantaform.thicken


def _steps(drag: Drag) -> Steps[None]:
    """Go where it is asked to, and then use the idle time to look ahead."""
    drag.progress = Progress(0.0, "Driving")
    for progress in drag.follower.move(drag.share, drag.alone):
        drag.progress = progress
        yield progress
    drag.progress = None
    if drag.group == TOGETHER:
        drag.timeline_share = drag.follower.share
    yield Progress(1.0, "There")
    yield from drag.follower.explore()


def _work(drag: Drag, seconds: float, until_there: bool = False) -> None:
    deadline = time.monotonic() + seconds
    try:
        while drag.work and time.monotonic() < deadline:
            if next(drag.work, None) is None:
                drag.work = None
            if until_there and drag.progress is None:
                break
    except Exception:
        preview.stop()
        raise
    _show(drag)
    drag.paused_at = time.monotonic()


def _show(drag: Drag) -> None:
    child = preview.child()
    follower = drag.follower
    if child is None or drag.posing is None:
        return
    if follower.positions is not drag.shown:
        drag.shown = follower.positions
        shift = drag.placement.shift
        drag.posing.show(child.data, [points - shift for points in follower.trail], follower.positions - shift)
    if not (drag.is_held or follower.alone):
        drag.handles = _handles(drag.groups, follower)
    notes = follower.notes
    if child.parent.data.pantaform.elastic:
        notes.append(note("left_out", "While it is dragged, the members do not give. Solve lets them."))
    if notes != drag.notes:
        drag.notes = notes
        SESSION.remember(child.parent.data, notes, failed=False)
    _redraw()


def _redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()
