"""A linkage that follows a hand on its drivers, forwards and back, through the shapes that `deploy` finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..arrays import Floats, Indices, Scalars, Vectors
from ..errors import InputError, Note, counted, note
from ..findings.motion import EITHER_WAY, collapse_note, lock_note, uncontrolled_notes
from ..model import Model, faults
from ..model.parts import shares_at, spans_of
from ..progress import Progress, Steps
from ..solvers.driving import Drive, Rigid
from ..solvers.gravity import Gravity
from ..structure.actuation import Actuation, crease_points
from ..structure.configuration import Configuration
from .deployment import recorded_times, rigid_start
from .exact import Correction, allowed_move, correction, correction_after, has_bent_scissor_bars
from .marks import folded_as_marked, wrong_folds
from .omissions import omissions
from .planes import bracing_of
from .track import Track


@dataclass(frozen=True, eq=False)
class _Leg:
    """A track that leads from one share of the travel to another."""

    track: Track
    first: float
    last: float
    is_alone: bool = False

    def share_at(self, time: float) -> float:
        return self.first + (self.last - self.first) * time / self.track.end

    def time_at(self, share: float) -> float:
        return self.track.end * max((share - self.first) / (self.last - self.first), 0.0)

    @property
    def known(self) -> list[tuple[float, Vectors]]:
        """Each share that has been reached, with the nodes there, in rising order."""
        pairs = list(zip(map(self.share_at, self.track.times), self.track.points, strict=True))
        return pairs if self.last > self.first else pairs[::-1]

    @cached_property
    def failure(self) -> Note | None:
        """What went wrong on a track that is done."""
        track = self.track
        if track.collapse is not None:
            return collapse_note(track.gravity, self.share_at(track.collapse), None)
        if track.drive.locked is None:
            return next(iter(wrong_folds(track.drive.actuation.model, track.points[-1])), None)
        if not self.is_alone:
            return lock_note(track.drive, track.shapes[-1], track.end, None)
        edges = track.drive.obstacles(track.shapes[-1], track.end)
        text = (
            f"Alone, this driver locks at {self.share_at(track.drive.locked):.1%} of its travel, with "
            f"{counted(len(edges), 'member')} in the way. Move the other drivers too."
        )
        return note("locked", text, (), edges)


class Follower:
    """`positions` is the present pose, at a `share` of the timeline, or of the travel of the drivers that go `alone`.

    Members are rigid, and no forces are worked out. The steps of `move` and `explore` may be dropped at any point.
    """

    def __init__(self, model: Model, true_up: float | None = None) -> None:
        if not model.drivers:
            raise InputError("Nothing drives this structure. Give a node, a member or a crease a driver.", "no_drivers")
        self._model, self._notes = folded_as_marked(model)
        self._bracing = bracing_of(self._model)
        self._actuation = Actuation(self._bracing.on(self._model), rigid=True)
        faults.refuse(omissions(self._actuation.structure))
        self._unsupported = faults.unsupported(self._actuation.model, self._actuation.structure.held)
        self._opening = self._opened(allowed_move(model, true_up))
        self._is_open = False  # whether the whole timeline is known
        self._timeline: list[_Leg] = []
        self._legs = self._timeline
        self._earlier: list[Vectors] = []  # the way to where the legs start
        self._shape: Configuration = self._actuation.structure.origin
        self._found_on: Track | None = None
        self.alone: tuple[int, ...] = ()
        self.share = 0.0
        self.positions: Vectors = model.nodes
        self.trail: list[Vectors] = []  # the shapes on the way here, a small step apart

    @property
    def shares(self) -> Scalars:
        """How much of its travel each driver has made."""
        return self._shape.stage.travelled

    @property
    def is_explored(self) -> bool:
        return self._is_open and all(leg.track.is_done for leg in self._legs)

    @property
    def path(self) -> tuple[Scalars, Floats]:
        """The shares that are known so far, in rising order, and the nodes at each, shape (shares, nodes, 3)."""
        known = [pair for leg in self._legs for pair in leg.known]
        shares, poses = zip(*known or [(self.share, self.positions)], strict=True)
        return np.array(shares), np.array(poses)

    @property
    def lock(self) -> Note | None:
        """The note on a lock, if it stands at one."""
        for leg in self._legs if self._is_open else ():
            locked = leg.track.drive.locked
            if locked is not None and abs(leg.share_at(locked) - self.share) < 1e-6:
                return leg.failure
        return None

    def nodes_at(self, drivers: Sequence[int]) -> Indices:
        """The nodes that some drivers move directly: their own, their edges' ends, and the wings of their creases."""
        model = self._model
        chosen = [model.drivers[index] for index in drivers]
        pushed = np.array([driver.node for driver in chosen if driver.node is not None], int)
        jacks = np.array([driver.edge for driver in chosen if driver.length is not None], int)
        creases = np.array([driver.edge for driver in chosen if driver.angle is not None], int)
        return np.unique(np.concatenate([pushed, model.edges[jacks].ravel(), crease_points(model, creases).ravel()]))

    def move(self, share: float, alone: Sequence[int] = ()) -> Steps[None]:
        """Go to a share of the timeline, or as near as it can. The pose moves on as the way is found.

        The drivers that go `alone` set out from the present pose, while the others stand still.
        """
        share = min(max(share, 0.0), 1.0)
        if tuple(alone) != self.alone:
            yield from self._choose(tuple(alone))
        while not self._knows(share):
            yield self._advance(self._leg_for(share) if self.alone else None)
            if self._legs and not self._knows(share):
                leg = self._leg_for(share)
                self._stand(leg, leg.track.times[-1], leg.track.shapes[-1])
        leg = self._leg_for(share)
        time = min(leg.time_at(share), leg.track.times[-1])
        self._stand(leg, time, (yield from leg.track.shape_at(time)))

    def explore(self) -> Steps[None]:
        """Work out the rest of the way, both ways from the start."""
        while not self.is_explored:
            unfinished = [leg for leg in self._legs if not leg.track.is_done]
            yield self._advance(min(unfinished, key=lambda leg: len(leg.track.times)) if self.alone else None)
        if not self.alone and self._found_on is not self._timeline[0].track:  # It has been trued since.
            yield from self.move(self.share)

    @property
    def notes(self) -> list[Note]:
        """What `deploy` would say of the motion, but for its forces and clashes."""
        notes = [leg.failure for leg in self._legs if self._is_open and leg.track.is_done and leg.failure]
        notes += [*self._unsupported, *self._notes, *self._bracing.notes]
        for track in (leg.track for leg in self._legs):
            notes += uncontrolled_notes(track.gravity)
            notes += [EITHER_WAY] * (track.drive.guessed_branch and len(track.times) > 1)
        return list(dict.fromkeys(notes))

    def _opened(self, allowed: float) -> Steps[None]:
        """Run through the timeline, and true the linkage where `deploy` does."""
        model = self._model
        found = Correction()
        if has_bent_scissor_bars(model):
            found = yield from correction(model, self._bracing, allowed)
        if not found.trued:
            track = yield from self._through_timeline()
            failure = self._timeline[0].failure
            if failure and failure.code != "collapse":
                found = yield from correction_after(model, self._bracing, allowed, track.times[-1] / track.end)
        self._notes += found.notes
        if found.trued:
            self._actuation = Actuation(self._bracing.on(found.trued.model), rigid=True)
            yield from self._through_timeline()
        self._is_open = True

    def _through_timeline(self) -> Steps[Track]:
        model = self._actuation.model
        start = yield from rigid_start(self._actuation.structure)
        gravity = Gravity(self._actuation, is_supported=not self._unsupported)
        drive = Drive(self._actuation, partial(shares_at, model.drivers), Rigid(gravity.structure), settle=gravity)
        track = Track(drive, gravity, start, recorded_times(model, 0), spans_of(model.drivers).ravel().tolist())
        self._timeline[:] = [_Leg(track, 0.0, 1.0)]
        while not track.is_done:
            yield track.advance()
        return track

    def _choose(self, alone: tuple[int, ...]) -> Steps[None]:
        """Only the whole timeline tells whether the linkage must be trued."""
        if not self.alone:
            yield from self.explore()
        self.alone = alone
        self._earlier = self.trail if alone else []
        if alone:
            self.share = float(self.shares[alone[0]])
            self._legs = [self._leg_to(last) for last in (0.0, 1.0) if abs(last - self.share) > 1e-9]
        else:
            self._legs = self._timeline

    def _leg_to(self, last: float) -> _Leg:
        """From the present pose, with the drivers that go alone. Their time runs from 0 to 1."""
        actuation = self._actuation
        first = self.share
        standing = self.shares
        change = np.isin(np.arange(len(standing)), self.alone) * (last - standing)
        gravity = Gravity(actuation, is_supported=not self._unsupported)
        drive = Drive(
            actuation,
            lambda time: standing + time * change,
            Rigid(actuation.structure),
            settle=gravity,
            takes_hints=not standing.any(),
        )
        path = actuation.drivers[self.alone[0]].path
        corners = (np.linspace(0, 1, 2 if path is None else len(path)) - first) / (last - first)
        targets = [*np.sort(corners[(corners > 1e-9) & (corners < 1 - 1e-9)]).tolist(), 1.0]
        return _Leg(Track(drive, gravity, self._shape, targets, ()), first, last, is_alone=True)

    def _leg_for(self, share: float) -> _Leg:
        return self._legs[0 if share < self._legs[0].first else -1]

    def _knows(self, share: float) -> bool:
        if not self._legs:
            return False
        leg = self._leg_for(share)
        return leg.track.has_passed(leg.time_at(share)) or (leg.track.is_done and self._is_open)

    def _advance(self, leg: _Leg | None) -> Progress:
        """Work on a leg, or else on the timeline."""
        return leg.track.advance() if leg else next(self._opening, Progress(1.0, "Driving"))

    def _stand(self, leg: _Leg, time: float, shape: Configuration) -> None:
        if shape is not self._shape:
            self._shape = shape
            self.positions = leg.track.points_of(shape)
        self._found_on = leg.track
        self.share = leg.share_at(time)
        self.trail = self._earlier + leg.track.points[: leg.track.count_until(time)]
