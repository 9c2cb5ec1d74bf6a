"""Rough drawings, as someone would make them to have a structure made of them."""

import numpy as np
from scipy.spatial import ConvexHull

from solver_core import Model
from tests.structures import sides_of, turn


def line(points, closed=False):
    points = np.array(points, float)
    count = len(points)
    edges = [[k, (k + 1) % count] for k in range(count - (not closed))]
    return Model.from_dict({"nodes": points, "edges": edges})


def profile(x, z):
    return line(np.column_stack([x, 0 * np.asarray(x), z]))


def outline(x, y):
    return line(np.column_stack([x, y, 0 * np.asarray(x)]), closed=True)


def mesh(nodes, faces):
    """Of the nodes that the faces use."""
    used = np.unique(np.concatenate(faces))
    faces = [np.searchsorted(used, face).tolist() for face in faces]
    return Model.from_dict({"nodes": np.array(nodes, float)[used], "edges": sides_of(faces), "faces": faces})


def surface(height, length=12.0, width=10.0, count=12, keep=lambda x, y: True):
    x, y = np.meshgrid(np.linspace(-0.5, 0.5, count + 1) * length, np.linspace(-0.5, 0.5, count + 1) * width)
    nodes = np.column_stack([x.ravel(), y.ravel(), (height(x, y) + 0 * x).ravel()])
    corners = np.array([0, 1, count + 2, count + 1])
    faces = [corners + j * (count + 1) + i for j, i in np.ndindex(count, count)]
    return mesh(nodes, [face for face in faces if keep(*nodes[face, :2].mean(axis=0))])


def geodesic(subdivisions, radius=10.0, lowest=-1e-6):
    """Blender's Ico Sphere, without what lies below a share of the radius."""
    angles = np.arange(10) * np.pi / 5
    ring = np.column_stack([2 * np.cos(angles), 2 * np.sin(angles), (-1) ** np.arange(10)]) / np.sqrt(5)
    points = np.vstack([ring, [0, 0, 1], [0, 0, -1]])
    for _ in range(subdivisions - 1):
        triangles = ConvexHull(points).simplices
        sides = np.unique(np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], -1).reshape(-1, 2)), axis=0)
        middles = points[sides].sum(axis=1)
        points = np.vstack([points, middles / np.linalg.norm(middles, axis=1, keepdims=True)])
    return mesh(radius * points, [face for face in ConvexHull(points).simplices if points[face, 2].min() > lowest])


def ribbed(segments=16, rings=8, radius=10.0, opening=np.pi / 2):
    """The top of Blender's UV Sphere."""
    down, about = np.meshgrid(opening * np.arange(1, rings + 1) / rings, 2 * np.pi * np.arange(segments) / segments)
    points = np.stack([np.sin(down) * np.cos(about), np.sin(down) * np.sin(about), np.cos(down)], -1).reshape(-1, 3)
    points = radius * (np.vstack([points, [0, 0, 1]]) - [0, 0, np.cos(opening)])
    faces = []
    for k in range(segments):
        here, there = k * rings, (k + 1) % segments * rings
        faces += [[here + j, here + j + 1, there + j + 1, there + j] for j in range(rings - 1)]
        faces.append([len(points) - 1, here, there])
    return mesh(points, faces)


def reshaped(drawing, stretch=(1, 1, 1), lean=0.0, egg=0.0):
    """Stretched along the axes, leaning along X, and blunter at one end."""
    x, y, z = drawing.nodes.T
    nodes = np.column_stack([x + lean * z, y * (1 + egg * x / np.abs(x).max()), z])
    return drawing.changed(nodes=nodes * stretch)


def rough(drawing, seed, noise=0.0, faces=True):
    """Uneven, turned about Z, shifted and rounded to a millimetre, with everything in another order and direction."""
    random = np.random.default_rng(seed)
    angle = random.uniform(0, 2 * np.pi)
    uneven = drawing.nodes + random.uniform(-noise, noise, drawing.nodes.shape)
    nodes = uneven @ turn(angle) + random.uniform(-50, 50, 3)
    order = random.permutation(len(nodes))
    number = np.argsort(order)
    return Model.from_dict(
        {
            "nodes": np.round(nodes[order], 3),
            "edges": random.permuted(random.permutation(number[drawing.edges]), axis=1),
            "faces": [number[face][:: random.choice([1, -1])] for face in drawing.faces if faces],
        }
    )
