"""From unrolled pieces to the shapes that are cut: in the fabric's own stiffness, smaller, and with equal seams."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Mask, Scalars, Vectors, norms, unit
from ..model import Model
from ..model.triangles import Triangles, area_vectors
from ..progress import Progress, Steps
from .flattening import ISOTROPIC, Flattener, Lengths, shapes_of, turned, turns_and_stretches
from .grain import roll_directions, squared_up
from .pieces import Pieces

_SCRAP = 0.3  # of the triangle that it was cut from
_AS_TENSOR = [[0, 2], [2, 1]]  # from warp, weft and shear
_MOST_EASED = 0.08  # A side that is changed by more would pucker.


@dataclass(frozen=True, eq=False)
class Shapes:
    flat: Floats  # (vertices, 2), with the warp along X
    warps: Vectors  # where the roll's direction lies in each triangle of the form
    strains: Scalars  # each one's larger principal strain from flattening alone, alike for every fabric
    compensation: Floats  # (triangles, 2): by how much of itself each is cut smaller, along warp and weft


def shapes_to_cut(model: Model, pieces: Pieces, flat: Floats, triangles: Triangles, is_clamped: Mask) -> Steps[Shapes]:
    """`flat` lies along the roll already. Sides that `is_clamped` keep the length that they have in the form."""
    flattener = Flattener(pieces)
    warps = roll_directions(pieces, flat)
    shapes = shapes_of(pieces, warps)
    compliance = np.array([fabric.compliance for fabric in triangles.fabrics])[triangles.membrane[pieces.parent]]
    stiffness = np.linalg.inv(compliance)
    yield Progress(0.75, "Flattening the panels")
    flat = flattener.relaxed(flat, shapes, ISOTROPIC)
    strains = _largest_strains(pieces, turns_and_stretches(pieces, shapes, flat)[1])
    yield Progress(0.8, "Compensating")
    drawn = area_vectors(model.nodes, triangles.corners)  # The sign of a shear goes by how its face was drawn.
    shrinking = _shrinking(pieces, triangles, unit(drawn), warps, compliance)
    shapes = shapes @ shrinking
    flat = flattener.relaxed(flat, shapes, stiffness)
    yield Progress(0.85, "Matching the seams")
    flat = flattener.relaxed(flat, shapes, stiffness, _seam_lengths(pieces, flat, is_clamped))
    turns = turns_and_stretches(pieces, shapes, flat)[0]
    flat = turned(pieces, flat, -np.arctan2(pieces.totals(np.sin(turns)), pieces.totals(np.cos(turns))))
    return Shapes(squared_up(pieces, flat), warps, strains, 1 - np.diagonal(shrinking, axis1=1, axis2=2))


def _shrinking(pieces: Pieces, triangles: Triangles, normals: Vectors, warps: Vectors, compliance: Floats) -> Floats:
    """From the form to the cut, shape (triangles, 2, 2): the fabric's own compensation, or its strain in prestress."""
    given = triangles.warp[pieces.parent]
    axes = np.stack([warps, np.cross(pieces.normals, warps)], axis=1)
    turns = axes @ np.stack([given, np.cross(normals[pieces.parent], given)], axis=2)
    prestress = np.column_stack([triangles.prestress, triangles.prestress_shear])[pieces.parent][:, _AS_TENSOR]
    stresses = (turns @ prestress @ turns.transpose(0, 2, 1))[:, [0, 1, 0], [0, 1, 1]]
    strains = np.einsum("tij,tj->ti", compliance, stresses) * [1, 1, 0.5]
    shrinking = np.linalg.inv(np.eye(2) + strains[:, _AS_TENSOR])
    for membrane, fabric in enumerate(triangles.fabrics):
        if fabric.compensation is not None:
            shrinking[triangles.membrane[pieces.parent] == membrane] = np.diag(1 - fabric.compensation)
    return shrinking


def _seam_lengths(pieces: Pieces, flat: Floats, is_clamped: Mask) -> Lengths | None:
    """The two sides of a seam meet halfway, step by step along it."""
    lengths = norms(flat[pieces.ends] - flat[pieces.starts])
    wanted = np.where(is_clamped, pieces.side_lengths, (lengths + lengths[pieces.twin]) / 2)
    wanted = np.clip(wanted, (1 - _MOST_EASED) * lengths, (1 + _MOST_EASED) * lengths)
    sides = np.flatnonzero(pieces.is_open & (is_clamped | (pieces.twin >= 0)))
    return Lengths(sides, wanted[sides]) if len(sides) else None


def _largest_strains(pieces: Pieces, stretches: Floats) -> Scalars:
    """A scrap that is cut off beside a node takes all that node's curvature, so it is pooled with those round it."""
    parents = np.bincount(pieces.parent, pieces.areas)[pieces.parent]
    lacking = np.maximum(_SCRAP * parents - pieces.areas, 0)[:, None]
    own = np.column_stack([stretches.reshape(-1, 4), np.ones(len(stretches))]) * pieces.areas[:, None]
    around = own
    for _ in range(2):
        at_vertices = np.column_stack([np.bincount(pieces.starts, np.repeat(column, 3)) for column in around.T])
        around = at_vertices[pieces.corners].sum(axis=1)
    pooled = own + lacking * around / around[:, 4:]
    principal = np.linalg.eigvalsh((pooled[:, :4] / pooled[:, 4:]).reshape(-1, 2, 2))
    strains = 1 / np.maximum(principal, 1e-3) - 1
    return strains[np.arange(len(strains)), np.abs(strains).argmax(axis=1)]
