"""Frames that tests and benchmarks share."""

import numpy as np

from tests.structures import build, chain

CLAMP = ["x", "y", "z", "rx", "ry", "rz"]
IN_XZ = ["y", "rx", "rz"]
SECTION = {"E": 2e11, "G": 8e10, "area": 1e-2, "Iy": 8e-6, "Iz": 2e-6, "J": 5e-6}
EIY, EIZ = 1.6e6, 4e5


def frame(nodes, edges=None, *, clamps=(), pins=(), section=SECTION, plane=False, supports=(), **keys):
    supports = [{"nodes": list(clamps), "fix": CLAMP}, *supports]
    if plane:
        supports.append({"nodes": list(range(len(nodes))), "fix": IN_XZ})
    edges = chain(len(nodes) - 1) if edges is None else edges
    return build(nodes, edges, pins, kind="beam", sections={"all": section}, supports=supports, **keys)


def at(node, force=(0, 0, 0), moment=(0, 0, 0)):
    return [{"nodes": [node], "force": list(force), "moment": list(moment)}]


def bend_45(count=8, force=600):
    angles = np.linspace(0, np.pi / 4, count + 1)
    section = {"E": 1e7, "G": 5e6, "area": 1, "Iy": 1 / 12, "Iz": 1 / 12, "J": 1 / 6}
    return frame(
        100 * np.c_[np.sin(angles), 1 - np.cos(angles), 0 * angles],
        clamps=[0],
        section=section,
        loads=at(count, [0, 0, force]),
    )
