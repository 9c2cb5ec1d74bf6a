"""A dome as a user would model it: a polar mesh of one layer, with nothing but its marks."""

import numpy as np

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
