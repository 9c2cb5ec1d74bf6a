"""A camera, a sun, a ground and people around the whole motion of some structures."""

from collections.abc import Sequence

import bpy
import numpy as np

from solver_core.host import Floats, Vectors

from ..scene import records, structure
from ..scene.attributes import gather
from . import cameras, finishes, legend, looks, people, props
from .cameras import Subject
from .members_object import display_of, panels_of, parts_of

GROUND = "pantaform_ground"  # on the members: the level of the ground that they stand on, in the world
_VIEW = "pantaform_view"
_MOST_POINTS = 40_000


def set_stage(scene: bpy.types.Scene, structures: Sequence[bpy.types.Object], view: str, with_people: bool) -> None:
    """Make or move our objects. With no `view` the scene's camera stays as it is, and AUTO is the look's best."""
    look = looks.look_of(scene)
    subject = subject_of(scene, structures)
    wanted = view if view not in ("", "AUTO") else cameras.best_view(subject, look)
    places = people.places_around(subject, wanted) if with_people and look != "OWN" else np.zeros((0, 3))
    _set_people(scene, subject, places)
    bearing = subject.bearing(wanted)
    if view:
        scene.camera = props.placed(scene, "Camera", bpy.data.cameras.new)
        heads = places + np.array([0, 0, people.HEIGHT * subject.metre])
        extra = np.vstack([places, heads, _footing_points(structures, subject.ground, wanted)])
        cameras.aim(scene.camera, subject, wanted, _aspect(scene), extra)
    elif scene.camera is not None:
        bearing = float(np.arctan2(*(np.array(scene.camera.matrix_world.translation) - subject.centre)[1::-1]))
    if look != "OWN":
        sun = props.placed(scene, "Sun", lambda name: bpy.data.lights.new(name, "SUN"))
        looks.aim_sun(sun, look, bearing)
        _set_ground(scene, subject, look)
    for role in ("Sun", "Ground"):
        props.show(props.found(scene, role), look != "OWN")


def keep_view(scene: bpy.types.Scene, view: str) -> None:
    """The view that was last asked for serves for the next look too."""
    scene[_VIEW] = view


def kept_view(scene: bpy.types.Scene) -> str:
    return str(scene.get(_VIEW, "AUTO"))


def has_own_camera(scene: bpy.types.Scene) -> bool:
    """Whether the scene's camera is neither ours nor that of the start-up file, untouched."""
    camera = scene.camera
    if camera is None or camera == props.found(scene, "Camera"):
        return False
    return not np.allclose(camera.location, (7.359, -6.926, 4.958), atol=1e-3)


def follow_ground(scene: bpy.types.Scene) -> None:
    """Keep the ground under the structures when a new result reaches lower or less low, and suited to its colours."""
    levels = [obj[GROUND] for obj in scene.objects if GROUND in obj and not obj.hide_render and obj.data.vertices]
    for role in ("Ground", "People") if levels else ():
        if obj := props.found(scene, role):
            obj.location.z = min(levels)
    if looks.look_of(scene) == "WHITE" and (ground := props.found(scene, "Ground")):
        _paint(ground, scene, "WHITE")


def subject_of(scene: bpy.types.Scene, structures: Sequence[bpy.types.Object]) -> Subject:
    poses = [_poses(obj) for obj in structures]
    points = np.vstack([pose for own in poses for pose in own])
    if len(points) > _MOST_POINTS:
        points = np.vstack([_thinned(points), points[points.argmin(axis=0)], points[points.argmax(axis=0)]])
    levels = [shown[GROUND] for shown in map(display_of, structures) if shown and GROUND in shown]
    ground = min(levels, default=points[:, 2].min() - 0.004 * np.ptp(points, axis=0).max())
    along = structures[0].matrix_world.col[0]
    last = np.vstack([own[-1] for own in poses])
    return Subject(points, last, float(ground), 1 / structure.metres_per_unit(scene), np.arctan2(along.y, along.x))


def _thinned(points: Vectors) -> Vectors:
    return points[np.random.default_rng(0).choice(len(points), _MOST_POINTS, replace=False)]


def _poses(obj: bpy.types.Object) -> list[Vectors]:
    """The vertices of every pose that plays, in the world, after the points along curved members."""
    mesh = obj.data
    record = records.shown(mesh)
    keys = records.keys_of(mesh, record) if record else []
    local = [gather(key.points, "co", np.float32, 3) for key in keys] or [structure.drawn_coordinates(mesh)]
    if (curves := records.get(record, "curves")) is not None:
        local.insert(0, curves.reshape(-1, 3))
    return [structure.transformed(pose if len(pose) else np.zeros((1, 3)), obj.matrix_world) for pose in local]


def _footing_points(structures: Sequence[bpy.types.Object], ground: float, view: str) -> Floats:
    """The ends of the footings' rods, the corners of labels, and from above, a pattern's flat panels."""
    bpy.context.view_layer.update()
    is_above = view in ("AERIAL", "PLAN")
    footings = [part for obj in structures for part in parts_of(obj)[1:] if is_above or part != panels_of(obj)]
    ends = []
    for part in footings:
        points = gather(part.data.vertices, "co", np.float32, 3)
        ends.append(structure.transformed(points[structure.edges_of(part.data).ravel()], part.matrix_world))
    labels = [child for obj in structures for child in obj.children if child.type == "FONT"]
    ends += [structure.transformed(np.array(label.bound_box), label.matrix_world) for label in labels]
    return np.maximum(np.vstack([np.zeros((0, 3)), *ends]), [-np.inf, -np.inf, ground])


def _aspect(scene: bpy.types.Scene) -> float:
    render = scene.render
    return render.resolution_x * render.pixel_aspect_x / (render.resolution_y * render.pixel_aspect_y)


def _set_people(scene: bpy.types.Scene, subject: Subject, places: Vectors) -> None:
    props.remove(filter(None, [props.found(scene, "People")]))
    if len(places):
        mesh = people.mesh_of(places, subject.metre, "Pantaform People")
        for finish in finishes.CLOTHES:
            mesh.materials.append(finishes.Palette(looks.look_of(scene)).of(finish))
        figures = np.arange(len(mesh.polygons), dtype=np.int32) * len(places) // len(mesh.polygons)
        mesh.polygons.foreach_set("material_index", figures % len(finishes.CLOTHES))
        props.add(scene, "People", mesh).location.z = subject.ground


def _set_ground(scene: bpy.types.Scene, subject: Subject, look: str) -> None:
    ground = props.placed(scene, "Ground", _ground)
    ground.location = (*subject.centre[:2], subject.ground)
    ground.rotation_euler.z = subject.front
    ground.scale = (looks.REACH * subject.size,) * 3
    ground.hide_select = True
    ground[looks.METRES] = looks.REACH * subject.size / subject.metre
    _paint(ground, scene, look)


def _paint(ground: bpy.types.Object, scene: bpy.types.Scene, look: str) -> None:
    """A material of the user's stays."""
    materials = ground.data.materials
    if not materials:
        materials.append(None)
    if materials[0] is None or materials[0].name.startswith("Pantaform "):
        materials[0] = looks.ground_material(look, legend.is_wanted(scene))


def _ground(name: str) -> bpy.types.Mesh:
    """A square with a skirt, whose far side shows in an elevation as the earth under the ground line."""
    corners = [(x, y, z) for z in (0, -0.1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    skirt = [(side, side + 4, (side + 1) % 4 + 4, (side + 1) % 4) for side in range(4)]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(corners, [], [(0, 1, 2, 3), *skirt])
    mesh.materials.append(None)
    mesh.materials.append(finishes.surface("wash"))
    mesh.polygons.foreach_set("material_index", [0, 1, 1, 1, 1])
    return mesh
