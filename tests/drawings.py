"""Bare drawings of the set-ups' jobs, as Blender's own tools make them: nodes, edges and faces, and nothing else."""

import numpy as np

from solver_core import Model


def drawing(nodes, edges=(), faces=()):
    sides = [(face[i - 1], face[i]) for face in faces for i in range(len(face))]
    pairs = np.unique(np.sort(np.array([*edges, *sides], int)), axis=0)
    return Model.from_dict({"nodes": np.array(nodes, float), "edges": pairs, "faces": [list(face) for face in faces]})


def moved(model, turn=0.7, shift=(31.0, -17.0, 4.0), decimals=None):
    """Turned about Z, shifted, and perhaps rounded."""
    cos, sin = np.cos(turn), np.sin(turn)
    nodes = model.nodes @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) + shift
    return model.changed(nodes=nodes if decimals is None else nodes.round(decimals))


def grid(columns, rows, place=lambda i, j: (i, j, 0)):
    """Node (i, j) has the number i * (rows + 1) + j."""
    index = np.arange((columns + 1) * (rows + 1)).reshape(columns + 1, rows + 1)
    faces = [(index[i, j], index[i + 1, j], index[i + 1, j + 1], index[i, j + 1]) for i, j in np.ndindex(columns, rows)]
    return drawing([place(i, j) for i, j in np.ndindex(index.shape)], faces=faces)


def disc(bays, radius):
    """A square grid stretched to fill a circle."""

    def place(i, j):
        x, y = 2 * i / bays - 1, 2 * j / bays - 1
        return radius * x * np.sqrt(1 - y**2 / 2), radius * y * np.sqrt(1 - x**2 / 2), 0

    return grid(bays, bays, place)


def miura(columns, rows, offset=0.5):
    return grid(columns, rows, lambda i, j: (i + offset * (j % 2), j, 0))


def crosses(stations, links, place=tuple):
    """An X with a centre node between linked stations, each given as its lower and its upper point."""
    nodes = [point for station in stations for point in station]
    edges = []
    for a, b in links:
        hubs = [2 * a, 2 * a + 1, 2 * b, 2 * b + 1]
        edges += [(hub, len(nodes)) for hub in hubs]
        nodes.append(np.mean([nodes[hub] for hub in hubs], axis=0))
    return drawing([place(node) for node in nodes], edges)


def scissor_row(count, width=1.0, depth=1.0, place=tuple):
    """Station i has the nodes 2 i and 2 i + 1."""
    stations = [[(width * i, 0, 0), (width * i, 0, depth)] for i in range(count + 1)]
    return crosses(stations, [(i, i + 1) for i in range(count)], place)


def scissor_arch(count, angle, depth=1.0):
    """A row bent as by Simple Deform, which kinks its bars."""
    radius = count / angle

    def place(point):
        turn = point[0] / radius - angle / 2
        return (radius + point[2]) * np.sin(turn), 0, (radius + point[2]) * np.cos(turn) - radius * np.cos(angle / 2)

    return scissor_row(count, 1.0, depth, place)


def scissor_grid(columns, rows, height=lambda i, j: 0):
    index = np.arange((columns + 1) * (rows + 1)).reshape(columns + 1, rows + 1)
    stations = [[(i, j, height(i, j)), (i, j, height(i, j) + 1)] for i, j in np.ndindex(index.shape)]
    links = [
        *zip(index[:-1].flat, index[1:].flat, strict=True),
        *zip(index[:, :-1].flat, index[:, 1:].flat, strict=True),
    ]
    return crosses(stations, links)


def half_sphere(segments, rings, radius):
    """Ring r, counted from the base, has the nodes from r * segments; the crown comes last."""
    tilts, turns = np.pi / 2 * np.arange(rings) / rings, 2 * np.pi * np.arange(segments) / segments
    nodes = [radius * np.array([np.cos(t) * np.cos(a), np.cos(t) * np.sin(a), np.sin(t)]) for t in tilts for a in turns]
    index = np.arange(rings * segments).reshape(rings, segments)
    onward = np.roll(index, -1, axis=1)
    faces = [(index[r, k], onward[r, k], onward[r + 1, k], index[r + 1, k]) for r, k in np.ndindex(rings - 1, segments)]
    faces += [(index[-1, k], onward[-1, k], len(nodes)) for k in range(segments)]
    return drawing([*nodes, (0, 0, radius)], faces=faces)


def yoshimura(bays, rows):
    """A flat sheet of diamonds, whose slanting creases are marked as mountains and whose straight ones as valleys."""
    places = [(i, j) for j in range(rows + 1) for i in range(2 * bays + 1) if (i + j) % 2 == 0]
    number = {place: index for index, place in enumerate(places)}
    corners = [((i, j), (i + 2, j), (i + 1, j + 1)) for i, j in places]
    corners += [((i, j), (i + 1, j - 1), (i + 2, j)) for i, j in places]
    faces = [[number[corner] for corner in face] for face in corners if set(face) <= number.keys()]
    sheet = drawing([(i, 0.6 * j, 0) for i, j in places], faces=faces)
    sides = np.sort([(face[i - 1], face[i]) for face in faces for i in range(3)])
    is_crease = np.unique(sides, axis=0, return_counts=True)[1] == 2
    is_straight = np.ptp(sheet.nodes[sheet.edges, 1], axis=1) == 0
    folds = {"valley": is_crease & is_straight, "mountain": is_crease & ~is_straight}
    return sheet.changed(branches=[{"edges": np.flatnonzero(edges), "fold": fold} for fold, edges in folds.items()])
