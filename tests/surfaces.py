"""Surfaces of fabric whose patterns are known, on meshes of several kinds."""

import numpy as np

from solver_core import Model

FABRIC = {"stiffness": [8e5, 6e5], "poisson": 0.3, "shear": 4e4}


def fabric_model(nodes, faces, fabric=FABRIC, prestress=None, warp=None, **keys):
    membrane = {"faces": list(range(len(faces))), "fabric": "cloth", "prestress": prestress, "warp": warp}
    keys = {"edges": [], "fabrics": {"cloth": fabric}, "membranes": [membrane], **keys}
    return Model.from_dict({"nodes": nodes, "faces": faces, **keys})


def mapped(shape, rows, columns, cells="quads"):
    """Nodes and faces of shape(u, v) over the unit square. Nodes that fall on each other are one."""
    u, v = np.meshgrid(np.linspace(0, 1, rows + 1), np.linspace(0, 1, columns + 1), indexing="ij")
    points = np.stack(np.broadcast_arrays(*shape(u, v)), axis=-1).reshape(-1, 3)
    _, first, same = np.unique(points.round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
    number = np.argsort(np.argsort(first))[same.ravel()].reshape(u.shape).tolist()
    faces = []
    for i in range(rows):
        for j in range(columns):
            a, b, c, d = number[i][j], number[i + 1][j], number[i + 1][j + 1], number[i][j + 1]
            if cells == "quads":
                faces.append([a, b, c, d])
            elif cells == "triangles":
                faces += [[a, b, c], [a, c, d]] if (i + j) % 2 else [[a, b, d], [b, c, d]]
            elif i % 2 == 0:  # two quads as one face of six corners
                faces.append([a, b, number[i + 2][j], number[i + 2][j + 1], c, d])
    faces = [list(dict.fromkeys(face)) for face in faces]
    return points[np.sort(first)], [face for face in faces if len(face) > 2]


def revolved(profile):
    """`profile` gives the radius and the height."""

    def shape(u, v):
        radius, height = profile(u)
        return radius * np.cos(2 * np.pi * v), radius * np.sin(2 * np.pi * v), height

    return shape


def sheet(length, breadth):
    return lambda u, v: (length * u, breadth * v, 0 * u)


def hypar(u, v):
    return 10 * u, 10 * v, 6 * (2 * u - 1) * (2 * v - 1) / 4


def sail(u, v):
    """A hypar with scalloped edges."""
    x = (2 * u - 1) * (1 - 0.8 * v * (1 - v))
    y = (2 * v - 1) * (1 - 0.8 * u * (1 - u))
    return 5 * x, 5 * y, 1.5 * x * y


def strip_on_sphere(u, v):
    """2 wide and 30 long, along a great circle of radius 10."""
    along = 3 * (u - 0.5)
    across = 0.2 * (v - 0.5)
    return 10 * np.sin(along) * np.cos(across), 10 * np.sin(across), 10 * np.cos(along) * np.cos(across)


def dome(opening):
    """Of radius 10, down to an angle from the crown."""
    return revolved(lambda u: (10 * np.sin(opening * u), 10 * np.cos(opening * u)))


cone = revolved(lambda u: (4 * u, 3 - 3 * u))
catenoid = revolved(lambda u: (7.45071 * np.cosh((12 * u - 6) / 7.45071), 12 * u))
tent = revolved(lambda u: (0.5 + 5.5 * u, 1.5 * np.log(6 / (0.5 + 5.5 * u))))


def twin_peaks(u, v):
    x = 20 * u - 10
    y = 10 * v - 5
    heights = [np.maximum(np.log(5 / (0.7 + np.hypot(x - peak, y))), 0) for peak in (-5, 5)]
    return x, y, 1.5 * sum(heights)
