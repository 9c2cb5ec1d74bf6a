"""The handles that a linkage is dragged by, and the lines that they run on."""

import bpy
import numpy as np

from solver_core.host import Floats, Scalars, Vectors, dot, norms

from ..scene import drag, preview, structure
from .painting import Strokes

_FREE = (1.0, 0.4, 0.8)
_LOCKED = (1.0, 0.1, 0.05)
_MEMBER = (0.9, 0.9, 0.9, 1.0)
_LEVEL = 0.5  # pixels. A line that leads no further from the mouse than this is still followed.


def go_alone(context: bpy.types.Context) -> bool:
    """Whether each driver is moved by itself."""
    return context.window_manager.pantaform.one_at_a_time and len(drag.current().groups) > 1


def in_world(local: Vectors) -> Vectors:
    """Points of the dragged structure's mesh."""
    return structure.transformed(local, preview.child().parent.matrix_world)


def on_screen(context: bpy.types.Context, local: Vectors) -> Floats:
    """In the region's pixels. What lies behind the eye is far off the screen."""
    matrix = np.array(context.region_data.perspective_matrix)
    seen = in_world(local) @ matrix[:, :3].T + matrix[:, 3]
    return (1 + seen[..., :2] / np.maximum(seen[..., 3:], 1e-9)) * [context.region.width, context.region.height] / 2


def share_nearest(shares: Scalars, line: Floats, share: float, mouse: Floats) -> float:
    """Slide along a line from a share, for as long as that leads towards the mouse. It never leaps across a loop."""
    if len(shares) < 2:
        return share
    pieces = np.diff(line, axis=0)
    squares = dot(pieces, pieces)
    parts = (dot(mouse - line[:-1], pieces) / np.maximum(squares, 1e-30)).clip(0, 1)
    distances = norms(line[:-1] + parts[:, None] * pieces - mouse)
    nearest = np.where(squares > 1e-12, shares[:-1] + parts * np.diff(shares), np.clip(share, shares[:-1], shares[1:]))
    best = here = int(np.clip(np.searchsorted(shares, share, side="right") - 1, 0, len(pieces) - 1))
    for onward in (range(here + 1, len(pieces)), range(here - 1, -1, -1)):
        least = distances[here]
        for piece in onward:
            if distances[piece] > least + _LEVEL:
                break
            least = min(least, distances[piece])
            if distances[piece] < distances[best] - 1e-6:
                best = piece
    return float(nearest[best])


def paint() -> None:
    """The members, where each handle can go, and at a lock, the members in the way."""
    import gpu

    state = drag.current()
    child = preview.child()
    if state is None or child is None:
        return
    members = in_world(state.points)[state.model.edges]
    gpu.state.blend_set("ALPHA")
    if not child.modifiers:
        gpu.state.depth_test_set("LESS_EQUAL")
        Strokes(_MEMBER, members, width=2).paint()
        gpu.state.depth_test_set("NONE")
    paths = in_world(state.path_of([state.handles[state.group]] if state.alone else state.handles)[1])
    if len(paths) > 1 and bool(state.alone) == go_alone(bpy.context):
        Strokes((*_FREE, 0.8), np.stack([paths[:-1], paths[1:]], axis=2), width=2.5).paint()
    if (lock := state.follower.lock) and lock.edges:
        Strokes((*_LOCKED, 1.0), members[list(lock.edges)], width=3).paint()
    gpu.state.blend_set("NONE")


class PANTAFORM_GGT_handles(bpy.types.GizmoGroup):
    bl_idname = "PANTAFORM_GGT_handles"
    bl_label = "Pantaform Handles"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"PERSISTENT", "SCALE", "SHOW_MODAL_ALL"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return drag.current() is not None and preview.child() is not None

    def setup(self, context: bpy.types.Context) -> None:
        """The handles are made as they are drawn, since their number changes."""

    def draw_prepare(self, context: bpy.types.Context) -> None:
        state = drag.current()
        for number in range(len(self.gizmos), len(state.handles)):
            self._add(drag.TOGETHER + number)
        places = on_screen(context, state.points[state.handles])
        for group, gizmo in enumerate(self.gizmos, drag.TOGETHER):
            gizmo.hide = group >= len(state.groups) or (group == drag.TOGETHER and go_alone(context))
            if not gizmo.hide:
                gizmo.matrix_basis.translation = (*places[group], 0)
                gizmo.color = gizmo.color_highlight = _LOCKED if state.follower.lock else _FREE

    def _add(self, group: int) -> None:
        gizmo = self.gizmos.new("GIZMO_GT_button_2d")
        gizmo.icon = "VIEW_PAN"
        gizmo.draw_options = {"BACKDROP", "OUTLINE"}
        gizmo.scale_basis = 14
        gizmo.alpha = 0.7
        gizmo.alpha_highlight = 1.0
        gizmo.use_draw_modal = True
        gizmo.target_set_operator("pantaform.pull").driver = group
