"""Drawing in the viewport: the active structure's marks, the values at the selection, and the result's plot."""

import json
from dataclasses import dataclass, field

import bpy
import numpy as np

from solver_core.host import Floats, Indices, wording

from ..scene import drag, playback, records, structure
from ..scene.attributes import gather
from . import handles, plot
from .glyphs import Marks, lines_of, reactions_at
from .painting import SHADE, Strokes, write


@dataclass
class _Kept:
    """What was read and built for the last drawing."""

    marks: Marks | None = None
    overlays: set[str] | None = None
    is_stale: bool = False
    frame: int | None = None  # that the strokes were built for
    strokes: list[Strokes] = field(default_factory=list)

    def marks_of(self, obj: bpy.types.Object) -> Marks | None:
        return self.marks if self.marks and self.marks.mesh == obj.data.session_uid else None


_KEPT = _Kept()
_handlers: list[object] = []


def invalidate() -> None:
    """The scene has changed, so what was read and built is to be made again."""
    _KEPT.is_stale = True


def remember(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """Read the marks. The object must be in Object Mode."""
    if not bpy.app.background:
        _KEPT.marks = Marks.of(obj, scene, "AXES" in _shown())
        _KEPT.frame = None


def _shown() -> set[str]:
    manager = bpy.context.window_manager
    return set(manager.pantaform.overlays)


def _structure(context: bpy.types.Context) -> bpy.types.Object | None:
    obj = context.object
    is_ours = (
        obj
        and obj.type == "MESH"
        and obj.data.pantaform.version
        and obj.visible_get()
        and context.space_data.overlay.show_overlays
    )
    return obj if is_ours else None


def _played(obj: bpy.types.Object) -> bpy.types.PropertyGroup | None:
    """The result that is to be seen."""
    return None if drag.is_on(obj) else records.shown(obj.data)


def _draw_marks() -> None:
    """The lines are built again only when the scene or the frame has changed."""
    context = bpy.context
    if (obj := _structure(context)) is None:
        return
    is_stale = _KEPT.is_stale or _KEPT.marks_of(obj) is None or _KEPT.overlays != _shown()
    _KEPT.is_stale = False
    _KEPT.overlays = _shown()
    if is_stale and obj.mode == "OBJECT":
        remember(obj, context.scene)
    found = _KEPT.marks_of(obj)
    if found is None or not len(found.edges):
        return
    if is_stale or _KEPT.frame != context.scene.frame_current:
        _KEPT.frame = context.scene.frame_current
        _KEPT.strokes = _strokes(context, obj, found)
    for item in _KEPT.strokes:
        item.paint()


def _strokes(context: bpy.types.Context, obj: bpy.types.Object, found: Marks) -> list[Strokes]:
    points = _standing(context, obj, found)
    if points is None:
        return []
    turn = np.array(obj.matrix_world.to_3x3().normalized())
    reactions = reactions_at(_played(obj), context.scene.frame_current_final)
    lines = lines_of(found, structure.transformed(points, obj.matrix_world), turn, _shown(), reactions)
    return [Strokes(colour, part) for colour, part in lines if part.size]


def _standing(context: bpy.types.Context, obj: bpy.types.Object, found: Marks) -> Floats | None:
    """The vertices as they are shown, or None while an edit has changed their number."""
    if obj.mode == "EDIT":
        import bmesh

        vertices = bmesh.from_edit_mesh(obj.data).verts
        return np.array([vertex.co[:] for vertex in vertices]) if len(vertices) == len(found.points) else None
    if drag.is_on(obj):
        return drag.current().points
    played = obj.evaluated_get(context.evaluated_depsgraph_get()).data.vertices
    return gather(played, "co", np.float32, 3) if len(played) == len(found.points) else found.points


def value_text(obj: bpy.types.Object, scene: bpy.types.Scene, members: Indices, is_edge: bool, index: int) -> str:
    """What the shown result has at a vertex or an edge, at the present frame."""
    mesh = obj.data
    record = records.shown(mesh)
    axial = records.get(record, "axial")
    is_whole = axial is not None and axial.shape == (len(records.keys_of(mesh, record)), len(members))
    if not is_whole or len(np.asarray(records.get(record, "reactions"))) != len(mesh.vertices):
        return ""
    frame = scene.frame_current_final
    if is_edge:
        return _member_text(record, frame, np.flatnonzero(members == index))
    poses = np.array([key.data[index].co for key in records.keys_of(mesh, record)])
    moved = playback.pose_weights(record, frame) @ (poses - mesh.shape_keys.reference_key.data[index].co)
    exaggeration = float(np.asarray(records.get(record, "exaggeration"))[0])
    distance = np.linalg.norm(structure.Placement.of(obj, scene).linear @ moved) / exaggeration
    text = f"moves {wording.length(float(distance))}"
    reactions = reactions_at(record, frame)
    if reactions is not None and reactions[index].any():
        text += "; reaction " + ", ".join(map(wording.force, reactions[index].tolist()))
    return text


def _member_text(record: bpy.types.PropertyGroup, frame: float, place: Indices) -> str:
    axial = playback.at_frame(record, "axial", frame)
    used = playback.at_frame(record, "utilisation", frame)
    if axial is None or not len(place):
        return ""
    text = wording.force(float(axial[place[0]]))
    if used is None:
        return text
    return f"{text}, utilisation unknown" if np.isnan(used[place[0]]) else f"{text}, {used[place[0]]:.0%} used"


def _draw_values(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    import bmesh
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    editable = bmesh.from_edit_mesh(obj.data)
    found = _KEPT.marks_of(obj)
    active = editable.select_history.active
    if (
        found is None
        or len(editable.verts) != len(found.points)
        or not isinstance(active, bmesh.types.BMVert | bmesh.types.BMEdge)
    ):
        return
    is_edge = isinstance(active, bmesh.types.BMEdge)
    point = (active.verts[0].co + active.verts[1].co) / 2 if is_edge else active.co  # type: ignore[union-attr]
    if (place := location_3d_to_region_2d(context.region, context.region_data, obj.matrix_world @ point)) is not None:
        text = value_text(obj, context.scene, found.members, is_edge, active.index)
        corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * [6.3 * len(text) + 8 * bool(text), 20]
        Strokes(SHADE, corners + np.array([place.x + 6, place.y + 4]), "TRI_STRIP").paint()
        write(text, place.x + 10, place.y + 10)


def _draw_on_screen() -> None:
    import gpu

    context = bpy.context
    if (obj := _structure(context)) is None or (record := _played(obj)) is None:
        return
    gpu.state.blend_set("ALPHA")
    if obj.mode == "EDIT" and "VALUES" in _shown():
        _draw_values(context, obj)
    if obj.mode == "OBJECT" and "PLOT" in _shown() and (plots := json.loads(record["plots"])):
        plot.draw(context, record, next(iter(plots.values())))
    gpu.state.blend_set("NONE")


def attach() -> None:
    if not bpy.app.background:  # There is nothing to draw on, and `bpy` crashes if it exits with a handler in place.
        painters = ((_draw_marks, "POST_VIEW"), (handles.paint, "POST_VIEW"), (_draw_on_screen, "POST_PIXEL"))
        _handlers[:] = [
            bpy.types.SpaceView3D.draw_handler_add(painter, (), "WINDOW", when) for painter, when in painters
        ]


def detach() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
