"""Rest lengths and anchor positions that meet targets: Levenberg-Marquardt steps with analytic sensitivities.

After Ai, eqs. 47 to 58. A cable's length has a violently nonlinear effect, since a part in ten thousand doubles its
tension. So the variable is its tension along the chord, from which the length follows. The sensitivities are never
formed: equilibrium stays a constraint of each step, and the system stays sparse. This is a method for one family,
which its caller hands it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Indices, Scalars, Sparse, largest, norms
from ..elements.bar import along, differences
from ..elements.rotations import dot
from ..linalg.blocks import block_diagonal
from ..linalg.factorise import Factoriser
from ..model.parts import AXES
from ..progress import Progress, Steps
from ..structure.cables import Cables
from ..structure.configuration import Configuration
from ..structure.elastic import Elastic, Point
from ..structure.families.catenaries import Catenaries
from ..structure.states import Recorder
from ..structure.structure import Structure
from ..structure.support_springs import support_springs
from .minimise import minimise, relax
from .net import is_net, net_point
from .system import nearest_with
from .targets import Misses, Trial, misses_of

MET = 1e-6  # a weighted miss below this counts as met
_ITERATIONS = 80


@dataclass(frozen=True, eq=False)
class Design:
    """An equilibrium, whose stage has the lengths and the anchors' movement, and what it misses."""

    point: Point
    misses: Misses

    @property
    def cost(self) -> float:
        return float(np.sum((self.misses.values * self.misses.weights) ** 2))


class Fitting:
    """Every cable without `keep_length` is adjusted, and every anchor along its `adjust` axes.

    A step lists the degrees of freedom, the anchors' movements, and the adjusted cables' relative changes of tension.
    """

    def __init__(self, structure: Structure, catenaries: Catenaries) -> None:
        self.structure = structure
        self.catenaries = catenaries
        self.model = model = structure.model
        self.elastic = Elastic(structure)
        self.adjusted = model.member_values("keep_length", 0.0)[catenaries.edges] == 0
        movable = np.zeros(structure.skeleton.nodes.shape, bool)
        for support in model.supports:
            movable[np.ix_(support.nodes, np.isin(AXES, support.adjust))] = True
        self.anchors = sparse.identity(movable.size, format="csc")[:, movable.ravel()].tocsr()
        self._differences = differences(model.edges[catenaries.edges], len(movable))
        self._ends = self._differences.multiply(self._differences > 0).tocsr()
        # The same members without supports give the stiffness against moving an anchor, and the reactions' derivative.
        self._loose = Structure(replace(model, supports=(), constraints=()), catenaries=True)
        springs = support_springs(model, len(movable))[0]
        stiffnesses = structure.stiffnesses[~structure.is_elongation]
        self._spring_stiffness = springs.T @ sparse.diags(stiffnesses) @ springs
        self._factoriser: Factoriser | None = None

    def run(self) -> Steps[Design]:
        """The best design that is found."""
        design = yield from self.first()
        damping = 1e-3
        idle = 0
        for iteration in range(_ITERATIONS):
            worst = largest(design.misses.values * design.misses.weights)
            progress = Progress(iteration / (iteration + 8), f"Fitting, step {iteration + 1}: off by {worst:.2g}")
            yield progress
            if worst < MET / 100 or idle > 2 or damping > 1e6 or not design.point.is_balanced:
                break
            trial = yield from self._stepped(design, damping, progress)
            if trial.point.is_balanced and trial.cost < design.cost:
                idle = idle + 1 if trial.cost > 0.98 * design.cost and (damping < 1 or iteration > 10) else 0
                design = trial
                damping = max(damping / 10, 1e-10)
            else:
                damping *= 10
        return design

    def _cut(self, configuration: Configuration, cables: Cables) -> Configuration:
        lengths = configuration.stage.rest_lengths.copy()
        lengths[self.catenaries.links] = cables.lengths
        return configuration.in_stage(replace(configuration.stage, rest_lengths=lengths))

    def first(self) -> Steps[Design]:
        """Start from the drawn shape, with taut cables pulled to the tension that the targets suggest."""
        origin = self.structure.origin
        cables = self.catenaries.cables(origin)
        targets = self.model.edge_targets
        asked = [force for target in targets for force in (target.tension, target.horizontal) if force is not None]
        typical = float(np.median(np.concatenate(asked))) if asked else 1e-3 * cables.rigidities
        as_drawn = self.adjusted & (cables.lengths == self.model.lengths[cables.edges])
        cut, _ = cables.drawn_to(self.catenaries.chords(origin), np.maximum(typical, cables.heaviness), as_drawn)
        return (yield from self._solved(self._cut(origin, cut), cold=True))

    def _solved(self, start: Configuration, cold: bool) -> Steps[Design]:
        structure = self.structure
        if is_net(structure, self.catenaries):
            point = replace((yield from net_point(structure, self.catenaries, start)), noise=1e-7)
        elif cold:
            point = yield from relax(self.elastic, start)
        else:
            point = yield from minimise(self.elastic, self.elastic.at(start))
        here = point.configuration
        state = Recorder(structure).state(here, point.forces)
        inner = ((0, len(structure.skeleton.nodes) - len(state.positions)), (0, 0))
        trial = Trial(np.pad(state.positions, inner), np.pad(state.reactions, inner), self.catenaries.pulls(here))
        return Design(point, misses_of(self.model, self.catenaries.cables(here), trial))

    def _tensions(self, here: Configuration) -> tuple[Scalars, Scalars]:
        """Each cable's mean tension along its chord, and the unit in which those that are adjusted change."""
        chords = self.catenaries.chords(here)
        mean_pulls = self.catenaries.pulls(here) - self.catenaries.cables(here).loads / 2
        tensions = dot(mean_pulls, chords) / norms(chords)
        return tensions, np.maximum(tensions, 1e-2 * tensions.mean())[self.adjusted]

    def sensitivities(self, design: Design) -> tuple[Sparse, Sparse, Sparse]:
        """The derivatives by a step of equilibrium, of the misses and of the displacements."""
        structure = self.structure
        here = design.point.configuration
        cables = self.catenaries.cables(here)
        pulls = self.catenaries.pulls(here)
        chords = self.catenaries.chords(here)
        spans = norms(chords)
        directions = chords / spans[:, None]
        hang = cables.hang(pulls)
        blocks = hang.stiffnesses(hang.chords)
        tensions, scales = self._tensions(here)
        pull_by_length = -np.einsum("cij,cj->ci", blocks, cables.by_length(pulls))
        pull_across = pulls - cables.loads / 2 - tensions[:, None] * directions
        tension_by_chord = np.einsum("cij,cj->ci", blocks, directions) + pull_across / spans[:, None]
        tension_by_length = dot(pull_by_length - cables.spread / 2, directions)

        adjusted = np.flatnonzero(self.adjusted)
        unmoved = sparse.csr_matrix((structure.basis.shape[0], len(adjusted)))
        moved = sparse.hstack([structure.basis, self.anchors, unmoved], format="csr")
        columns = moved.shape[1] - len(adjusted) + np.arange(len(adjusted))
        asked = sparse.csr_matrix((scales, (adjusted, columns)), (len(spans), moved.shape[1]))
        by_movement = along(tension_by_chord) @ self._differences @ moved
        longer = sparse.diags(self.adjusted / tension_by_length) @ (asked - by_movement)
        pulled = (
            block_diagonal(blocks) @ self._differences @ moved + block_diagonal(pull_by_length[:, :, None]) @ longer
        )
        resisted = self._differences.T @ pulled - self._ends.T @ block_diagonal(cables.spread[:, :, None]) @ longer
        resisted = resisted + self._other_stiffness(design.point) @ moved
        varied = sparse.vstack([moved, resisted - self._spring_stiffness @ moved, pulled, longer], format="csr")
        return structure.basis.T @ resisted, design.misses.jacobian @ varied, moved

    def _other_stiffness(self, point: Point) -> Sparse:
        """Of all but the cables, by every node's coordinates."""
        loose = replace(self._loose.origin, dofs=self.structure.displacements(point.configuration).ravel())
        stiffness = self._loose.stiffness(loose, point.moduli, point.forces)
        following = self._loose.load_stiffness(loose)
        return stiffness if following is None else stiffness - following

    def _stepped(self, design: Design, damping: float, progress: Progress) -> Steps[Design]:
        structure = self.structure
        here = design.point.configuration
        dof_count = structure.dof_count
        balance, misses, moved = self.sensitivities(design)
        tensions, scales = self._tensions(here)
        misses = sparse.diags(design.misses.weights) @ misses
        balance = balance / largest(tensions)
        typical = self.model.typical_length
        costs = np.append(
            np.repeat([1e-2, 10.0], [dof_count, self.anchors.shape[1]]) / typical**2, np.ones(len(scales))
        )
        hessian = misses.T @ misses + sparse.diags(damping * costs)
        system = sparse.bmat([[hessian, balance.T], [balance, -1e-12 * sparse.identity(dof_count)]], format="csr")
        yield progress
        self._factoriser = self._factoriser or Factoriser(system, self._groups(), is_graph=True)
        solve = self._factoriser.inertia(system)[0]
        yield progress
        right = np.append(-(misses.T @ (design.misses.values * design.misses.weights)), np.zeros(dof_count))
        step = solve(right)
        for _ in range(2):  # The system is quasi-definite, so it needs no pivoting, but it does need refinement.
            step += solve(right - system @ step)
        step = step[: len(costs)]
        relative = norms((self._differences @ (moved @ step)).reshape(-1, 3)) / self.catenaries.cables(here).lengths
        return (yield from self.after(design, step * min(1.0, 0.5 / max(largest(relative), 1e-300))))

    def _groups(self) -> Indices:
        """The node of each entry of a step, and of each equation of equilibrium."""
        anchor_nodes = self.anchors.tocsc().indices // 3
        cable_nodes = self.model.edges[self.catenaries.edges[self.adjusted], 0]
        return np.concatenate([self.structure.groups, anchor_nodes, cable_nodes, self.structure.groups])

    def after(self, design: Design, step: Scalars) -> Steps[Design]:
        """Cut the cables for the shape and tensions that a step predicts, and find their true equilibrium."""
        structure = self.structure
        here = design.point.configuration
        motion, anchor_step, tension_step = np.split(step, np.cumsum([structure.dof_count, self.anchors.shape[1]]))
        tensions, scales = self._tensions(here)
        before = structure.layout.geometry(here)
        movement = here.stage.support_movement + (self.anchors @ anchor_step).reshape(-1, 3)
        there = structure.moved(here.in_stage(replace(here.stage, support_movement=movement)), motion)
        kept = structure.is_elongation.copy()
        kept[self.catenaries.links[self.adjusted]] = False
        if (
            kept.any()
        ):  # Turning the members that keep their lengths must not stretch them, or the cables would slacken.
            target = design.point.deformations.copy()
            chords = structure.layout.geometry(there).chords
            target[: structure.link_count] += dot(before.directions, chords) - before.spans
            there = nearest_with(structure, there, target, kept * 1.0)
        cables = self.catenaries.cables(here)
        wanted = tensions.copy()
        wanted[self.adjusted] = np.maximum(tensions[self.adjusted] + scales * tension_step, 0.1 * scales)
        wanted = np.maximum(wanted, 0.1 * cables.heaviness)
        cut, pulls = cables.drawn_to(self.catenaries.chords(there), wanted, self.adjusted, self.catenaries.pulls(here))
        return (yield from self._solved(self._cut(there, cut).with_inner(Catenaries, pulls), cold=False))
