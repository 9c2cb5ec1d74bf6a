"""Every family's derivatives against central differences, far from the drawn shape."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core.linalg.blocks import padded
from solver_core.structure.elastic import Elastic
from solver_core.structure.families import FAMILIES, WarpingBeams
from solver_core.structure.layout import NodeDirections, TemporaryWorks
from solver_core.structure.structure import Structure
from tests.frames import SECTION, frame

STEP = 1e-6
JOINTS = {
    "sprung": {
        "kx": 1e5,
        "ky": {"stiffness": 2e5, "strength": 1e3, "hardening": 1e4},
        "kz": 3e5,
        "tension": 1e8,
        "compression": 2e8,
    }
}
WORKS = TemporaryWorks(
    supports=NodeDirections(np.array([3]), np.array([[0.0, 0, 1]])),
    jacks=NodeDirections(np.array([2]), np.array([[0.6, 0, 0.8]])),
    pivots=np.array([[0, 2, 4]]),
    creases=np.array([[0, 1, 2, 3]]),
)


def deformed(joint, thin_walled=False):
    """A structure with elements of every family, a shape of it, and a motion."""
    random = np.random.default_rng(1)
    members = [
        {"edges": [0, 1, 2], "kind": "beam", "section": "all", "joint": joint, "piece": [1, 1, 0]},
        {"edges": [4], "kind": "cable", "section": "all", "rest_length": 9},
    ]
    model = frame(
        3 * random.normal(size=(5, 3)),
        [[0, 1], [1, 2], [1, 3], [3, 4], [2, 4]],
        clamps=[0],
        joints=JOINTS,
        members=members,
        section={**SECTION, "weight": 5e4, "Iw": 1e-6},
        elastic_supports=[{"nodes": [4], "stiffness": [1e6, 2e6, 3e6]}],
        faces=[[1, 2, 4, 3], [0, 1, 3], [0, 2, 1]],
        panels=[0],
        membranes=[{"faces": [1, 2], "fabric": "PTFE-glass III", "prestress": [3e3, 1e3], "warp": [1, 2, 3]}],
    )
    structure = Structure(
        model, divisions=np.array([1, 2, 1, 1, 1]), works=WORKS, catenaries=True, thin_walled=thin_walled
    )
    here = structure.moved(structure.origin, 0.2 * random.normal(size=structure.dof_count))
    return structure, Elastic(structure).at(here).configuration, random.normal(size=structure.dof_count)


def resistance(structure, family, here):
    """The family's forces along the degrees of freedom, less its loads, and its tangent."""
    size = structure.dof_count
    stiffnesses = np.minimum(family.stiffnesses, 1e7)
    forces, moduli, _ = family.law(family.deformations(here, np.zeros(len(stiffnesses))), stiffnesses)
    total = padded(family.compatibility(here), size).T @ forces
    if inner := family.inner_equilibrium(here, solve=True):
        total[: len(inner.forces)] -= inner.forces
        here = here.with_inner(type(family), inner.unknowns)
    if (load := family.load(here)) is not None:
        total[: len(load)] -= load
    tangent = structure.assembly.sum([*family.stiffness(here, moduli, forces), *family.inner_stiffness(here)])
    return total, tangent - structure.assembly.sum(family.load_stiffness(here))


@pytest.mark.parametrize("kind", FAMILIES)
def test_each_familys_tangent_is_the_derivative_of_its_force(kind):
    structure, here, motion = deformed("sprung", thin_walled=kind is WarpingBeams)
    family = structure.family(kind)
    assert family, "Give the model of this test an element of the new family."
    forth, back = (resistance(structure, family, structure.moved(here, h * motion))[0] for h in (STEP, -STEP))
    tangent = resistance(structure, family, here)[1]
    change = (forth - back) / (2 * STEP)
    assert motion @ change != 0
    assert motion @ tangent @ motion == pytest.approx(motion @ change, rel=1e-6)
    moves = slice(structure.layout.translations)  # Spins do not commute, so moments agree only along the motion.
    assert (tangent @ motion)[moves] == pytest.approx(change[moves], abs=1e-6 * np.abs(change).max())


@pytest.mark.parametrize("joint", [None, "sprung", "pivot", "ball"])
def test_compatibility_is_the_derivative_of_the_deformations(joint):
    structure, here, motion = deformed(joint)
    forth, back = (structure.deformations(structure.moved(here, h * motion)) for h in (STEP, -STEP))
    assert structure.compatibility(here) @ motion == pytest.approx((forth - back) / (2 * STEP), abs=1e-7)


@pytest.mark.parametrize("thin_walled", [False, True])
def test_the_linearised_operator_multiplies_as_the_compatibility_matrix_does(thin_walled):
    structure, here, motion = deformed("sprung", thin_walled=thin_walled)
    here = here.in_stage(here.stage.switched(np.array([1]), False))
    matrix, operator = structure.compatibility(here), structure.linearised(here)
    forces = np.random.default_rng(1).normal(size=matrix.shape[0])
    assert operator @ motion == pytest.approx(matrix @ motion, abs=1e-12)
    assert operator.T @ forces == pytest.approx(matrix.T @ forces, abs=1e-12)


@pytest.mark.parametrize("joint", [None, "sprung", "pivot", "ball"])
def test_tangent_is_the_second_derivative_of_the_energy(joint):
    structure, here, motion = deformed(joint)
    structure.stiffnesses = np.minimum(structure.stiffnesses, 1e7)  # What is rigid would drown the rest.
    elastic = Elastic(structure)
    point = elastic.at(here)
    tangent = elastic.tangent(point)
    forth, back = (elastic.at(structure.moved(here, h * motion)) for h in (STEP, -STEP))
    assert -point.residual @ motion == pytest.approx(elastic.energy_change(back, forth) / (2 * STEP), rel=1e-6)
    assert motion @ tangent @ motion == pytest.approx((back.residual - forth.residual) @ motion / (2 * STEP), rel=1e-6)
    assert abs(tangent - tangent.T).max() < 1e-6


def test_a_stage_changes_nothing_in_the_structure_or_in_other_configurations():
    structure, here, _ = deformed(None)
    before = structure.deformations(here)
    fitted = structure.fitted(here.in_stage(here.stage.switched([3], False)), [3])
    longer = here.in_stage(replace(here.stage, rest_lengths=here.stage.rest_lengths + 0.5))
    assert structure.deformations(fitted)[3] == pytest.approx(0, abs=1e-12)
    assert structure.deformations(longer)[3] == pytest.approx(before[3] - 0.5)
    assert np.array_equal(structure.deformations(here), before)
