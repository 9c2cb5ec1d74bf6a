"""One run of a linkage through its drivers, as it is given, and what happened on the way."""

from dataclasses import replace

import numpy as np

from ..arrays import Indices, Scalars, largest, norms
from ..errors import InputError, Note, counted, note
from ..findings.motion import EITHER_WAY, collapse_note, lock_note, uncontrolled_notes, with_motion
from ..model import Model, faults
from ..model.drawing import drawing_tolerance
from ..model.parts import end_time, shares_at, spans_of
from ..progress import Progress, Steps
from ..results import Result, State
from ..solvers import statics
from ..solvers.determined import Determined
from ..solvers.driving import Drive, Moment, Rigid, Yielding
from ..solvers.gravity import Gravity
from ..solvers.minimise import relax
from ..solvers.system import STRAIN_LIMIT, strains
from ..structure.actuation import Actuation
from ..structure.configuration import Configuration
from ..structure.divisions import refined, wanted_divisions
from ..structure.elastic import Elastic
from ..structure.states import Recorder, Witness
from ..structure.structure import Structure
from .marks import least_fold, wrong_folds

_HUGE = 10  # times the whole load
_RESERVE = 1.3  # on the beams' divisions, since a coarse run is too stiff
_FOLDED = 0.3  # rad
_BROKEN = 10  # times the strength
_TORN = 0.25  # strain
_UNSEEN = 1e-4  # of the size. Steps grow smaller than this on the way into a lock, and are not worth a state each.


class Deployment:
    """Time runs from 0 until the last driver has finished. The loads act in full throughout."""

    def __init__(
        self, model: Model, elastic: bool, divisions: Indices | None = None, witness: Witness | None = None
    ) -> None:
        self._witness = witness
        self.model = model
        self.elastic = elastic
        self.actuation = Actuation(model, divisions=divisions, rigid=not elastic)
        self._is_divided = divisions is not None
        self._wanted_divisions = np.zeros(len(model.edges))
        self.structure = self.actuation.structure
        self._unsupported = faults.unsupported(model, self.structure.held)
        self._gravity = Gravity(self.actuation, is_supported=not self._unsupported)
        self._recorder = Recorder(self.structure, curved=elastic, first_order=not elastic, witness=witness)

    def run(self, steps: int) -> Steps[Result]:
        """Record `steps` equal steps, or with 0, those that are taken.

        Its load would press a flat sheet down whatever the marks say. So where members give, the first of the fold is
        still made rigidly if it can be, as by hand. If beams turn out to need dividing, it is run again.
        """
        is_led = self.elastic and least_fold(self.model, self.model.nodes) < _FOLDED and self._fits_as_drawn
        result = yield from self._run(steps, gives=self.elastic and not is_led)
        if is_led and isinstance(self._drive.correct, Rigid) and self._drive.locked is not None:
            result = yield from self._run(steps, gives=True)
        if not self._is_divided and (finer := refined(self.structure, self._wanted_divisions, _RESERVE)) is not None:
            return (yield from Deployment(self.model, self.elastic, finer, self._witness).run(steps))
        return result

    def _run(self, steps: int, gives: bool) -> Steps[Result]:
        drivers = self.model.drivers
        self._states: list[State] = []
        self._unbalanced: list[int] = []  # the states whose forces are not in balance
        self._strain = 0.0
        sound_divisions = self._wanted_divisions  # what the states called for before anything broke
        self._collapse: tuple[float, int] | None = None  # its time and state
        correct, start = yield from self._start(gives)
        settle = None if self.elastic else self._gravity
        self._drive = drive = Drive(self.actuation, lambda time: shares_at(drivers, time), correct, settle=settle)
        last = Moment(0.0, start, True)
        is_recorded = True
        yield from self._record(last)
        if gives and self._fits_as_drawn:
            self._watch(self.structure.origin, last)
        for item in drive.moments(start, recorded_times(self.model, steps), spans_of(drivers).ravel().tolist()):
            if isinstance(item, Progress):
                yield item
                continue
            before = last.configuration
            last = item
            self._strain = max(self._strain, largest(strains(self.structure, item.configuration)))
            is_recorded = item.on_target or (not steps and self._is_seen_to_move(item.configuration))
            if is_recorded:
                yield from self._record(item)
            self._watch(before, item)
            if self._gravity.is_hopeless:
                break
            if self._overload() <= 1:
                sound_divisions = self._wanted_divisions
            if is_recorded and self._is_forced(item.configuration):
                self._wanted_divisions = sound_divisions
                drive.locked = item.time
                break
            if self.elastic and isinstance(drive.correct, Rigid) and self._is_folded(item):
                yield from self._let_give(item)
        if not is_recorded:
            yield from self._record(last)
        return (yield from self._result(drive, last))

    def _watch(self, before: Configuration, moment: Moment) -> None:
        """Keep the time and the state of a collapse."""
        if isinstance(self._drive.correct, Yielding):
            self._gravity.watch(before, moment.configuration)
        if self._gravity.has_collapsed:
            self._collapse = self._collapse or (moment.time, len(self._states) - 1)

    @property
    def _fits_as_drawn(self) -> bool:
        return largest(strains(self.structure, self.structure.origin)) < STRAIN_LIMIT / 2

    def _is_folded(self, moment: Moment) -> bool:
        positions = self.structure.visible(self.structure.positions(moment.configuration))
        return least_fold(self.model, positions) >= _FOLDED or moment.time >= end_time(self.model.drivers) / 2

    def _let_give(self, moment: Moment) -> Steps[None]:
        real = Elastic(self.structure)
        point = yield from relax(real, moment.configuration)
        self._drive.correct = Yielding(real, point, may_jam=False)

    def _start(self, gives: bool) -> Steps[tuple[Rigid | Yielding, Configuration]]:
        structure = self.structure
        if gives:
            real = Elastic(structure)
            point = yield from relax(real, structure.origin)
            return Yielding(real, point, may_jam=False), point.configuration
        return Determined(self._gravity), (yield from rigid_start(structure))

    def _overload(self) -> float:
        """The last state's utilisation; or where the load alone is too much, how many times the first state's it is."""
        return _largest_utilisation(self._states[-1]) / max(_largest_utilisation(self._states[0]), 1.0)

    def _is_forced(self, shape: Configuration) -> bool:
        """Whether the drivers are breaking members that give: rigid ones would have locked before this last state."""
        correct = self._drive.correct
        if not isinstance(correct, Yielding):
            return False
        is_crumpled = correct.snaps > 0 and correct.point.largest_strain > _TORN
        return (self._overload() > _BROKEN or is_crumpled) and Rigid(self.structure).fitted(shape) is None

    def _is_seen_to_move(self, shape: Configuration) -> bool:
        positions = self.structure.visible(self.structure.positions(shape))
        return largest(norms(positions - self._states[-1].positions)) >= _UNSEEN * self.model.size

    def _record(self, moment: Moment) -> Steps[None]:
        correct = self._drive.correct
        if isinstance(correct, Yielding):
            forces = correct.point.forces
            wanted = wanted_divisions(self.structure, forces, moment.configuration)
            self._wanted_divisions = np.maximum(self._wanted_divisions, wanted)
        else:
            forces, is_balanced = yield from _forces(correct, moment.configuration)
            if not self._states and _is_flat_but_for_rounding(self.structure, moment.configuration, forces):
                forces, is_balanced = 0 * forces, False
            if not is_balanced:
                self._unbalanced.append(len(self._states))
        state = self._recorder.state(moment.configuration, forces)
        driver_forces = self.actuation.driver_forces(moment.configuration, forces)
        self._states.append(replace(state, driver_forces=driver_forces, time=moment.time))

    def _result(self, drive: Drive, last: Moment) -> Steps[Result]:
        end = end_time(self.model.drivers)
        summary = {
            "travelled": last.time / end,
            "largest_strain": self._strain,
            "uncontrolled_freedoms": self._gravity.freedoms or 0,
        }
        notes = (
            faults.coincident_nodes(self.model)
            + self._unsupported
            + uncontrolled_notes(self._gravity)
            + self._cautions(drive)
        )
        result = Result("deploy", True, summary, tuple(self._states), (), tuple(notes), (), self._recorder.curved)
        result = yield from with_motion(result, self.actuation)
        headline, failure = self._verdict(drive, last, result.notes)
        return replace(
            result, converged=not failure, report=(headline, *result.report), notes=(*failure, *result.notes)
        )

    def _verdict(self, drive: Drive, last: Moment, notes: tuple[Note, ...]) -> tuple[str, list[Note]]:
        """How it ends in a few words, and the note on a failure."""
        model = self.model
        end = end_time(model.drivers)
        state = len(self._states) - 1
        if self._collapse:
            time, state = self._collapse
            return f"It collapses at {time / end:.1%}", [collapse_note(self._gravity, time / end, state)]
        if drive.locked is not None:
            return f"It locks at {last.time / end:.1%}", [lock_note(drive, last.configuration, end, state)]
        if wrong := wrong_folds(model, self._states[-1].positions):
            return "It does not fold as marked", wrong
        if fall := self._fall_through_ground(drive, notes):
            return "It falls through the ground", fall
        return "It goes through its whole motion", []

    def _fall_through_ground(self, drive: Drive, notes: tuple[Note, ...]) -> list[Note]:
        """What is driven or marked to go down does not fall, and what hangs from cables is meant to."""
        model = self.model
        below = next((item for item in notes if item.code == "ground"), None)
        if below is None or not (drive.guessed_branch or self._gravity.has_free_fall):
            return []
        nodes = np.setdiff1d(below.nodes, model.edges[model.is_kind("cable")])
        nodes = nodes if drive.guessed_branch else np.intersect1d(nodes, self._gravity.loose)
        text = (
            f"{counted(len(nodes), 'node falls', 'nodes fall')} through the ground. Mark the way that they should go, "
            "or hold them with a support or a driver."
        )
        return [note("underground", text, nodes, (), below.state)] if len(nodes) else []

    def _cautions(self, drive: Drive) -> list[Note]:
        notes = []
        has_moved = len(self._states) > 1
        if drive.guessed_branch and has_moved and drive.locked != 0:
            notes.append(EITHER_WAY)
        if len(pivots := self.actuation.pivots):
            text = (
                f"{counted(len(pivots), 'node lies', 'nodes lie')} on a straight bar, whose bending is not worked "
                "out. Make the bars continuous beams to check it."
            )
            notes.append(note("pivots", text, pivots[:, 2]))
        if self._unbalanced == [0] and has_moved:
            text = "Flat or straight as it starts, it cannot carry its load until it has moved."
            notes.append(note("flat_start", text))
        elif self._unbalanced:
            states = counted(len(self._unbalanced), "state")
            text = f"In {states} it is singular or falling, and the forces are not in balance."
            notes.append(note("unbalanced", text, state=self._unbalanced[0]))
        if self._strain > STRAIN_LIMIT and not self.elastic:
            text = f"The rounding of its coordinates strains this mechanism by up to {self._strain:.1e}."
            notes.append(note("strain", text))
        if isinstance(drive.correct, Yielding) and drive.correct.snaps:
            notes.append(note("snaps", "It snaps on the way, faster than its drivers move."))
        return notes


def rigid_start(structure: Structure) -> Steps[Configuration]:
    """The shape without strain that is nearest to the drawn one."""
    start = yield from Rigid(structure)(structure.origin)
    if start is None:
        text = "The members do not fit together at their rest lengths. Correct those, or let the members give."
        raise InputError(text, "misfit")
    return start


def recorded_times(model: Model, steps: int) -> list[float]:
    """The times that are recorded in any case: equal steps, or else the corners of paths and the end."""
    end = end_time(model.drivers)
    if steps:
        return list((end * np.arange(1, steps + 1) / steps).tolist())
    corners = [
        np.linspace(span[0], span[1], len(driver.path))[1:]
        for driver, span in zip(model.drivers, spans_of(model.drivers), strict=True)
        if driver.path is not None
    ]
    return list(np.unique(np.round(np.concatenate([[end], *corners]), 12)).tolist())


def _largest_utilisation(state: State) -> float:
    return 0.0 if state.utilisation is None else largest(np.nan_to_num(state.utilisation))


def _is_flat_but_for_rounding(structure: Structure, shape: Configuration, forces: Scalars) -> bool:
    """Whether huge forces carry the load through kinks that are no larger than the drawing's tolerance."""
    if largest(forces) <= _HUGE * np.abs(structure.load(shape)).sum():
        return False
    loose = structure.mechanisms(shape, play=drawing_tolerance(structure.model))
    return loose.dimension > structure.mechanisms(shape).dimension


def _forces(rigid: Rigid, shape: Configuration) -> Steps[tuple[Scalars, bool]]:
    """The forces that hold a shape against its load, and whether they do."""
    structure = rigid.structure
    load = structure.load(shape)
    none = np.zeros(len(structure.lengths))
    if not load.any():
        return none, True
    if isinstance(rigid, Determined) and (forces := rigid.forces(shape, load)) is not None:
        return forces, True
    slack = structure.tension_only & (structure.deformations(shape) < -STRAIN_LIMIT * structure.lengths)
    response = yield from statics.respond(structure, shape, load, none, none, slack)
    return response.forces, response.residual < statics.BALANCED and not response.moving.any()
