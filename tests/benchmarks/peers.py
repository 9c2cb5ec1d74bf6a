"""The other programs' side, in the form of `ours`. Building a peer's own model is not timed, except in OpenSees."""

import numpy as np
from scipy.spatial import cKDTree

import solver_core
from solver_core.findings.performance import straight_curves
from solver_core.io import opensees
from tests.benchmarks import models
from tests.nets import saddle_net
from tests.structures import compatibility


def _opensees(model, **options):
    """OpenSees runs the script that Pantaform exports. Defining its model takes under 0.1 s."""
    script = {"__name__": "exported"}
    exec(opensees.write(model), script)
    return lambda: script["solve"](**options)


def opensees_net(n, ratio):
    return _opensees(saddle_net(n, ratio), steps=1, system="UmfPack")


def opensees_dome(n):
    return _opensees(models.dome(n), steps=10, segments=1, system="SparseSYM")


def opensees_limit_load(segments, *shell):
    """Under displacement control, in about as many steps as Pantaform takes.

    It is told the imperfect shape in its worse sense, which node to steer by, and how far that moves by the limit.
    """
    model = models.shell(*shell)
    ours = solver_core.deform(model, path=True, imperfection=1)
    built = ours.states[0]
    at_limit = max(ours.states, key=lambda state: state.load_factor).positions - built.positions
    node, axis = np.unravel_index(np.abs(at_limit).argmax(), at_limit.shape)
    straight = np.vstack([model.nodes, *straight_curves(model.nodes, model.edges, built.curves.shape[1])])
    nearest, bent = cKDTree(straight), np.vstack([built.positions, *built.curves])
    script = {"__name__": "exported"}
    exec(opensees.write(model), script)
    ops = script["ops"]
    place = ops.node
    ops.node = lambda tag, *point: place(tag, *bent[nearest.query(point)[1]])
    script["build"](False, segments)

    def work():
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("SparseSYM")
        ops.test("NormDispIncr", 1e-8, 50)
        ops.algorithm("Newton")
        ops.integrator("DisplacementControl", int(node), int(axis) + 1, at_limit[node, axis] / 14)
        ops.analysis("Static")
        factors = [0.0]
        while len(factors) < 3 or factors[-1] > factors[-2]:
            assert not ops.analyze(1), f"No equilibrium beyond {factors[-1]}"
            factors.append(ops.getLoadFactor(1))
        before, top, after = factors[-3:]
        return [top + (after - before) ** 2 / (8 * (2 * top - before - after))]

    return work


def opensees_modes(n):
    """Elastic beams with consistent mass, and its default solver for eigenvalues, which is ARPACK on a band."""
    import openseespy.opensees as ops

    model = models.heavy_dome(n)
    (section,) = (each.values for each in model.sections.values())
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in enumerate(model.nodes.tolist()):
        ops.node(node, *point)
        if model.fixed[node].any():
            ops.fix(node, *model.restraints[node].astype(int).tolist())
    ops.geomTransf("Linear", 1, 0, 0, 1)
    values = [section[name] for name in ("area", "E", "G", "J", "Iy", "Iz")]
    for edge, ends in enumerate(model.edges.tolist()):
        ops.element("elasticBeamColumn", edge, *ends, *values, 1, "-mass", section["weight"] / 9.80665, "-cMass")
    ops.numberer("RCM")
    return lambda: np.sqrt(ops.eigen(10)) / (2 * np.pi)


def _net(n, dragged=False):
    model = models.density_net(n)
    loads = model.summed(model.loads, "force", model.nodes.shape)
    return model.nodes + dragged * models.drag(model), model.edges, np.flatnonzero(model.fixed[:, 0]), loads


def compas_fd(n, dragged=False):
    from compas_fd.solvers import fd_numpy

    nodes, edges, fixed, loads = _net(n, dragged)
    given = {"fixed": fixed.tolist(), "edges": edges.tolist(), "forcedensities": [1e3] * len(edges)}
    return lambda: fd_numpy(vertices=nodes.copy(), loads=loads, **given).vertices


def jax_fdm(n):
    """Its sparse model, compiled beforehand."""
    import jax
    from jax_fdm.datastructures import FDNetwork
    from jax_fdm.equilibrium import EquilibriumModelSparse, EquilibriumParametersState, EquilibriumStructureSparse

    nodes, edges, fixed, loads = _net(n)
    network = FDNetwork.from_nodes_and_edges(nodes.tolist(), edges.tolist())
    network.edges_forcedensities(1e3)
    network.nodes_supports(fixed.tolist())
    for node, load in enumerate(loads.tolist()):
        network.node_load(node, load)
    structure, solver = EquilibriumStructureSparse.from_network(network), EquilibriumModelSparse(tmax=1)
    given, solve = EquilibriumParametersState.from_datastructure(network), jax.jit(lambda p: solver(p, structure).xyz)
    solve(given).block_until_ready()
    return lambda: np.asarray(solve(given))


def pyrigi(n):
    from pyrigi import Framework, Graph

    model = models.bar_net(n, pinned=False)
    framework = Framework(Graph(model.edges.tolist()), dict(enumerate(model.nodes.tolist())))
    return lambda: [len(framework.inf_flexes(numerical=True))]


def dense_svd(n):
    model = models.bar_net(n, pinned=False)
    matrix = compatibility(model.nodes, model.edges)

    def work():
        values = np.linalg.svd(matrix)[1]
        return [matrix.shape[1] - np.count_nonzero(values > 1e-9 * values[0]) - 6]

    return work


def pynite():
    from Pynite import FEModel3D

    model, frame, tube = models.tower_of_bays(), FEModel3D(), models.TUBE
    frame.add_material("steel", tube["E"], tube["G"], 0.3, 0)
    frame.add_section("tube", tube["area"], tube["Iy"], tube["Iz"], tube["J"])
    loads = model.summed(model.loads, "force", model.nodes.shape)
    for node, point in enumerate(model.nodes.tolist()):
        frame.add_node(str(node), *point)
        frame.def_support(str(node), *model.restraints[node].tolist())
        for axis, force in zip(("FX", "FY", "FZ"), loads[node], strict=True):
            frame.add_node_load(str(node), axis, force)
    for number, (a, b) in enumerate(model.edges.tolist()):
        frame.add_member(f"m{number}", str(a), str(b), "steel", "tube")

    def work():
        frame.analyze_linear(check_stability=False, sparse=True)
        return [[moved["Combo 1"] for moved in (node.DX, node.DY, node.DZ)] for node in frame.nodes.values()]

    return work
