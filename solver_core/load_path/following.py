"""Following the path as far as it goes, or to its first limit in the worse sense of an imperfection."""

from collections.abc import Iterator

import numpy as np

from ..arrays import largest
from ..errors import note
from ..findings.notes import no_equilibrium
from ..progress import Progress, Steps
from ..solvers.arc_length import WILD, Path
from ..solvers.continuation import Station
from ..structure.divisions import refined, wanted_divisions
from ..structure.elastic import Elastic, Point
from ..structure.states import Recorder
from .raising import fall_note, load
from .run import Run, watched

_BROKEN = 10  # times the strength
_ROUGHEST = 8  # times too few segments, with which a path still shows how many it will need
_ALIKE = 4  # equilibria in which two paths must agree to be mirror images
_RESERVE = 1.1  # on the segments that a whole rough path has called for


def race(first: Run, second: Run, surveyed: float) -> Steps[bool]:
    """Follow both senses of an imperfection side by side, and return whether they are mirror images.

    One is given up as soon as it mirrors the other, or has carried more than the other can.
    """
    going = {run: follow(run, True, surveyed) for run in (first, second)}
    is_symmetric = False
    while going and not (first.is_cut_short or second.is_cut_short):
        behind = min(going, key=lambda run: run.stable_until)
        if (progress := next(going[behind], None)) is None:
            del going[behind]
        else:
            yield progress
        is_symmetric = is_symmetric or _mirrors(second, first, is_over=not going)
        margin = 1.02 if first.is_rough or second.is_rough else 1.001
        if is_symmetric or second.stable_until > margin * first.critical:
            going.pop(second, None)
        elif first.stable_until > margin * second.critical:
            going.pop(first, None)
    return is_symmetric


def _mirrors(run: Run, other: Run, is_over: bool) -> bool:
    """Whether both senses strain the members alike, and would meet the same resistance if they went far further.

    Cables that come taut can set them apart late, and then the whole paths must agree.
    """
    structure = run.structure
    counts = len(run.points), len(other.points)
    is_foreseeable = not structure.has_inner_equilibrium and min(counts) == _ALIKE
    if not is_foreseeable and not (is_over and counts[0] == counts[1] > 1):
        return False
    for pair in zip(run.points[1:], other.points[1:], strict=False):
        measures = [[point.deformations for point in pair]]
        if structure.has_corners:
            measures += [[structure.law(times * point.deformations).forces for point in pair] for times in (30, 1000)]
        for measure in measures:
            ours, theirs = np.sort(np.abs(measure))
            if largest(ours - theirs) > 1e-4 * largest(ours):
                return False
    return True


def follow(run: Run, first_limit_only: bool, surveyed: float = 0.0) -> Steps[None]:
    """See `Path` for the options. The run's critical factors are up to date at every step."""
    path = Path(Elastic(run.structure), first_limit_only, surveyed)
    run.summary = {"limit_factors": path.limits, "bifurcation_factors": path.bifurcations}
    recorder = Recorder(run.structure, curved=True)
    harmless = 0.0  # a strain up to which nothing is near breaking
    for item in _survey(run, path) if first_limit_only else watched(run, path.stations(run.start), 2.0):
        if isinstance(item, Progress):
            yield item
            continue
        if path.fell and not run.points:
            return (yield from _load_fallen(run, item.point))
        run.points.append(item.point)
        run.stable.append(not item.unstable_modes)
        strain = largest(item.point.deformations / run.structure.lengths)
        if path.limits or item.factor <= 1 or strain < harmless:
            continue
        run.judged[item.point] = state = recorder.state(item.point.configuration, item.point.forces)
        used = 0.0 if state.utilisation is None else largest(state.utilisation)
        harmless = strain * min(_BROKEN / (1.5 * used or 1.0), 4.0)
        if used > _BROKEN:
            text = f"The path ends before any limit, where members are at {_BROKEN} times their strength."
            run.notes.append(note("broken", text))
            path.outcome = "followed"
            break
    run.converged = path.outcome == "followed"
    if path.given_up:
        run.notes.append(no_equilibrium(run.structure, 0.0, path.given_up))
    elif not run.converged:
        text = "The path could not be followed. Check that it is loaded, and run Mobility."
        run.notes.append(note("no_equilibrium", text))
    if path.fell:
        run.notes.append(fall_note())
    if path.buckles_first:
        text = f"It can buckle off this path at {path.bifurcations[0]:.4g} times the load, so what follows is not safe."
        advice = "Give it an imperfection to find the real limit."
        if first_limit_only:
            advice = "This imperfection does not lead it that way. Take that load as its limit, and try other modes."
        run.notes.append(note("bifurcation", f"{text} {advice}"))
    if not all(run.stable):
        run.notes.append(note("unstable_states", "Part of this path is unstable: a real structure jumps across it."))


def _survey(run: Run, path: Path) -> Iterator[Station | Progress]:
    """Pass stations on. Where the beams need dividing further, go on roughly to learn how far, and start again once."""
    structure = run.structure
    wanted = np.zeros(len(structure.model.edges))
    for item in path.stations(run.start):
        if isinstance(item, Station) and item.unstable_modes <= WILD:
            wanted = np.maximum(wanted, wanted_divisions(structure, item.point.forces, item.point.configuration))
            run.finer = refined(structure, wanted, _RESERVE)
            run.is_rough = path.is_rough = run.finer is not None
            if path.is_rough and (wanted > _ROUGHEST * structure.skeleton.divisions).any() and not path.limits:
                run.is_cut_short = True
                return
        yield item


def _load_fallen(run: Run, fallen: Point) -> Steps[None]:
    """A mechanism that hangs has neutral motions, which would pass for limits and bifurcations. It is only loaded."""
    run.start = fallen.configuration.at_factor(0.0)
    run.summary = {"limit_factors": [], "bifurcation_factors": []}
    yield from load(run, [1.0], only_targets=False)
    if fall_note() not in run.notes:
        run.notes.append(fall_note())
