"""Running stages of erection on one structure, whose parts are put in place and taken out."""

from dataclasses import replace

import numpy as np

from ..arrays import Indices, Mask, largest, norms
from ..errors import InputError, Note, counted, note
from ..model import Model
from ..model.lookup import nodes_of_faces
from ..model.parts import Stage
from ..model.schema import subset
from ..progress import Progress, Steps
from ..results import State
from ..structure.actuation import Actuation
from ..structure.configuration import Configuration
from ..structure.divisions import wanted_divisions
from ..structure.elastic import Elastic, Point
from ..structure.loads import Loads
from ..structure.states import Recorder, Witness
from ..structure.temporary_bracing import without_needless_bracing
from .driving import Drive, Yielding
from .gravity import COLLAPSE
from .minimise import minimise
from .stressing import stressed
from .system import LARGEST_STEP
from .tensioning import stiff_turn, tensioned


def present_at_first(model: Model, kind: str, count: int) -> Mask:
    """Edges, supports and jacks are there from the start, unless the first stage that names them adds them."""
    present = np.ones(count, bool)
    for stage in reversed(model.stages):
        present[getattr(stage, f"add_{kind}")] = False
        present[getattr(stage, f"remove_{kind}")] = True
    return present


class Erection:
    """Runs a model's stages in turn."""

    def __init__(self, model: Model, divisions: Indices | None = None, witness: Witness | None = None) -> None:
        self.model = model
        self.states: list[State] = []
        self.hidden: dict[str, State] = {}  # the hidden stages' last states
        self.stopped: Stage | None = None  # the stage that could not be finished
        self.drive: Drive | None = None
        self.notes: list[Note] = []
        self.wanted = np.zeros(len(model.edges))  # the divisions that the states call for

        changing = [np.append(stage.add_supports, stage.remove_supports) for stage in model.stages]
        braced = without_needless_bracing(model) if any(stage.unbrace for stage in model.stages) else model
        self.actuation = Actuation(braced, np.unique(np.concatenate(changing)), divisions)
        self.structure = self.actuation.structure
        self.elastic = Elastic(self.structure)
        self._recorder = Recorder(self.structure, witness=witness)
        self._time = 0.0
        self._factors = dict(model.load_factors)
        self._fall = np.zeros(self.structure.dof_count)
        self._edges = present_at_first(model, "edges", len(model.edges))
        self._jacks = present_at_first(model, "jacks", len(model.drivers))
        supports = present_at_first(model, "supports", len(model.supports))
        later = self._deformations_of(*(np.flatnonzero(~present) for present in (self._edges, self._jacks, supports)))
        origin = self.structure.origin
        self._drawn_misfits = self.structure.deformations(self.structure.drawn)  # from prestress and temperature
        self.point = self.elastic.at(origin.in_stage(origin.stage.switched(later, False)))

    def run(self, steps: int) -> Steps[None]:
        """Each stage that drives records `steps` states, or with 0, those that it takes."""
        for number, stage in enumerate(self.model.stages):
            for progress in self._stage(stage, steps, first=not number):
                yield Progress((number + progress.fraction) / len(self.model.stages), f"{stage.name}: {progress.text}")
            if self.stopped:
                return

    def _deformations_of(self, edges: Indices, jacks: Indices, supports: Indices) -> Mask:
        """A jack in a member's length comes and goes with that member."""
        edge_of = self.structure.edge_of
        chosen = np.isin(edge_of, edges)
        for jack in jacks:
            own = self.actuation.of_drivers[jack]
            chosen[own[edge_of[own] < 0]] = True
        for support in supports:
            chosen[self.actuation.of_supports[support]] = True
        return chosen

    def _changed(self, here: Configuration, stage: Stage) -> Configuration:
        """A member with a rest length goes in as it was cut. The rest is made to fit as it does when drawn."""
        structure = self.structure
        self._edges[stage.remove_edges] = False
        self._edges[stage.add_edges] = True
        self._jacks[stage.remove_jacks] = False
        self._jacks[stage.add_jacks] = True
        self._factors |= stage.load_factors or {}
        removed = self._deformations_of(stage.remove_edges, stage.remove_jacks, stage.remove_supports)
        if stage.unbrace:
            removed[: structure.link_count] |= structure.skeleton.braces_body
        loads = Loads(self._loaded_model(), structure.skeleton, self._edges)
        here = here.in_stage(replace(here.stage.switched(removed, False), loads=loads))
        added = self._deformations_of(stage.add_edges, stage.add_jacks, stage.add_supports)
        added &= ~here.stage.in_place
        is_cut = ~np.isnan(self.model.member_values("rest_length")) | ~np.isnan(self.model.member_values("sag"))
        as_cut = added & structure.is_elongation & np.append(is_cut, False)[structure.edge_of]
        here = here.in_stage(here.stage.switched(as_cut, True))
        return structure.fitted(here, added & ~as_cut, self._drawn_misfits)

    def _stressed(self, point: Point, stage: Stage, added: Mask) -> Steps[Point]:
        """Bars and cables that have just gone in are brought to their `tension`."""
        tensions = self.model.member_values("tension")
        edges = np.flatnonzero(added & ~np.isnan(tensions) & ~self.model.is_kind("beam"))
        if not len(edges):
            return point
        point = yield from stressed(self.elastic, point, edges, tensions[edges])
        missed = edges[np.abs(point.forces[edges] - tensions[edges]) > 0.01 * largest(tensions[edges]) + point.noise]
        if len(missed) and tensions[edges].any():
            text = (
                f"In the stage '{stage.name}', {counted(len(missed), 'member')} cannot be stressed to the tension "
                "given, as nothing holds against it. Balance the tensions, or add a stay or a support."
            )
            self.notes.append(note("not_stressed", text, (), missed))
        return point

    def _loaded_model(self) -> Model:
        """The loads wait for the nodes and faces that they act on."""
        model = self.model
        built = np.bincount(model.edges[self._edges].ravel(), minlength=len(model.nodes)) > 0
        built[nodes_of_faces(model, model.fabric_faces)] = True
        missing = {frozenset(pair) for pair in model.edges[~self._edges].tolist()}

        def is_whole(face: Indices) -> bool:
            return missing.isdisjoint(map(frozenset, zip(face.tolist(), np.roll(face, 1).tolist(), strict=True)))

        whole = np.array([is_whole(face) for face in model.faces if model.face_loads], bool)
        whole[model.fabric_faces[: len(whole)]] = True
        loads = tuple(subset(load, built[load.nodes]) for load in model.loads)
        face_loads = tuple(subset(load, whole[load.faces]) for load in model.face_loads)
        return replace(model, loads=loads, face_loads=face_loads, load_factors=dict(self._factors))

    def _stage(self, stage: Stage, steps: int, first: bool) -> Steps[None]:
        structure = self.structure
        moves_parts = any(len(parts) for name, parts in vars(stage).items() if name.startswith(("add", "remove")))
        if first or moves_parts or stage.unbrace or stage.load_factors or not len(stage.drive):
            were_absent = ~self._edges
            before = self._changed(self.point.configuration, stage)
            if structure.wrinkles:  # Fabric and its cables may move far without anything falling.
                point = yield from tensioned(self.elastic, before)
                turn = stiff_turn(structure, before, point.configuration)
            else:
                point = yield from minimise(self.elastic, self.elastic.at(before), reach=COLLAPSE)
                turn = structure.angle_between(before, point.configuration)
            if not point.is_balanced or turn > COLLAPSE:
                self._fall = structure.between(before, point.configuration)
                self.stopped = stage
                self.drive = None
                return
            self.point = yield from self._stressed(point, stage, were_absent & self._edges)
            self._record(stage, 0.0 if len(stage.drive) else 1.0)
        if len(stage.drive):
            yield from self._drive(stage, steps)
        self._time += not stage.hidden

    def _drive(self, stage: Stage, steps: int) -> Steps[None]:
        if not self._jacks[stage.drive].all():
            raise InputError(f"The stage '{stage.name}' drives a jack that is not in place. Add the jack first.")
        start = self.point.configuration.stage.travelled
        change = np.zeros(len(self._jacks))
        change[stage.drive] = stage.to - start[stage.drive]
        correct = Yielding(self.elastic, self.point, may_jam=True)
        largest_step = 0.2 if stage.hidden else LARGEST_STEP
        self.drive = Drive(self.actuation, lambda time: start + time * change, correct, largest_step)
        targets = (np.arange(1, steps + 1) / steps).tolist() if steps and not stage.hidden else [1.0]
        last = None
        for item in self.drive.moments(self.point.configuration, targets):
            if isinstance(item, Progress):
                yield item
                continue
            self.point = correct.point
            last = item
            if item.on_target or not (steps or stage.hidden):
                self._record(stage, item.time)
        if self.drive.locked is not None:
            self.stopped = stage
            if last and (steps or stage.hidden) and not last.on_target:
                self._record(replace(stage, hidden=False), last.time)

    def _record(self, stage: Stage, time: float) -> None:
        point = self.point
        state = replace(
            self._recorder.state(point.configuration, point.forces),
            driver_forces=self.actuation.driver_forces(point.configuration, point.forces),
            time=self._time + time,
            stage=stage.name,
            present=self._edges.copy(),
            jacks=self._jacks.copy(),
        )
        wanted = wanted_divisions(self.structure, point.forces, point.configuration)
        self.wanted = np.maximum(self.wanted, wanted * self._edges)  # A beam that is not there only seems bent.
        if stage.hidden:
            self.hidden[stage.name] = state
        else:
            self.states.append(state)

    def moving_nodes(self) -> Indices:
        """The nodes that fell when a stage's change left the structure unable to stand."""
        sizes = norms(self.structure.visible(self.structure.movement(self._fall)))
        return np.flatnonzero(sizes > 0.2 * largest(sizes))
