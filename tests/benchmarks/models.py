"""The structures that are timed, each at any size."""

import itertools

import numpy as np

from solver_core import generate, with_snow, with_wind
from tests.frames import frame
from tests.structures import Grid, build, saddle

TUBE = {"E": 205e9, "G": 205e9 / 2.6, "area": 3480e-6, "Iy": 4.58e-6, "Iz": 4.58e-6, "J": 9.16e-6}
JOINT = {"ky": 1.21e6, "kz": 6.12e5}


def inner(grid):
    return np.setdiff1d(np.arange(len(grid.nodes)), grid.rim)


def dome(n, joint=None, diagonals=False, load=500.0):
    """A two-way dome of n x n nodes and 1.4 m tubes, pinned at its rim, with a load on each node."""
    grid = Grid(n, np.pi / 3)
    a, b = grid.nodes[:, :2].T
    nodes = 4 * n / 3 * np.column_stack([np.sin(a), np.sin(b), np.cos(a) + np.cos(b) - 2 * np.cos(np.pi / 6)])
    edges = np.vstack([grid.edges, grid.faces[:, [0, 2]]]) if diagonals else grid.edges
    loads = [{"nodes": inner(grid), "force": [0, 0, -load]}]
    joints = {"joints": {"all": joint}, "member": {"joint": "all"}} if joint else {}
    return frame(nodes, edges, pins=grid.rim, faces=grid.faces, section=TUBE, loads=loads, **joints)


def shell(n, semi_rigid, diagonals):
    return dome(n, semi_rigid and JOINT, diagonals)


def semi_rigid_dome(n):
    return dome(n, JOINT)


def tower_of_bays():
    """A space frame of 2,197 members: the first so many of a lattice of 3 m cubes, clamped at its foot."""
    index = np.arange(900).reshape(9, 10, 10)
    nodes = 3.0 * np.argwhere(index >= 0)[:, ::-1]
    pairs = [(index[:-1], index[1:]), (index[1:, :-1], index[1:, 1:]), (index[1:, :, :-1], index[1:, :, 1:])]
    edges = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])[:2197]
    loads = [{"nodes": index[1:].ravel(), "force": [100, 50, -1000]}]
    return frame(nodes, edges, clamps=index[0].ravel(), section=TUBE, loads=loads)


def bar_net(n, pinned=True, **keys):
    net = saddle(n)
    return build(net.nodes, net.edges, net.rim if pinned else (), **keys)


def density_net(n):
    loads = [{"nodes": inner(saddle(n)), "force": [0, 0, -1]}]
    return bar_net(n, kind="cable", member={"force_density": 1e3}, loads=loads)


def drag(model):
    """Moves the anchors on one side of a net along a skew line."""
    return np.outer(model.fixed[:, 0] & (model.nodes[:, 0] > 0), [1.0, 0.5, 2.0])


def vault(n):
    """A barrel of bars on its two long sides, which falls through and hangs."""
    grid = Grid(n, height=lambda x, y: 4 - 0.04 * x**2)
    return build(grid.nodes, grid.edges, grid.index[[0, -1]].ravel(), weight=10.0)


def with_plan_kept(net):
    free = np.flatnonzero(~net.fixed[:, 0])
    cables = np.flatnonzero(~net.fixed[net.edges, 0].all(axis=1))
    return net.changed(
        node_targets=[{"nodes": free, "axes": ["x", "y"]}], edge_targets=[{"edges": cables, "horizontal": 5e4}]
    )


def with_surface(net):
    """Asks for a bulge of 1 m that the cables can only come close to."""
    free = np.flatnonzero(~net.fixed[:, 0])
    cables = np.flatnonzero(~net.fixed[net.edges, 0].all(axis=1))
    wanted = net.nodes[free] + [0, 0, 1] * np.cos(net.nodes[free, :2] * np.pi / 60).prod(axis=1)[:, None]
    return net.changed(
        node_targets=[{"nodes": free, "position": wanted}],
        edge_targets=[{"edges": cables, "tension": 5e4, "weight": 0.05}],
    )


def pantadome(sectors, bays, rings):
    return generate("pantadome", span=120, rise=36, sectors=sectors, bays=bays, rings=rings)


def roof(n):
    """A triangulated dome of catalogue tubes with cladding, snow and wind on its faces, in 20 combinations."""
    model = dome(n, diagonals=True, load=0.0)
    faces = np.arange(len(model.faces))
    combinations = {
        f"{weight} G + {snow} snow + {wind} wind": {"weight": weight, "cladding": weight, "snow": snow, "wind +X": wind}
        for weight in (1.0, 1.35)
        for snow, wind in itertools.product((0, 0.75, 1.05, 1.35, 1.5), (0, 0.9))
    }
    model = model.changed(
        sections={name: {"profile": "CHS 168.3x5"} for name in model.sections},
        loads=None,
        face_loads=[{"faces": faces, "surface": 300.0, "case": "cladding"}],
    )
    return with_wind(with_snow(model, 750.0), 600.0).changed(combinations=combinations)


def heavy_dome(n):
    """With mass, and without any load, as OpenSees' eigenvalues leave the forces out."""
    model = dome(n, load=0.0)
    return model.changed(
        sections={name: TUBE | {"weight": 268.0} for name in model.sections}, load_factors={"weight": 0}
    )
