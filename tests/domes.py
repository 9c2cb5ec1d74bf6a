"""A dome as a user would model it: a polar mesh of one layer, with nothing but its marks."""

from itertools import pairwise

import numpy as np

from tests.drawings import half_sphere
from tests.structures import build, circle, sides_of

TUBE = {"material": "steel", "shape": "tube", "depth": 0.25, "thickness": 0.008}


def polar_dome(kind="beam", count=12, staggered=False, squash=1.0, **marks):
    angles = np.radians([15, 30, 45, 52, 58, 64, 70] if staggered else [15, 30, 45, 58, 70])
    rings = [
        circle(count, 20 * np.sin(a), 20 * (np.cos(a) - np.cos(angles[-1])), staggered * j * np.pi / count)
        for j, a in enumerate(angles)
    ]
    nodes = np.vstack([*rings, [0, 0, 20 * (1 - np.cos(angles[-1]))]]) * [1, squash, 1]
    index = np.arange(len(nodes) - 1).reshape(-1, count)
    after = np.roll(index, -1, axis=1)
    faces = [[index.size, a, b] for a, b in zip(index[0], after[0], strict=True)]
    for corners in ((index[:-1], index[1:], after[:-1]), (after[:-1], index[1:], after[1:])):
        faces += np.stack(corners, axis=-1).reshape(-1, 3).tolist()
    marks = {"hinge_lines": index[[2, 3 + staggered]].ravel(), "jacks": index[2, ::2], **marks}
    return build(nodes, sides_of(faces), index[-1], kind=kind, sections={"all": TUBE}, faces=faces, pantadome=marks)


def half_uv_sphere(radius=15.0, segments=12, rings=6, hinges=(2, 4), kind="beam", section=None, diagonals=False):
    """The top of Blender's UV sphere, with its rings counted from the pinned base and a jack at every second node."""
    dome = half_sphere(segments, rings, radius)
    index = np.arange(rings * segments).reshape(rings, segments)
    faces = [face.tolist() for face in dome.faces]
    if diagonals:
        faces = [[face[0], *side] for face in faces for side in pairwise(face[1:])]
    section = section or {"material": "steel", "shape": "box", "depth": 0.15, "width": 0.06, "thickness": 0.005}
    marks = {"hinge_lines": index[list(hinges)].ravel(), "jacks": index[hinges[1], ::2]}
    return build(
        dome.nodes, sides_of(faces), index[0], kind=kind, sections={"all": section}, faces=faces, pantadome=marks
    )
