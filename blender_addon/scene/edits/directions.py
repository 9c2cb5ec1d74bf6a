"""Directions are kept in the object's axes. They are turned where an edit changes those axes, or turns a copy."""

import json
from collections.abc import Iterator

import bpy
import numpy as np

from solver_core import Note
from solver_core.host import Floats, Indices, Mask, Vectors, largest, norms, note

from .. import marks, records, structure
from ..attributes import OWN, gather
from . import snapshot
from .descent import Descent
from .snapshot import Snapshot

_ROUNDING = 1e-5
_RIGID = 1e-3


def follow_transform(mesh: bpy.types.Mesh, before: Snapshot, matrix: Floats, is_unturned: bool) -> Iterator[Note]:
    """After Apply or Set Origin nothing has moved on screen, so no direction or target may move either.

    A straight mesh that was turned about its own line keeps its points. Only that it `is_unturned` now shows the Apply.
    """
    points = structure.drawn_coordinates(mesh)
    if np.array_equal(points, before.points) and not is_unturned:
        return
    earlier = snapshot.matrix_of(mesh)
    old_world = structure.transformed(before.points, earlier)
    new_world = structure.transformed(points, matrix)
    if np.array_equal(earlier, matrix) or largest(new_world - old_world) > _ROUNDING * largest(old_world):
        turn = _best_turn(before.points - before.points.mean(axis=0), points - points.mean(axis=0))
        if turn is not None and _has_directions(mesh):
            text = "The whole mesh was turned, and the directions of its sections, slides and drivers were not."
            yield note("turned", f"{text} Set them again, or undo and turn the object.")
        return

    every_mark = {mark.uid for mark in mesh.pantaform.marks}
    change_axes(mesh, every_mark, np.ones(len(mesh.edges), bool), earlier, matrix)
    change = np.linalg.solve(matrix, earlier)
    records.transform(mesh, change)
    is_flipped = not np.array_equal(snapshot.first_face_of(mesh), before.first_face)
    if np.linalg.det(change) < 0 and not is_flipped and _has_sides(mesh):
        text = "Applying a negative scale turned the faces inside out, so pressures and folds now go the other way."
        yield note("turned", f"{text} Select all, and use Mesh > Normals > Flip.")


def change_axes(mesh: bpy.types.Mesh, uids: set[int], edges: Mask, earlier: Floats, matrix: Floats) -> None:
    """Keep some marks and edges as they are in the world, now that they are under another matrix."""
    turn = structure.turn_of(matrix[:3, :3]).T @ structure.turn_of(earlier[:3, :3])
    shift = (earlier - matrix)[:3, 3] * structure.metres_per_unit(bpy.context.scene)
    if largest(turn - np.eye(3)) > _ROUNDING and OWN["up"].exists(mesh):
        OWN["up"].write(mesh, OWN["up"].read(mesh)[edges] @ turn.T, edges)
    for mark in [mark for mark in mesh.pantaform.marks if mark.uid in uids]:
        for name in marks.TURNING if largest(turn - np.eye(3)) > _ROUNDING else ():
            _map_value(mesh, mark, name, turn, np.zeros(3))
        if shift.any():
            _map_value(mesh, mark, "position", np.eye(3), shift)


def _map_value(mesh: bpy.types.Mesh, mark: marks.Mark, name: str, turn: Floats, shift: Floats) -> None:
    record = json.loads(mark.record)
    if name in record:
        mark.record = json.dumps(record | {name: (np.array(record[name]) @ turn.T + shift).tolist()})
    elif values := marks.varying(mesh, mark).get(name):
        values.write(mesh, values.read(mesh) @ turn.T + shift)


def follow_copies(descent: Descent) -> Iterator[Note]:
    """A mirrored or turned copy has its directions mirrored or turned. Loads stay in world axes."""
    mesh = descent.mesh
    lineage = descent.lineage
    if not lineage.copy.any():
        return
    turns = _turns_of_copies(lineage.new.chords, lineage.model, lineage.copy)
    is_turned = bool((turns != np.eye(3)).any())
    if is_turned and OWN["up"].exists(mesh):
        OWN["up"].write(mesh, np.einsum("eij,ej->ei", turns[lineage.copy], OWN["up"].read(mesh)))
    if is_turned and OWN["roll"].exists(mesh):
        OWN["roll"].write(mesh, np.sign(np.linalg.det(turns))[lineage.copy] * OWN["roll"].read(mesh))

    for mark, record in list(marks.read(mesh)):
        nodes = record.get("nodes", np.zeros(0, np.int64))
        if mark.uid not in descent.marks:
            continue
        if mark.key == "bodies" or (mark.key == "constraints" and record.get("form") != "each"):
            if lineage.vertex_copy[nodes].any() or lineage.copy[marks.places(record, "EDGE")].any():
                text = f"'{mark.name}' was copied, and now holds the original and its copies together."
                yield note("new_supports", f"{text} If they should move apart, put it on each anew.")
        elif is_turned and record.keys() & {"nodes", "faces"}:
            field = "nodes" if "nodes" in record else "faces"
            own = record[field]
            copies = lineage.vertex_copy if field == "nodes" else _copies_of_faces(mesh, lineage.copy)
            for name in set(marks.TURNING) & record.keys():
                turned = np.einsum("nij,nj->ni", turns[copies[own]], np.broadcast_to(record[name], (len(own), 3)))
                marks.vary(
                    mesh, mark, marks.attribute_of(mark, name, marks.DOMAINS[field], "FLOAT_VECTOR"), turned, own
                )


def _copies_of_faces(mesh: bpy.types.Mesh, of_edges: Indices) -> Indices:
    sides = gather(mesh.loops, "edge_index", np.int32)
    return np.maximum.reduceat(of_edges[sides], gather(mesh.polygons, "loop_start", np.int32)) if len(sides) else sides


def _turns_of_copies(chords: Vectors, model: Indices, copy: Indices) -> Floats:
    turns = np.tile(np.eye(3), (copy.max() + 1, 1, 1))
    order = np.argsort(copy, kind="stable")
    for number, edges in enumerate(np.split(order, np.cumsum(np.bincount(copy))[:-1])):
        if number and (turn := _best_turn(chords[model[edges]], chords[edges])) is not None:
            turns[number] = turn
    return turns


def _best_turn(old: Vectors, new: Vectors) -> Floats | None:
    """The rotation or mirroring that takes vectors into others (orthogonal Procrustes), if there is one.

    Where the vectors leave it open, it is the nearest to no turn at all.
    """
    products = new.T @ old
    turn = structure.turn_of(products + 1e-7 * largest(products) * np.eye(3))
    is_rigid = largest(norms(old @ turn.T - new)) < _RIGID * largest(old)
    return turn if is_rigid and largest(turn - np.eye(3)) > _RIGID else None


def _has_directions(mesh: bpy.types.Mesh) -> bool:
    has_marks = any(record.keys() & set(marks.TURNING) for _, record in marks.read(mesh))
    return has_marks or bool(OWN["up"].read(mesh).any())


def _has_sides(mesh: bpy.types.Mesh) -> bool:
    """Whether anything depends on which way the faces look."""
    return any(record.keys() & {"pressure", "fold", "angle"} for _, record in marks.read(mesh))
