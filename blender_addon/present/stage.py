"""A camera, a sun and a ground around a structure's whole motion."""

from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from solver_core.arrays import Vectors, largest

from ..scene import compat
from ..scene.attributes import gather
from .nodes import Tree

_NAME = "Pantaform Stage"
_VIEW = (0.5, -0.8, 0.3)  # from the structure towards the camera
_LENS, _SENSOR = 50.0, 36.0


def set_stage(scene: Any, obj: Any) -> None:
    """Make or move our camera, sun and ground. A world of the user's own is kept."""
    points = swept_points(obj)
    low, high = points.min(axis=0), points.max(axis=0)
    size = largest(high - low) or 1.0
    camera = _placed(scene, "Camera", lambda name: bpy.data.cameras.new(name))
    _frame(camera, points, scene.render.resolution_x / scene.render.resolution_y)
    camera.data.clip_start, camera.data.clip_end = size / 100, 300 * size
    scene.camera = camera
    sun = _placed(scene, "Sun", lambda name: bpy.data.lights.new(name, "SUN"))
    sun.data.energy, sun.data.angle = 3.0, np.radians(4)
    sun.rotation_euler = Vector((-0.35, -0.45, 1)).to_track_quat("Z", "Y").to_euler()
    ground = _placed(scene, "Ground", _ground)
    ground.location = (*((low + high) / 2)[:2], low[2] - 0.02 * size)
    ground.scale = (100 * size,) * 3
    if scene.world is None:
        scene.world = bpy.data.worlds.new(_NAME)
        tree = Tree(compat.node_tree_of(scene.world))
        sky = tree.node("ShaderNodeBackground", {"Color": (0.85, 0.9, 1, 1), "Strength": 0.9})
        tree.node("ShaderNodeOutputWorld", {"Surface": sky})


def swept_points(obj: Any) -> Vectors:
    """The vertices of every pose that plays, in the world."""
    mesh, matrix = obj.data, np.array(obj.matrix_world)
    poses = [key.points for key in mesh.shape_keys.key_blocks if not key.mute] if mesh.shape_keys else [mesh.vertices]
    local = np.vstack([gather(pose, "co", np.float32, 3) for pose in poses])
    local = local if len(local) else np.zeros((1, 3))
    return local @ matrix[:3, :3].T + matrix[:3, 3]


def _placed(scene: Any, role: str, make: Any) -> Any:
    """Our object of this role in the scene, made if need be."""
    found = next((obj for obj in scene.objects if obj.get("pantaform_role") == role), None)
    if found is None:
        found = bpy.data.objects.new(f"Pantaform {role}", make(f"Pantaform {role}"))
        found["pantaform_role"] = role
        collection = next((item for item in scene.collection.children if item.name.startswith(_NAME)), None)
        if collection is None:
            collection = bpy.data.collections.new(_NAME)
            scene.collection.children.link(collection)
        collection.objects.link(found)
    return found


def _frame(camera: Any, points: Vectors, aspect: float) -> None:
    """Stand as near as the points allow: each side of the view touches them, with a margin."""
    turn = Vector(_VIEW).to_track_quat("Z", "Y")
    axes = np.array(turn.to_matrix())
    seen = points @ axes
    slopes = 0.86 * _SENSOR / (2 * _LENS) * np.array([min(aspect, 1), min(1 / aspect, 1)])
    upper = (seen[:, :2] + slopes * seen[:, 2:]).max(axis=0)
    lower = (seen[:, :2] - slopes * seen[:, 2:]).min(axis=0)
    camera.location = axes @ [*((upper + lower) / 2), ((upper - lower) / (2 * slopes)).max()]
    camera.rotation_euler = turn.to_euler()
    camera.data.lens, camera.data.sensor_width = _LENS, _SENSOR


def _ground(name: str) -> Any:
    mesh, material = bpy.data.meshes.new(name), bpy.data.materials.new(name)
    mesh.from_pydata([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], [], [(0, 1, 2, 3)])
    tree = Tree(compat.node_tree_of(material))
    tree.node(
        "ShaderNodeOutputMaterial", {"Surface": tree.node("ShaderNodeBsdfDiffuse", {"Color": (0.8, 0.79, 0.76, 1)})}
    )
    mesh.materials.append(material)
    return mesh
