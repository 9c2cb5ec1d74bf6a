"""Membranes, in the form of `ours`, and Kratos Multiphysics beside them."""

import importlib

import numpy as np

import solver_core as pf
from solver_core.host import FabricFormFinder, finish, no_form
from tests import fabrics

STIFFNESS, POISSON, PRESSURE = 1e6, 0.3, 100.0


def _counted(work, model):
    work.members = len(model.faces)
    return work


def hencky(rings):
    """From the flat, unstressed disc."""
    model = fabrics.sheet(*fabrics.disc(rings, 1.0), fabrics.isotropic(STIFFNESS, POISSON))
    model = fabrics.on_all(model, pressure=PRESSURE)
    return _counted(lambda: pf.deform(model).states[-1].positions - model.nodes, model)


def kratos_hencky(rings):
    """It cannot start flat, so it starts from a paraboloid with the right rise."""
    import KratosMultiphysics as kratos
    import KratosMultiphysics.LinearSolversApplication as solvers
    import KratosMultiphysics.StructuralMechanicsApplication as structural

    nodes, faces, rim = fabrics.disc(rings, 1.0)
    model = kratos.Model()
    part = model.CreateModelPart("disc", 2)
    part.ProcessInfo[kratos.DOMAIN_SIZE] = 3
    for variable in (kratos.DISPLACEMENT, kratos.REACTION, kratos.VOLUME_ACCELERATION):
        part.AddNodalSolutionStepVariable(variable)
    material = part.CreateNewProperties(1)
    for variable, value in (
        (kratos.YOUNG_MODULUS, STIFFNESS * 1e3),
        (kratos.POISSON_RATIO, POISSON),
        (kratos.THICKNESS, 1e-3),
        (kratos.DENSITY, 0.0),
        (kratos.CONSTITUTIVE_LAW, structural.LinearElasticPlaneStress2DLaw()),
    ):
        material.SetValue(variable, value)
    points = [part.CreateNewNode(number, *point) for number, point in enumerate(nodes.tolist(), 1)]
    for axis in "XYZ":
        moving = getattr(kratos, f"DISPLACEMENT_{axis}")
        kratos.VariableUtils().AddDof(moving, getattr(kratos, f"REACTION_{axis}"), part)
        for node in rim:
            points[node].Fix(moving)
    for number, corners in enumerate((np.array(faces) + 1).tolist(), 1):
        part.CreateNewElement("MembraneElement3D3N", number, corners, material)
        load = part.CreateNewCondition("SurfaceLoadCondition3D3N", number, corners, material)
        load.SetValue(kratos.NEGATIVE_FACE_PRESSURE, PRESSURE)
    part.CloneTimeStep(1.0)
    for point in points[: rim[0]]:
        point.Z = 0.0303 * (1 - point.X**2 - point.Y**2)
        point.SetSolutionStepValue(kratos.DISPLACEMENT_Z, point.Z)
    criterion = kratos.ResidualCriteria(1e-9, 1e-12)
    criterion.SetEchoLevel(0)
    builder = kratos.ResidualBasedBlockBuilderAndSolver(solvers.SparseLUSolver())
    scheme = kratos.ResidualBasedIncrementalUpdateStaticScheme()
    strategy = kratos.ResidualBasedNewtonRaphsonStrategy(part, scheme, criterion, builder, 50, True, False, True)
    strategy.SetEchoLevel(0)

    def work():
        strategy.Solve()
        return [list(point.GetSolutionStepValue(kratos.DISPLACEMENT)) for point in points]

    work.model = model  # It owns the nodes.
    return work


def form(cells, warp=2e3):
    importlib.import_module("solver_core.analyses.formfind")
    model = fabrics.sail(cells, triangles=True, prestress=[warp, 2e3], fabric=fabrics.PVC | {"weight": 10.5})
    return _counted(lambda: pf.formfind(model).summary["fabric_area"], model)


def snow(cells):
    model = fabrics.on_all(pf.formfind(fabrics.sail(cells, triangles=True)).model, plan=750)
    return _counted(lambda: pf.deform(model).summary["wrinkled_area"], model)


def cutting_pattern(cells):
    model = pf.formfind(fabrics.sail(cells, triangles=True)).model
    return _counted(lambda: pf.pattern(model, width=2.5).summary["flat_area"], model)


def drag(cells, updates):
    """What live form-finding asks of the core, as a corner rises by 3 cm each time."""
    model = fabrics.sail(cells, fabric=fabrics.PVC | {"weight": 10.5})
    finder = FabricFormFinder(model)
    first = finish(finder.follow(model.nodes, 1e-4))

    def work():
        positions = first
        for _ in range(updates):
            positions = positions.copy()
            positions[0, 2] += 0.03
            positions = finish(finder.follow(positions, 1e-4))
            assert no_form(finder, positions) is None
        return positions[0]

    return _counted(work, model)
