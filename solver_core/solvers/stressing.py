"""Shortening members that have just gone in, until they have the forces that were asked for."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from ..arrays import Indices, Scalars, largest
from ..progress import Steps
from ..structure.elastic import Elastic, Point
from .minimise import minimise

_MET = 1e-6  # of the largest force that is asked for
_FARTHEST = 0.1  # rad. Stressing that would turn anything further is driving a mechanism.
_GIVE = 1e-5  # A member that meets less than this share of its own stiffness cannot be stressed.


def stressed(elastic: Elastic, point: Point, members: Indices, wanted: Scalars) -> Steps[Point]:
    """Newton's method on the imposed elongations. Forces that statics alone decides stay as they are."""
    structure = elastic.structure
    start = point.configuration
    for _ in range(12):
        missing = wanted - (structure.stiffnesses * point.deformations)[members]
        if largest(missing) <= _MET * largest(wanted):
            break
        shortening, motion = _step(elastic, point, members, missing)
        here = point.configuration
        imposed = here.stage.imposed.copy()
        imposed[members] -= shortening
        there = structure.moved(here, motion).in_stage(replace(here.stage, imposed=imposed))
        if structure.angle_between(start, there) > _FARTHEST:
            break
        trial = yield from minimise(elastic, elastic.at(there), reach=_FARTHEST)
        if not trial.is_balanced or np.linalg.norm(wanted - trial.forces[members]) > 0.999 * np.linalg.norm(missing):
            break
        point = trial
    return point


def _step(elastic: Elastic, point: Point, members: Indices, missing: Scalars) -> tuple[Scalars, Scalars]:
    """The shortening s with (k - k A K⁻¹ Aᵀ k) s = the missing forces, and the motion that it causes."""
    structure = elastic.structure
    moduli = point.moduli.copy()
    moduli[members] = structure.stiffnesses[members]
    solve = structure.factoriser.nearly_positive(elastic.tangent(replace(point, moduli=moduli)))
    compatibility = structure.compatibility(point.configuration)[members]
    roots = np.sqrt(moduli[members])

    def motion(scaled: Scalars) -> Scalars:
        return -solve(compatibility.T @ (roots * scaled))

    def gained(scaled: Scalars) -> Scalars:
        return scaled + roots * (compatibility @ motion(scaled))

    operator = LinearOperator((len(members),) * 2, gained, gained, dtype=float)
    scaled = lsqr(operator, missing / roots, damp=_GIVE, atol=1e-10, btol=1e-10, iter_lim=200)[0]
    return scaled / roots, motion(scaled)
