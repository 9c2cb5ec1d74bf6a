"""A membrane's own seams are the edges that have Blender's Mark Seam."""

import bpy
import numpy as np

from solver_core.host import Indices, pair_keys

from . import marks, structure
from .attributes import gather


def marked(mesh: bpy.types.Mesh) -> Indices:
    """The ends of the seams on faces of fabric. Any others are there for a texture."""
    is_seam = gather(mesh.edges, "use_seam", np.bool_)
    if not is_seam.any():
        return np.zeros((0, 2), np.int64)
    is_fabric = np.zeros(len(mesh.polygons), bool)
    for _, record in marks.read(mesh, "membranes"):
        is_fabric[marks.places(record, "FACE")] = True
    corners = np.repeat(is_fabric, gather(mesh.polygons, "loop_total", np.int32))
    edges = np.unique(gather(mesh.loops, "edge_index", np.int32)[corners])
    return structure.edges_of(mesh)[edges[is_seam[edges]]].astype(np.int64)


def mark(mesh: bpy.types.Mesh, seams: Indices) -> None:
    """Mark the edges between these pairs of vertices, and no others."""
    if len(seams):
        mesh.edges.foreach_set("use_seam", np.isin(pair_keys(*structure.edges_of(mesh).T), pair_keys(*seams.T)))
