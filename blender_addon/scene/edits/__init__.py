"""Keeping the model what the user meant while the mesh is edited with Blender's own tools.

Blender copies and interpolates attributes without knowing what they mean. So a mesh keeps a snapshot of itself, and
`follow` works out what has become of each vertex and edge since, puts the model right, and notes what it had to guess.
"""

from collections.abc import Iterator

import bpy
import numpy as np

from solver_core import Note
from solver_core.host import Floats, note

from .. import structure
from . import changes, codes, directions, joining, members, on_edges, on_vertices, snapshot, totals
from .descent import Cause, Descent
from .lineage import Wire, trace
from .snapshot import Snapshot, Tags


def can_follow(obj: bpy.types.Object) -> bool:
    """Whether an object holds a model that may be changed now."""
    if obj.type != "MESH":
        return False
    mesh = obj.data
    version = mesh.pantaform.version
    if mesh.library or mesh.override_library or mesh.is_editmode or version > structure.STORED_VERSION:
        return False
    return bool(version or snapshot.tokens_in(mesh))


def follow(obj: bpy.types.Object, scene: bpy.types.Scene, cause: Cause = Cause.HAND) -> None:
    """Bring the model up to date with the mesh, and take a new snapshot. Where nothing has changed, this is quick."""
    matrix = np.array(obj.matrix_world, float)
    if not can_follow(obj) or np.linalg.cond(matrix[:3, :3]) > structure.FLATTENED:
        return
    mesh = obj.data
    linear = matrix[:3, :3] * structure.metres_per_unit(scene)
    scale = np.round(np.log(np.linalg.svd(linear, compute_uv=False)), 4) + 0.0
    has_moved = bool(snapshot.token_of(mesh)) and not np.array_equal(snapshot.matrix_of(mesh), matrix)
    if has_moved or not snapshot.is_current(mesh, scale):
        own = snapshot.read(mesh) if snapshot.token_of(mesh) else None
        if own and _has_same_elements(mesh, own):
            is_unturned = np.allclose(structure.turn_of(np.array(obj.matrix_basis)[:3, :3]), np.eye(3))
            changes.add(mesh, directions.follow_transform(mesh, own, matrix, has_moved and is_unturned))
        elif own or snapshot.tokens_in(mesh):
            changes.add(mesh, list(_follow_elements(mesh, own, matrix, linear, cause)), renumbered=True)
        snapshot.take(mesh, scale, totals.of_loads(mesh, linear))
        if mesh.pantaform.version != structure.STORED_VERSION:
            mesh.pantaform.version = structure.STORED_VERSION
    snapshot.keep_matrix(mesh, matrix)


def follow_move(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """As `follow`, for an object whose mesh has not changed. Moving and turning it then cost next to nothing."""
    if not can_follow(obj):
        return
    mesh = obj.data
    matrix = np.array(obj.matrix_world, float)
    if snapshot.token_of(mesh) and not snapshot.is_duplicate(mesh):
        earlier = snapshot.matrix_of(mesh)[:3, :3]
        snapshot.keep_matrix(mesh, matrix)
        if np.allclose(earlier.T @ earlier, matrix[:3, :3].T @ matrix[:3, :3], atol=1e-5 * np.sum(earlier**2)):
            return
    follow(obj, scene)


def _has_same_elements(mesh: bpy.types.Mesh, before: Snapshot) -> bool:
    tags = Tags.of(snapshot.token_of(mesh))
    return (
        np.array_equal(structure.edges_of(mesh), before.edges)
        and np.array_equal(tags.vertices.read(mesh), codes.of_vertices(len(before.points)))
        and np.array_equal(tags.edges.read(mesh), codes.of_edges(len(before.edges)))
    )


def _follow_elements(
    mesh: bpy.types.Mesh, own: Snapshot | None, matrix: Floats, linear: Floats, cause: Cause
) -> Iterator[Note]:
    descents = [_descent(mesh, mesh, own, np.eye(4), cause)] if own else []
    for token in sorted(set(snapshot.tokens_in(mesh)) - {snapshot.token_of(mesh)}):
        donor = next((other for other in bpy.data.meshes if snapshot.token_of(other) == token), None)
        if donor is None:
            text = "A mesh was joined into this one while Pantaform was off. Check its sections and load cases."
            yield note("joined", text)
            continue
        to_mesh = np.linalg.solve(matrix, snapshot.matrix_of(donor))
        descent = _descent(mesh, donor, snapshot.read(donor), to_mesh, cause)
        descent, notes = joining.take_over(descent, donor, matrix)
        descents.append(descent)
        yield from notes
    if not descents:
        return
    for descent in descents:
        yield from on_vertices.follow(descent)
        yield from on_edges.follow(descent)
    yield from members.follow(descents)
    for descent in descents:
        yield from directions.follow_copies(descent)
    before = {uid: total for descent in descents for uid, total in descent.before.totals.items()}
    yield from totals.notes(mesh, before, totals.of_loads(mesh, linear))


def _descent(mesh: bpy.types.Mesh, source: bpy.types.Mesh, before: Snapshot, to_mesh: Floats, cause: Cause) -> Descent:
    """What in a mesh descends from the snapshot of `source`, whose axes `to_mesh` takes into the mesh's."""
    tags = Tags.of(snapshot.token_of(source))
    old = Wire(structure.transformed(before.points, to_mesh), before.edges)
    new = Wire(structure.drawn_coordinates(mesh), structure.edges_of(mesh).astype(np.int64))
    faces_at = structure.faces_at_edges(mesh)
    lineage = trace(old, new, tags.vertices.read(mesh), tags.edges.read(mesh), faces_at)
    return Descent(mesh, before, lineage, faces_at, {mark.uid for mark in source.pantaform.marks}, cause)
