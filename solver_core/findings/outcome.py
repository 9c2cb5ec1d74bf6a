"""What is said of any elastic equilibrium: its slack cables, its flexibility, its cutting list and performance."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Mask, largest, norms, xyz_rows
from ..results import Result, Table
from ..structure.configuration import Configuration
from ..structure.elastic import Elastic, Point
from ..structure.families.catenaries import Catenaries
from .cutting import cutting_lists
from .notes import slack_cables
from .performance import with_performance

_SLACK = 0.0025  # A cable that sags by its own load is called slack once its chord is shorter than it by this share.


def conclude(result: Result, elastic: Elastic, point: Point) -> Result:
    """Complete a result whose last state is this point."""
    structure = elastic.structure
    model = elastic.structure.model
    here = point.configuration
    summary = {**result.summary, "residual": point.error}
    tables = dict(result.tables)
    notes = list(result.notes)
    if catenaries := structure.family(Catenaries):
        slack = np.zeros(len(model.edges), bool)
        slack[catenaries.edges] = _slack(catenaries, here)
        summary["slack_cables"] = np.flatnonzero(slack).tolist()
        notes += slack_cables(slack)
        tables |= cutting_lists(model, structure.cut_lengths(here), result.states[-1])
    if len(model.probes) and result.converged:
        matrix = flexibility(elastic, point)
        names = [f"{node} {axis}" for node in model.probes for axis in "xyz"]
        summary["flexibility"] = matrix.tolist()
        rows = tuple((name, *row) for name, row in zip(names, matrix.tolist(), strict=True))
        tables["flexibility"] = Table(("displacement (m) by force (N)", *names), rows)
    return with_performance(replace(result, summary=summary, notes=tuple(notes), tables=tables), model)


def _slack(catenaries: Catenaries, here: Configuration) -> Mask:
    """Cables that nothing pulls on. One that was meant to hang is slack only if it hangs clearly lower than meant."""
    model = catenaries.layout.model
    edges = catenaries.edges
    cables = catenaries.cables(here)
    pulls = catenaries.pulls(here)
    spare = 1 - norms(catenaries.chords(here)) / (cables.lengths * cables.growth)
    idle = norms(pulls) < 1e-6 * largest(pulls)
    has_sag = ~np.isnan(model.member_values("sag")[edges])
    meant = (has_sag | model.between_pins[edges]) * (1 - model.lengths[edges] / cables.lengths).clip(min=0)
    own_weight = np.abs(model.section_values("weight")[edges]) * cables.lengths * here.load_factor
    carries_load = cables.heaviness > 2 * own_weight
    hangs_loose = (spare > 2 * meant + _SLACK) & ~carries_load
    return np.where(cables.heaviness > 0, hangs_loose, (spare > 1e-6) | idle)


def flexibility(elastic: Elastic, point: Point) -> Floats:
    """The tangent flexibility between the probes: x, y and z of each in turn."""
    structure = elastic.structure
    picked = structure.basis[xyz_rows(structure.model.probes)]
    return picked @ structure.factoriser.inertia(elastic.tangent(point))[0](picked.T.toarray())
