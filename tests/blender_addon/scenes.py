"""Drawing, selecting and measuring in real Blender."""

import bpy
import numpy as np

from blender_addon.scene import records
from blender_addon.scene.to_model import read_model
from tests.structures import Grid

ops = bpy.ops.pantaform


def draw(nodes, edges=(), faces=(), name="Structure"):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(*([np.asarray(row).tolist() for row in part] for part in (nodes, edges, faces)))
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    obj.select_set(True)
    return obj


def choose(obj, nodes):
    """Select vertices, and the edges and faces among them."""
    chosen = {int(node) for node in nodes}
    for vertex in obj.data.vertices:
        vertex.select = vertex.index in chosen
    for item in (*obj.data.edges, *obj.data.polygons):
        item.select = set(item.vertices) <= chosen


def selection(obj):
    return [vertex.index for vertex in obj.data.vertices if vertex.select]


def pinned(nodes, edges, pins, faces=()):
    obj = draw(nodes, edges, faces)
    choose(obj, pins)
    ops.pin()
    return obj


def vault(n=7):
    grid = Grid(n, height=lambda x, y: 4 - 0.04 * x**2)
    return pinned(grid.nodes, grid.edges, grid.index[[0, -1]].ravel(), grid.faces)


def model_of(obj):
    bpy.context.view_layer.update()
    return read_model(obj, bpy.context.scene)


def evaluated(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def shape_at(obj, frame=None):
    """World positions as Blender plays them; by default at the last frame."""
    scene = bpy.context.scene
    frame = scene.frame_end if frame is None else frame
    scene.frame_set(int(frame), subframe=frame % 1)
    matrix = np.array(obj.matrix_world)
    return np.array([vertex.co for vertex in evaluated(obj).vertices]) @ matrix[:3, :3].T + matrix[:3, 3]


def all_frames(obj, step=0.5):
    scene = bpy.context.scene
    return [shape_at(obj, frame) for frame in np.arange(scene.frame_start, scene.frame_end + step / 2, step)]


def edges_of(obj):
    return np.array([edge.vertices for edge in obj.data.edges])


def values(mesh, name):
    return np.array([item.vector if hasattr(item, "vector") else item.value for item in mesh.attributes[name].data])


def key_names(obj):
    return [key.name for key in obj.data.shape_keys.key_blocks] if obj.data.shape_keys else []


def choose_edges(obj, edges):
    choose(obj, edges_of(obj)[list(edges)].ravel())
    for edge in obj.data.edges:
        edge.select = edge.index in edges


def everything(obj):
    """What passing or cancelled work must leave as it is."""
    bpy.context.view_layer.update()
    keys = obj.data.shape_keys.key_blocks if obj.data.shape_keys else ()
    return (
        [sorted(data.keys()) for data in (bpy.data.objects, bpy.data.meshes, bpy.data.node_groups, obj)],
        [(item.display_type, item.hide_get(), item.hide_render) for item in bpy.data.objects],
        [(key.name, key.value, key.mute, [point.co[:] for point in key.data]) for key in keys],
        [vertex.co[:] for vertex in obj.data.vertices],
        records.fingerprint(obj, bpy.context.scene),
    )


def findings(obj):
    return records.findings(obj.data)
