"""What each member does while a fabric's form is found: it pulls as it is told to, or it keeps its length."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Mask, Scalars, Vectors, norms
from ..errors import InputError
from ..model import Model
from ..model.graphs import components
from ..model.lookup import nodes_of_bodies, nodes_of_faces
from ..model.parts import DEFAULT_DENSITY
from ..model.surface import Sides
from ..model.topology import grouped
from ..structure.fabric import sheet_of

USUAL_SAG = 0.1  # of an edge cable's span
_STRAIN = 0.02  # A rest length so near the drawn length is a prestress, and no wish for another length.


@dataclass(frozen=True, eq=False)
class Rigging:
    """Arrays by edge. The frame is what keeps its length, but for the cables in the fabric that are `laced`."""

    forces: Scalars  # NaN where none is held. A laced cable's is a first guess.
    densities: Scalars  # 0 where none is given
    lengths: Scalars  # NaN where none is kept
    laced: Mask
    guessed: Mask  # the cables that were given no pull, and have that for the usual sag
    in_loops: Mask  # the cables that were given a pull, and run round a hole with nothing to hold them
    frame_nodes: Mask  # by node: the frame's, and those of panels and springs

    @property
    def in_frame(self) -> Mask:
        return ~np.isnan(self.lengths) & ~self.laced

    def densities_at(self, lengths: Scalars) -> Scalars:
        """The force densities of the members that pull, at these lengths."""
        return np.where(np.isnan(self.forces), self.densities, self.forces / np.maximum(lengths, 1e-12))


def radius_for(span: float, sag: float) -> float:
    """Of a circular arc."""
    return span**2 / (8 * sag) + sag / 2


def rigging_of(model: Model, sides: Sides) -> Rigging:
    """Beams, masts and guys keep their length unless they are given a pull. Cables in the fabric pull."""
    is_cable = model.is_kind("cable")
    is_beam = model.is_kind("beam")
    given = model.member_values("force_density", DEFAULT_DENSITY)
    wanted = model.member_values("hold_length")
    is_kept = is_beam | ~np.isnan(wanted) | ((model.member_values("keep_length") == 1) & ~is_cable)
    forces = model.member_values("hold_force")
    has_density = (given != DEFAULT_DENSITY) & np.isnan(forces) & ~is_kept
    forces = np.where(np.isnan(forces) & is_cable & ~has_density, model.member_values("tension"), forces)
    forces[is_kept] = np.nan
    is_unset = np.isnan(forces) & ~has_density
    in_fabric = is_unset & is_cable & sides.edges_on_fabric

    frame_nodes = np.zeros(len(model.nodes), bool)
    frame_nodes[model.edges[is_unset & ~in_fabric]] = True
    others = [nodes_of_faces(model, model.panels), *nodes_of_bodies(model), *(s.nodes for s in model.elastic_supports)]
    frame_nodes[np.concatenate(others)] = True
    stops = frame_nodes | model.fixed.all(axis=1)
    frame_nodes[model.edges[_in_loops(model, sides, in_fabric, stops)]] = True  # There a constant force is not stable.
    in_loops = _in_loops(model, sides, ~is_unset & sides.edges_on_rim, stops)
    stops |= frame_nodes
    in_fabric &= ~stops[model.edges].all(axis=1)

    is_drawn = np.abs(model.rest_lengths / model.lengths - 1) < _STRAIN
    lengths = np.where(np.isnan(wanted), np.where(is_drawn, model.lengths, model.rest_lengths), wanted)
    laced = in_fabric & ~np.isnan(wanted)
    guessed = in_fabric & ~laced
    stresses = node_stresses(model)
    for run in _runs(model, sides, in_fabric, stops):
        span = _span(model.nodes[model.edges[run].ravel()])
        sag = USUAL_SAG * span
        if laced[run].all():
            if lengths[run].sum() <= span:
                text = (
                    "This cable is held at a length that leaves it no sag, so it cannot hold the fabric. Lengthen it."
                )
                raise InputError(text, "no_sag", edges=run)
            sag = min(np.sqrt(3 / 8 * span * (lengths[run].sum() - span)), 2 * sag)
        forces[run] = stresses[model.edges[run]].mean() * radius_for(span, sag)
    lengths[~is_unset | guessed] = np.nan
    return Rigging(forces, given * has_density, lengths, laced, guessed, in_loops, frame_nodes)


def node_stresses(model: Model) -> Scalars:
    """The mean prestress around each node; 0 off the fabric."""
    sheet = sheet_of(model)
    around = sheet.incidence.T
    return around @ sheet.triangles.prestress.mean(axis=1) / np.maximum(around @ np.ones(len(sheet.corners)), 1)


def _runs(model: Model, sides: Sides, chosen: Mask, stops: Mask) -> list[Indices]:
    """Some edges as cables from stop to stop, along the rim or within the fabric, however they are kinked as drawn."""
    runs = []
    for edges in (np.flatnonzero(chosen & sides.edges_on_rim), np.flatnonzero(chosen & ~sides.edges_on_rim)):
        nodes = model.edges[edges].ravel()
        passing = np.flatnonzero((np.bincount(nodes, minlength=len(stops)) == 2)[nodes] & ~stops[nodes])
        pairs = passing[np.argsort(nodes[passing], kind="stable")].reshape(-1, 2) // 2
        runs += [edges[places] for places in grouped(components(pairs, len(edges)))] if len(edges) else []
    return runs


def _in_loops(model: Model, sides: Sides, chosen: Mask, stops: Mask) -> Mask:
    """Those of some edges that close on themselves without passing a stop."""
    in_loops = np.zeros_like(chosen)
    for run in _runs(model, sides, chosen, stops):
        in_loops[run] = len(np.unique(model.edges[run])) == len(run) and not stops[model.edges[run]].any()
    return in_loops


def _span(points: Vectors) -> float:
    """From the point that is farthest out to the one farthest from it."""
    end = points[norms(points - points.mean(axis=0)).argmax()]
    return float(norms(points - end).max())
