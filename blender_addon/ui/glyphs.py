"""The lines that mark supports, loads, drivers, sections and reactions, as plain arrays."""

import colorsys
from collections.abc import Iterator
from dataclasses import dataclass

import bpy
import numpy as np

from solver_core import InputError
from solver_core.host import Floats, Indices, Vectors, largest, norms, unit

from ..scene import marks, member_types, playback, records, structure
from ..scene.attributes import MEMBER
from ..scene.marks import Record
from ..scene.to_model import read_model

Colour = tuple[float, float, float, float]
_GREEN, _BLUE, _AMBER, _PINK, _WHITE = (
    (0.1, 0.85, 0.5, 1.0),
    (0.35, 0.7, 1.0, 1.0),
    (1.0, 0.75, 0.1, 1.0),
    (1.0, 0.4, 0.8, 1.0),
    (1.0, 1.0, 1.0, 1.0),
)
_MOUNTAIN = (0.9, 0.05, 0.05, 1.0)  # These two must stand out on grey faces.
_VALLEY = (0.0, 0.2, 1.0, 1.0)
_MOST_ARROWS = 100  # for one load on faces: more would hide the structure
_BASE = np.array([[1, 1, -2], [1, -1, -2], [-1, -1, -2], [-1, 1, -2]]) / 2
_PYRAMID = np.stack([0 * _BASE, _BASE, _BASE, np.roll(_BASE, 1, axis=0)], axis=1).reshape(-1, 3)
_DIAMOND = 0.4 * np.array(
    [
        sign * np.eye(3)[(axis + end) % 3]
        for axis in range(3)
        for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1))
        for end, sign in enumerate(signs)
    ]
)


@dataclass(frozen=True, eq=False)
class Marks:
    """What is read from a mesh in Object Mode, since its attributes cannot be read in Edit Mode."""

    mesh: int
    points: Vectors
    edges: Indices
    members: Indices
    types: Indices
    records: list[tuple[str, Record]]
    faces: list[Indices]
    ups: Vectors | None

    @classmethod
    def of(cls, obj: bpy.types.Object, scene: bpy.types.Scene, with_axes: bool) -> "Marks":
        mesh = obj.data
        ups = None
        found = [(mark.key, record) for mark, record in marks.read(mesh)]
        if with_axes:
            from solver_core.host import member_triads  # SciPy is slow to import.

            try:
                model = read_model(obj, scene)
                ups = member_triads(model)[:, :, 2] * model.is_kind("beam")[:, None]
            except InputError:
                ups = None
        faces = structure.faces_of(mesh) if any(key == "face_loads" for key, _ in found) else []
        return cls(
            mesh.session_uid,
            structure.drawn_coordinates(mesh),
            structure.edges_of(mesh),
            member_types.member_edges(mesh),
            MEMBER.read(mesh),
            found,
            faces,
            ups,
        )


def reactions_at(record: bpy.types.PropertyGroup | None, frame: float) -> Vectors | None:
    """A result's reactions at a frame. An early release stored only the last."""
    reactions = playback.at_frame(record, "pose_reactions", frame)
    return records.get(record, "reactions") if reactions is None else reactions


def lines_of(
    found: Marks, points: Vectors, turn: Floats, shown: set[str], reactions: Vectors | None
) -> Iterator[tuple[Colour, Floats]]:
    """Pairs of points in the world, by colour. `points` are the vertices as they now stand."""
    size = min(
        0.02 * largest(np.ptp(points, axis=0)), 0.6 * float(np.median(norms(np.diff(points[found.edges], axis=1))))
    )
    if "TYPES" in shown:
        for number, uid in enumerate(np.unique(found.types)):
            yield (
                (*colorsys.hsv_to_rgb(0.58 + 0.38 * number % 1, 0.75, 1), 1.0),
                points[found.edges[found.types == uid]],
            )
    if "AXES" in shown and found.ups is not None:
        middles = points[found.edges[found.members]].mean(axis=1)
        yield _BLUE, np.stack([middles, middles + size * found.ups], axis=1)
    if "REACTIONS" in shown and reactions is not None and len(reactions) == len(points):
        yield _WHITE, _arrows(points, reactions, 6 * size)
    for key, mark in found.records:
        nodes, edges = points[marks.places(mark, "POINT")], points[found.edges[marks.places(mark, "EDGE")]]
        if key in ("supports", "elastic_supports", "constraints"):
            if "SUPPORTS" in shown:
                yield (
                    _GREEN if key == "supports" and set("xyz") <= set(mark.get("fix", "xyz")) else _BLUE,
                    nodes[:, None] + size * _PYRAMID,
                )
        elif key.endswith("loads"):
            if "LOADS" in shown:
                yield _AMBER, _load_arrows(found, points, key, mark, 3 * size)
        elif "MOTION" in shown and key != "stages":
            if key == "pantadome":
                yield _AMBER, _arrows(points[mark.get("jacks", [])], np.array([0, 0, 1.0]), 5 * size)
            if "direction" in mark and key != "node_targets":
                yield (
                    _PINK,
                    _arrows(
                        nodes,
                        np.asarray(mark["direction"]) @ turn.T * np.sign(mark.get("travel", 1))[..., None],
                        4 * size,
                    ),
                )
            colour = {"valley": _VALLEY, "mountain": _MOUNTAIN}.get(mark.get("fold", ""), _PINK)
            yield colour, np.concatenate([(nodes[:, None] + size * _DIAMOND).reshape(-1, 3), edges.reshape(-1, 3)])


def _load_arrows(found: Marks, points: Vectors, key: str, mark: Record, length: float) -> Floats:
    if key == "loads":
        return _arrows(points[mark["nodes"]], np.asarray(mark.get("force", mark.get("moment", [0, 0, 0]))), length)
    if key == "edge_loads":
        ends, place = points[found.edges[mark["edges"]]], np.asarray(mark.get("at", 0.5))[..., None]
        load = (
            np.array(mark["profile"])[:, 1:].mean(axis=0)
            if "profile" in mark
            else np.asarray(mark.get("force", mark.get("distributed")))
        )
        return _arrows((1 - place) * ends[:, 0] + place * ends[:, 1], load, length)
    faces = [found.faces[face] for face in mark["faces"][:: 1 + len(mark["faces"]) // _MOST_ARROWS]]
    centres = np.array([points[face].mean(axis=0) for face in faces]).reshape(-1, 3)
    normals = np.array([np.cross(*np.diff(points[face[:3]], axis=0)) for face in faces]).reshape(-1, 3)
    down = sum(np.mean(mark.get(name, 0)) for name in ("surface", "plan"))
    return _arrows(
        centres,
        np.mean(mark.get("pressure", 0)) * unit(normals) - [0, 0, down],
        length / 2,
    )


def _arrows(tips: Vectors, vectors: Floats, length: float) -> Floats:
    """Arrows that end at the tips, the longest of the given length."""
    vectors = np.broadcast_to(vectors, tips.shape)
    tips, shafts = tips[vectors.any(axis=1)], vectors[vectors.any(axis=1)] * length / (largest(norms(vectors)) or 1.0)
    barbs = 0.09 * np.cross(shafts, [0.6, 0.75, 0.28])
    return np.stack([tips, tips - shafts, tips, tips - shafts / 4 + barbs, tips, tips - shafts / 4 - barbs], axis=1)
