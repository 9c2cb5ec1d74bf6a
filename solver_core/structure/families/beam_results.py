"""What is reported of beams: section forces, and the curves between their ends."""

import numpy as np
from scipy import sparse

from ...arrays import Floats, Matrices, Scalars, Vectors, norms
from ...elements.beam import Deformation, Rigidities
from ...elements.rotations import dot
from ..configuration import Configuration
from ..diagrams import LinkForces
from ..layout import Layout
from ..load_effects import LoadEffects
from ..loads import Loads
from .family import InnerForces, Solution


def record_sections(
    layout: Layout, solution: Solution, beams: Deformation, on_ends: Floats, found: InnerForces
) -> None:
    """From the force on each segment's end and its two end moments, beyond the lever rule: shape (segments, 9)."""
    skeleton = layout.skeleton
    configuration = solution.configuration
    links = np.flatnonzero(skeleton.is_beam)
    edges = skeleton.edge[links]
    positions = layout.positions(solution.reference)
    carried = configuration.load_factor * configuration.stage.loads.at_ends(positions)[links]
    at_start = np.stack([on_ends[:, :3] + carried[:, 0], -on_ends[:, 3:6]], axis=1) @ beams.start
    at_end = np.stack([on_ends[:, :3] - carried[:, 1], on_ends[:, 6:]], axis=1) @ beams.end
    local = np.stack([at_start, at_end], axis=1).reshape(-1, 2, 6)

    sections = np.zeros((len(found.axial), 2, 6))
    sections[:, :, 0] = found.axial[:, None]
    is_first = skeleton.segment[links] == 0
    is_last = skeleton.segment[links] == skeleton.divisions[edges] - 1
    sections[edges[is_first], 0] = local[is_first, 0]
    sections[edges[is_last], 1] = local[is_last, 1]
    found.fields["section_forces"] = sections
    # The mean along the beam, which is that of its ends unless the load along it is lopsided.
    chords = np.diff(positions[layout.model.edges[edges]], axis=1)
    places = (skeleton.segment[links, None] + np.array([0, 1])) / skeleton.divisions[edges, None]
    lopsided = (dot(carried, chords) * (0.5 - places)).sum(axis=1) / np.maximum(norms(chords)[:, 0], 1e-300)
    found.axial[edges] = sections[edges, :, 0].mean(axis=1) - np.bincount(edges, lopsided)[edges]
    found.beams = LinkForces(
        links, local, _middle_triads(beams), _unstressed_curvatures(found.imposed.reshape(len(links), -1))
    )


def _middle_triads(beams: Deformation) -> Matrices:
    sideways = np.cross(beams.start[:, :, 2] + beams.end[:, :, 2], beams.direction)
    sideways /= norms(sideways)[:, None]
    return np.stack([beams.direction, sideways, np.cross(beams.direction, sideways)], axis=2)


def _unstressed_curvatures(imposed: Floats) -> Floats:
    """Their mean and their rise along each segment, from the deformations that are imposed on it."""
    return np.stack([imposed[:, 2:4], 2 * np.sqrt(3) * imposed[:, 4:6]], axis=2)


class Curves:
    """The points at the same `places` along each beam, under one set of `loads`."""

    def __init__(self, layout: Layout, rigidities: Rigidities, loads: Loads, places: Scalars) -> None:
        skeleton = layout.skeleton
        self.loads = loads
        self.places = places
        self._layout = layout
        self._rigidities = rigidities
        edges = np.flatnonzero(layout.model.is_kind("beam"))
        links, along = skeleton.link_at(np.repeat(edges, len(places)), np.tile(places, len(edges)))
        self._effects = LoadEffects(loads, skeleton.lengths, links, along)
        self._segments = (np.cumsum(skeleton.is_beam) - 1)[links]
        bulges = skeleton.lengths[links] * along * (1 - along)
        weights = np.column_stack([1 - along, along, bulges * (1 - along), -bulges * along])
        columns = np.column_stack([skeleton.ends[links], layout.node_count + 2 * self._segments[:, None] + [0, 1]])
        shape = len(links), layout.node_count + 2 * len(rigidities.axial)
        # From the nodes' positions and the ends' slopes to the points
        self._cubics = sparse.csr_matrix((weights.ravel(), columns.ravel(), np.arange(0, weights.size + 1, 4)), shape)

    def points(self, solution: Solution, beams: Deformation, slopes: Floats) -> Floats:
        """Hermite's cubic through the `slopes` (segments, 2, 3), and the sag of a clamped beam under its load."""
        points = self._cubics @ np.vstack([self._layout.positions(solution.configuration), slopes.reshape(-1, 3)])
        if self._effects.is_loaded:
            points += solution.configuration.load_factor * self._sags(solution.reference, beams)
        return points.reshape(-1, len(self.places), 3)

    def _sags(self, reference: Configuration, beams: Deformation) -> Vectors:
        """A load along a beam moves its middle along it, by the same law as shear does under a moment."""
        rigidities = self._rigidities
        positions = self._layout.positions(reference)
        axes = beams.start.copy()
        axes[:, :, 0] = beams.direction
        in_bending = np.column_stack([np.zeros(len(axes)), 1 / rigidities.about_z, 1 / rigidities.about_y])
        in_shear = 1 / np.column_stack([rigidities.axial, rigidities.shear])
        sags = np.zeros((len(self._segments), 3))
        for effects, flexibilities in ((self._effects.clamped_sags, in_bending), (self._effects.moments, in_shear)):
            compliances = (axes * flexibilities[:, None]) @ axes.transpose(0, 2, 1)
            sags += np.einsum("pij,pj->pi", compliances.take(self._segments, axis=0), effects(positions))
        return sags
