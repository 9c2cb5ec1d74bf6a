"""A cutting pattern in the scene: its seams and numbers on the fabric, and its panels flat on the ground beside it."""

from collections.abc import Iterator
from dataclasses import dataclass

import bpy
import numpy as np

from solver_core import InputError
from solver_core.host import Floats, Indices, Panel, Pattern, Vectors, badge_of, norms, unit

from ..scene import records, structure
from ..scene.attributes import Attribute, gather
from . import finishes, members_object
from .nodes import Tree, geometry_group
from .stage import GROUND

_IS_INK = Attribute("ink", "FACE", "BOOLEAN")
_PEN = 1 / 700  # the radius of a line, over the structure's size


@dataclass(frozen=True, eq=False)
class _Part:
    points: Vectors
    triangles: Indices
    is_ink: bool = True


def refresh(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """Draw the pattern if that is the result on show, and else take it away."""
    record = records.shown(obj.data)
    is_shown = record is not None and record.analysis == "pattern" and "findings" in record
    pattern = records.findings_in(record).pattern if is_shown else None
    try:
        placement = structure.Placement.of(obj, scene) if pattern else None
    except InputError:
        placement = None
    if record is None or pattern is None or placement is None:
        members_object.empty_pattern(obj)
        return
    digits = _digits()
    form = np.vstack([panel.positions for panel in pattern.panels])
    pen = _PEN * float(np.ptp(form, axis=0).max())
    origin = np.array(record["origin"])
    level = form[:, 2].min()
    if (members := members_object.display_of(obj)) and GROUND in members:
        level = members[GROUND] * structure.metres_per_unit(scene) + origin[2] - placement.shift[2] + pen
    drawings = {
        "Seams": _on_the_form(pattern, digits, pen),
        "Panels": _on_the_ground(pattern, digits, pen, form, level),
    }
    for name, parts in drawings.items():
        mesh = _mesh_of(name, list(parts), origin)
        child = members_object.fill_pattern(obj, name, mesh, _node_group())
        members_object.keep_world_axes(child, placement)


def _on_the_form(pattern: Pattern, digits: list[_Part], pen: float) -> Iterator[_Part]:
    yield from (_line(seam.positions, pen) for seam in pattern.seams)
    for number, panel in enumerate(pattern.panels, 1):
        badge = badge_of(panel, pattern.width)
        corners = panel.triangles[norms(panel.flat[panel.triangles].mean(axis=1) - badge.place).argmin()]
        flat = np.column_stack([panel.flat[corners] - badge.place, np.ones(3)])
        along, across, place = np.linalg.lstsq(flat, panel.positions[corners], rcond=None)[0]
        axes = np.array([along, across, np.cross(along, across)]) * (1 if along[0] >= 0 else [[-1], [-1], [1]])
        for digit in _number(number, digits):
            yield _Part(place + 1.5 * badge.height * (digit.points + np.array([0, 0, 0.1])) @ axes, digit.triangles)


def _on_the_ground(pattern: Pattern, digits: list[_Part], pen: float, form: Vectors, level: float) -> Iterator[_Part]:
    """Side by side in the order of their numbers, since a roll would reach far out of the picture."""
    gap = 0.1 * pattern.width
    sizes = np.array([np.ptp(panel.extent, axis=0) + gap for panel in pattern.panels])
    total = sizes[:, 1].sum()
    depth = total / max(round(np.sqrt(total / (2 * sizes[:, 0].max()))), 1)
    rows = (np.cumsum(sizes[:, 1]) - sizes[:, 1] / 2) // depth
    left = form[:, 0].max() + 0.1 * np.ptp(form, axis=0).max()
    for row in np.unique(rows):
        own = np.flatnonzero(rows == row)
        length, breadth = sizes[own, 0].max(), sizes[own, 1].sum()
        middles = (form[:, 1].min() + form[:, 1].max() - breadth) / 2 + np.cumsum(sizes[own, 1]) - sizes[own, 1] / 2
        for index, middle in zip(own.tolist(), middles, strict=True):
            yield from _flat_panel(pattern, index, digits, pen, np.array([left + length / 2, middle, level]))
        left += length


def _flat_panel(pattern: Pattern, index: int, digits: list[_Part], pen: float, middle: Vectors) -> Iterator[_Part]:
    panel: Panel = pattern.panels[index]
    sign = _facing(pattern, index)

    def placed(flat: Floats) -> Vectors:
        return middle + np.pad(sign * (flat - panel.extent.mean(axis=0)), ((0, 0), (0, 1)))

    yield _Part(placed(panel.flat), panel.triangles, is_ink=False)
    yield from (_line(placed(np.vstack([loop, loop[:1]])), pen / 2) for loop in panel.cuts)
    badge = badge_of(panel, pattern.width)
    for digit in _number(index + 1, digits):
        yield _Part(placed(badge.place[None]) + 1.5 * badge.height * digit.points + [0, 0, pen], digit.triangles)


def _facing(pattern: Pattern, index: int) -> int:
    """-1 if a panel must be turned end for end, for its seams to face the panels before and after it."""
    toward_later = sum(
        seam.lengths[side] * seam.middles[side, 1, 1] * (1 - 2 * side)
        for seam in pattern.seams
        for side in np.flatnonzero(seam.panels == index)
        if np.ptp(seam.panels) == 1
    )
    return -1 if toward_later < 0 else 1


def _line(points: Vectors, radius: float) -> _Part:
    """A square rod for each step."""
    steps = unit(np.diff(points, axis=0))
    first = unit(np.cross(steps, np.eye(3)[np.abs(steps).argmin(axis=1)]))
    second = np.cross(steps, first)
    ring = radius * np.stack([first, second, -first, -second], axis=1)
    rods = np.hstack([points[:-1, None] + ring, points[1:, None] + ring])
    walls = np.array([[(n, (n + 1) % 4, n + 4), ((n + 1) % 4, (n + 1) % 4 + 4, n + 4)] for n in range(4)])
    return _Part(rods.reshape(-1, 3), (8 * np.arange(len(steps))[:, None, None, None] + walls).reshape(-1, 3))


def _number(number: int, digits: list[_Part]) -> Iterator[_Part]:
    """About 1 high, and centred."""
    text = str(number)
    for place, letter in enumerate(text):
        digit = digits[int(letter)]
        yield _Part(digit.points + np.array([0.6 * (place - (len(text) - 1) / 2), 0, 0]), digit.triangles)


def _digits() -> list[_Part]:
    """Those of Blender's own font."""
    letters = bpy.data.curves.new("Digit", "FONT")
    letters.align_x = letters.align_y = "CENTER"
    letters.resolution_u = 3
    text = bpy.data.objects.new("Digit", letters)
    digits = []
    for digit in range(10):
        letters.body = str(digit)
        mesh = text.to_mesh()
        points = gather(mesh.vertices, "co", np.float32, 3).astype(float)
        digits.append(_Part(points, gather(mesh.loop_triangles, "vertices", np.int32, 3)))
        text.to_mesh_clear()
    bpy.data.batch_remove([text, letters])
    return digits


def _mesh_of(name: str, parts: list[_Part], origin: Vectors) -> bpy.types.Mesh:
    counts = np.array([len(part.points) for part in parts], np.int64)
    triangles = [part.triangles + start for part, start in zip(parts, np.cumsum(counts) - counts, strict=True)]
    points = np.vstack([part.points for part in parts]) - origin
    mesh = structure.new_mesh(name, points, np.zeros((0, 2), np.int64), list(np.vstack(triangles)))
    _IS_INK.write(mesh, np.repeat([part.is_ink for part in parts], [len(part.triangles) for part in parts]))
    return mesh


def _node_group() -> bpy.types.NodeTree:
    """It sets the materials, which leaves the object's own slots to the user."""
    group = geometry_group("Pantaform")
    tree = Tree(group)
    cloth = tree.node(
        "GeometryNodeSetMaterial", {0: tree.node("NodeGroupInput"), "Material": finishes.surface("white")}
    )
    inked = {0: cloth, "Selection": tree.attribute(_IS_INK.name, "BOOLEAN"), "Material": finishes.surface("thread")}
    tree.node("NodeGroupOutput", {0: tree.node("GeometryNodeSetMaterial", inked)})
    return group
