"""The combinations of a linear structure, as sums of its load cases, which are solved with one factorisation."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ..arrays import Floats, Scalars, Sparse, largest, norms
from ..design.verdict import MemberForces
from ..errors import Note, counted, note
from ..findings.performance import straight_curves
from ..linalg.factorise import Solve
from ..model import Model
from ..model.combinations import Factors, cases_of, under
from ..progress import Progress, Steps
from ..solvers import statics
from ..structure.divisions import first_divisions
from ..structure.families.family import InnerForces, Solution
from ..structure.families.joint_springs import JointSprings
from ..structure.loads import Loads
from ..structure.states import Linearised, Record, Recorder
from ..structure.structure import Structure
from .overall import Overall, Problem, axial_part, overall_buckling
from .states import Loaded

_SEPARATELY = 30_000  # unknowns times combinations, up to which each combination has its own buckling modes


@dataclass(frozen=True, eq=False)
class Superposition:
    """Rows are cases."""

    structure: Structure
    cases: list[str]
    motions: Floats
    records: list[Record]
    recorder: Recorder
    stiffness: Sparse
    solve: Solve

    def loaded(self, factors: Factors, shared: Overall | None) -> Loaded | None:
        """None if a joint yields, for then the cases do not add up."""
        weights = self._weights(factors)
        sums = {name: np.tensordot(weights, rows, 1) for name, rows in self._rows.items()}
        forces = sums.pop("forces")
        joints = self._joint_ratios(forces)
        if joints is not None and joints.max() > 1:
            return None
        first = self.records[0]
        carried = self._carried[0]._replace(axial=sums["axial"], along=sums.pop("along"), joints=joints)
        sums |= {name: sums[name] + drawn for name, drawn in self._drawn.items()}
        return Loaded(
            state=replace(first.state, **sums, joint_utilisation=joints, load_factor=1.0),  # type: ignore[arg-type]
            curved=self.recorder.curved,
            structure=self.structure,
            forces=forces,
            carried=carried,
            judge=first.members.judge,
            axes=partial(first.members.axes, first.carried),
            buckling=partial(self._buckling, forces, shared),
        )

    def cautions(self, factors: Factors) -> list[Note]:
        structure = self.structure
        turns = norms(structure.layout.relative(self._weights(factors) @ self.motions)) / structure.skeleton.lengths
        if not len(far := structure.edges_of(turns > statics.SMALL_TURN)):
            return []
        text = f"{counted(len(far), 'member turns', 'members turn')} too far for a linear analysis."
        return [note("large", f"{text} Stiffen them, or check to second order.", (), far)]

    def shared_buckling(self, combinations: list[Factors]) -> Steps[Overall | None]:
        """For a large structure, that under each member's greatest thrust, which no combination buckles below."""
        if self.structure.dof_count * len(combinations) <= _SEPARATELY:
            return None
        yield Progress(0.2, "Adding the cases up")
        forces = np.array([self._weights(factors) for factors in combinations]) @ self._rows["forces"]
        yield Progress(0.2, "Finding the buckling load")
        return (yield from self._buckling(forces.min(axis=0), None))

    def _buckling(self, forces: Scalars, shared: Overall | None) -> Steps[Overall]:
        if shared:
            return shared
        structure = self.structure
        problem = Problem(structure, structure.drawn, self.stiffness, axial_part(structure, forces), solve=self.solve)
        return (yield from overall_buckling(problem, self.records[0].members.judge))

    def _weights(self, factors: Factors) -> Scalars:
        return np.array([factors.get(case, 0.0) for case in self.cases])

    @cached_property
    def _drawn(self) -> dict[str, Floats]:
        model = self.structure.model
        drawn = {"positions": model.nodes}
        if (curved := self.recorder.curved) is not None:
            drawn["curves"] = straight_curves(model.nodes, model.edges[curved], len(self.recorder.places))
        return drawn

    @cached_property
    def _carried(self) -> list[MemberForces]:
        return [record.members.forces(record.carried, bars_bow=False) for record in self.records]

    @cached_property
    def _rows(self) -> dict[str, Floats]:
        rows = {
            name: np.array([getattr(record.state, name) for record in self.records]) - self._drawn.get(name, 0.0)
            for name in ("positions", "curves", "axial", "reactions", "section_forces")
            if getattr(self.records[0].state, name) is not None
        }
        rows["forces"] = np.array([record.forces for record in self.records])
        return rows | {"along": np.array([carried.along for carried in self._carried], order="C")}

    def _joint_ratios(self, forces: Scalars) -> Scalars | None:
        structure = self.structure
        if not (springs := structure.family(JointSprings)):
            return None
        found = InnerForces(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(len(structure.model.edges)))
        own = forces[structure.deformations_of(JointSprings)]
        springs.record(Solution(structure.drawn, structure.drawn), own, 0 * own, found)
        return found.fields.get("joint_utilisation")


def superposition_of(model: Model) -> Steps[Superposition | None]:
    """None for a mechanism, or where prestress, moved supports or one-sided joints keep the cases from adding up."""
    yield Progress(0.0, "Reading the structure")
    cases = cases_of(model)
    # Every load shows in this structure's stations, since no two cases cancel under these factors.
    every = under(model, {case: float(np.sqrt(2 + number)) for number, case in enumerate(cases)})
    structure = Structure(every, divisions=first_divisions(model))
    drawn = structure.drawn
    if (
        (structure.pushed_shares != 1).any()
        or statics.initial_forces(structure).any()
        or structure.freedoms.offset.any()
    ):
        return None
    yield Progress(0.05, "Solving")
    compatibility = structure.compatibility(drawn)
    stiffnesses = structure.stiffnesses
    stiffness = (compatibility.T @ sparse.diags(stiffnesses) @ compatibility).tocsr()
    if not (solve := _solver(structure, stiffness)):
        return None
    recorder = Recorder(structure, curved=True)
    motions, records = [], []
    for case in cases:
        yield Progress(0.1, f"Solving the case '{case}'")
        here = structure.origin.in_stage(
            replace(drawn.stage, loads=Loads(under(model, {case: 1.0}), structure.skeleton))
        )
        load = left = structure.load(here)
        motion = np.zeros_like(load)
        for _ in range(8):
            motion = motion + solve(left)
            forces = stiffnesses * (compatibility @ motion)
            left = load - compatibility.T @ forces
            if largest(left) <= 1e-9 * max(largest(load), largest(forces)):
                break
        if not largest(left) <= statics.BALANCED * max(largest(load), largest(forces)):
            return None
        motions.append(motion)
        records.append(recorder.record(structure.moved(here, motion), forces, Linearised(motion, 0 * forces), True))
    return Superposition(structure, cases, np.array(motions), records, recorder, stiffness, solve)


def _solver(structure: Structure, stiffness: Sparse) -> Solve | None:
    """The factorisation that rules a mechanism out is of a slightly softer matrix. It serves if that does not show."""
    stiffest = largest(structure.stiffnesses)
    if not (near := structure.mechanisms(structure.drawn).rule_out(stiffness / stiffest)):
        return None
    softest = near(np.random.default_rng(0).standard_normal(structure.dof_count))
    if largest(near(stiffness @ softest / stiffest) - softest) > 1e-3 * largest(softest):
        return structure.factoriser.positive(stiffness)
    return lambda load: near(load) / stiffest
