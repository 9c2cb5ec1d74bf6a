"""Structures that several tests use, and checks that share no code with the product."""

import numpy as np

from solver_core import Model

WEIGHT = 10.0  # N/m


def build(nodes, edges, pins=(), *, kind="bar", weight=0.0, planar=None, supports=(), member=None, **keys):
    """A model of one member type. `planar` names the axis along which every node is held."""
    supports = [{"nodes": list(pins), "fix": ["x", "y", "z"]}, *supports]
    if planar:
        supports.append({"nodes": list(range(len(nodes))), "fix": [planar]})
    members = [{"edges": list(range(len(edges))), "kind": kind, "section": "all", **(member or {})}]
    base = {"sections": {"all": {"E": 2e11, "area": 1e-3, "weight": weight}}, "members": members}
    return Model.from_dict({"nodes": nodes, "edges": edges, "supports": supports, **base, **keys})


def turn(angle):
    """About Z, for points as rows."""
    return np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])


def single(points):
    """Coordinates as Blender keeps them."""
    return np.asarray(points, np.float32).astype(float)


class Grid:
    """An n x n net over a square."""

    def __init__(self, n, size=20.0, height=lambda x, y: 0 * x):
        x, y = np.meshgrid(*[np.linspace(-size / 2, size / 2, n)] * 2, indexing="ij")
        i = self.index = np.arange(n * n).reshape(n, n)
        self.nodes = np.column_stack([x.ravel(), y.ravel(), height(x, y).ravel()])
        self.edges = np.vstack([np.c_[i[:-1].ravel(), i[1:].ravel()], np.c_[i[:, :-1].ravel(), i[:, 1:].ravel()]])
        self.faces = np.stack([i[:-1, :-1], i[1:, :-1], i[1:, 1:], i[:-1, 1:]], axis=-1).reshape(-1, 4)
        self.corners = i[[0, 0, -1, -1], [0, -1, 0, -1]]
        self.rim = np.unique([i[0], i[-1], i[:, 0], i[:, -1]])
        self.inner_edges = self.edges[~np.isin(self.edges, self.rim).all(axis=1)]


def saddle(n):
    return Grid(n, 60.0, lambda x, y: 0.006 * (x**2 - y**2))


def chain(count):
    return [[i, i + 1] for i in range(count)]


def circle(count, radius, z, turn=0.0):
    angles = 2 * np.pi * np.arange(count) / count + turn
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), np.full(count, z)])


def prism(twist_degrees):
    """Nodes and edges of a triangular prism with one diagonal a side. The diagonals come last."""
    nodes = np.vstack([circle(3, 1, 0), circle(3, 1, 1.5, np.radians(twist_degrees))])
    pairs = [(0, 1, 0), (3, 1, 3), (0, 0, 3), (0, 1, 3)]
    return nodes, [[a + i, b + (i + step) % 3] for a, step, b in pairs for i in range(3)]


def sides_of(faces):
    return sorted({tuple(sorted((int(f[i - 1]), int(f[i])))) for f in faces for i in range(len(f))})


def miura(rows, columns, fold, sector=np.pi / 3):
    """Nodes and faces of Miura-ori with unit sides (Schenk and Guest, PNAS 110, 2013, eqs. 1 to 4)."""
    height = np.sin(fold) * np.sin(sector)
    root = np.sqrt(1 + (np.cos(fold) * np.tan(sector)) ** 2)
    across, along, shift = np.cos(fold) * np.tan(sector) / root, np.sqrt(1 - height**2), 1 / root
    nodes = [[i * across, j * along + i % 2 * shift, j % 2 * height] for i in range(rows) for j in range(columns)]
    i = np.arange(rows * columns).reshape(rows, columns)
    return np.array(nodes), np.stack([i[:-1, :-1], i[1:, :-1], i[1:, 1:], i[:-1, 1:]], axis=-1).reshape(-1, 4)


def lengths(positions, edges):
    edges = np.asarray(edges)
    return np.linalg.norm(positions[edges[:, 1]] - positions[edges[:, 0]], axis=1)


def compatibility(positions, edges):
    """The dense matrix A of the theory, on all 3n coordinates."""
    matrix = np.zeros((len(edges), *positions.shape))
    for row, (a, b) in enumerate(edges):
        matrix[row, b] = (positions[b] - positions[a]) / np.linalg.norm(positions[b] - positions[a])
        matrix[row, a] = -matrix[row, b]
    return matrix.reshape(len(edges), -1)


def pulls(positions, edges, axial):
    """The force that the members put on each node."""
    edges, forces = np.asarray(edges), np.zeros_like(positions)
    along = (positions[edges[:, 1]] - positions[edges[:, 0]]) * (axial / lengths(positions, edges))[:, None]
    np.add.at(forces, edges[:, 0], along)
    np.add.at(forces, edges[:, 1], -along)
    return forces


def codes(result):
    return [note.code for note in result.notes]


def note_of(result, code):
    return next(note for note in result.notes if note.code == code)


def calls_of(monkeypatch, owner, name):
    """A list that grows with each call of a method."""
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **keys: calls.append(given) or method(*given, **keys))
    return calls
