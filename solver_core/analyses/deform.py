"""Nonlinear equilibrium of bars, exact catenaries and finite-rotation beams, in any mix."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from ..arrays import Indices, Scalars, largest, norms
from ..errors import InputError, Note, note
from ..findings.notes import no_equilibrium, out_of_balance, peak_of, refuse_endless_slide
from ..findings.outcome import conclude
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Plot, Result, State
from ..solvers.arc_length import WILD, Path
from ..solvers.continuation import Station
from ..solvers.flooding import flooded
from ..solvers.imperfection import imperfect_shape, span_of
from ..solvers.loading import Loading
from ..solvers.net import is_net, net_point
from ..solvers.system import LARGEST_STEP
from ..solvers.tensioning import Tensioning
from ..structure.configuration import Configuration
from ..structure.divisions import first_divisions, refined, wanted_divisions
from ..structure.elastic import Elastic, Point
from ..structure.families.catenaries import Catenaries
from ..structure.loads import Loads
from ..structure.states import Recorder, Witness
from ..structure.structure import Structure

_BROKEN = 10  # times the strength
_IMPERFECTION = 1 / 500  # of the span
_ROUGHEST = 8  # times too few segments, with which a path still shows how many it will need
_ALIKE = 4  # equilibria in which two smooth paths must agree to be mirror images
_SURELY = 0.75  # of the load up to which coarser beams were stable
_RESERVE = 1.1  # on the segments that a whole rough path has called for

Found = TypeVar("Found", Point, Station)


@dataclass
class _Run:
    """One attempt, with one division of the beams. `finer` is set if that proved too coarse."""

    structure: Structure
    start: Configuration
    points: list[Point] = field(default_factory=list)
    stable: list[bool | None] = field(default_factory=list)
    judged: dict[Point, State] = field(default_factory=dict)  # the states that were made on the way
    notes: list[Note] = field(default_factory=list)
    summary: dict[str, list[float]] = field(default_factory=dict)
    converged: bool = False
    has_water: bool = False
    finer: Indices | None = None
    is_cut_short: bool = False
    is_mirror_image: bool = False  # of the run with the opposite imperfection

    @property
    def critical(self) -> float:
        """The load factor at which it first loses its stability."""
        return min((self.summary.get(key) or [np.inf])[0] for key in ("limit_factors", "bifurcation_factors"))

    @property
    def stable_until(self) -> float:
        """The load factor up to which it was seen to be stable."""
        return min(self.critical, max((point.load_factor for point in self.points), default=0.0))


def steps(
    model: Model,
    steps: int,
    path: bool,
    imperfection: int,
    amplitude: float,
    ponding: bool,
    witness: Witness | None = None,
    divisions: Indices | None = None,
) -> Steps[Result]:
    """The load factor scales every load, self-weight and the supports' movement, but not prestress or temperature.

    `divisions` are the fewest that the beams get.
    """
    yield Progress(0.0, "Reading the structure")
    if path and steps:
        raise InputError("A path chooses its own steps. Use either 'steps' or 'path'.")
    if ponding and path:
        raise InputError("Ponds are filled under the given load, not along a path. Use either 'ponding' or 'path'.")
    targets = (np.arange(1, steps + 1) / steps).tolist() if steps else [1.0]
    if imperfection and not amplitude:
        amplitude = _IMPERFECTION * span_of(model)
    divisions = first_divisions(model) if divisions is None else divisions
    senses: tuple[int, ...] = (1, -1) if imperfection and path else (1,)
    runs: list[_Run] = []
    surveyed = 0.0
    while divisions is not None:
        if imperfection:
            structure, offset = yield from _imperfection(model, divisions, imperfection, amplitude)
            runs = [_Run(structure, structure.built_in(structure.moved(structure.drawn, s * offset))) for s in senses]
        else:
            runs = [_perfect(model, divisions, thin_walled=path)]
        for run in runs:
            cables = run.structure.family(Catenaries)
            net = cables if cables and is_net(run.structure, cables) else None
            if path and net and not run.structure.loads.follow_shape:
                run.summary = {"limit_factors": [], "bifurcation_factors": []}  # A net's energy is convex.
                yield from _hang(run, net, (np.arange(1, 11) / 10).tolist())
            elif path:
                yield from _follow(run, bool(imperfection), None if run is runs[0] else runs[0], surveyed)
            elif net:
                yield from _hang(run, net, targets)
            else:
                yield from _load(run, targets, bool(steps))
            if run.is_cut_short:
                break
        if runs[-1].is_mirror_image:
            senses = senses[:1]
            runs = runs[:1]
        finer = [run.finer for run in runs if run.finer is not None]
        surveyed = _SURELY * min(run.stable_until for run in runs) if imperfection else 0.0
        divisions = np.max(finer, axis=0) if finer else None
    run = min(runs, key=lambda run: run.critical)
    if ponding and run.converged and run.structure.wrinkles:
        yield from _flood(run)
    return (yield from _result(model, run, witness))


def _mirrors(run: _Run, other: _Run) -> bool:
    """Whether both senses of an imperfection strain the members alike, as they do in a symmetric structure.

    What goes slack or yields can set them apart late, and then the whole paths must agree.
    """
    if len(run.points) != (len(other.points) if run.structure.has_corners else min(_ALIKE, len(other.points))):
        return False
    for pair in zip(run.points[1:], other.points[1:], strict=False):
        ours, theirs = (np.sort(np.abs(point.deformations)) for point in pair)
        if largest(ours - theirs) > 1e-4 * largest(ours):
            return False
    return len(run.points) > 1


def _perfect(model: Model, divisions: Indices, thin_walled: bool) -> _Run:
    """What the loads along the beams call for is known beforehand."""
    structure = Structure(model, divisions=divisions, catenaries=True, thin_walled=thin_walled)
    unsupported = faults.unsupported(model, structure.held)
    faults.refuse(unsupported if unsupported and _needs_support(structure) else [])
    stage = structure.origin.stage
    loaded = structure.origin.in_stage(replace(stage, support_movement=0 * stage.support_movement))
    finer = refined(structure, wanted_divisions(structure, np.zeros(len(structure.lengths)), loaded))
    return _Run(structure, structure.drawn) if finer is None else _perfect(model, finer, thin_walled)


def _imperfection(model: Model, divisions: Indices, mode: int, amplitude: float) -> Steps[tuple[Structure, Scalars]]:
    """The motion into the shape of a buckling mode: in the sense that the load works on, or else with its peak down."""
    structure, motion, has_sense = yield from imperfect_shape(model, divisions, mode)
    peak = peak_of(Recorder(structure, curved=True), motion)[0]
    sense = -1 if peak[2] > 0 and not has_sense else 1
    if model.is_kind("cable").any() or model.elastic_supports:
        structure = Structure(model, divisions=structure.skeleton.divisions, catenaries=True, thin_walled=True)
    return structure, motion * sense * amplitude / np.linalg.norm(peak)


def _needs_support(structure: Structure) -> bool:
    """A free tensegrity finds its prestressed shape without any, as long as nothing loads it."""
    loads = Loads(structure.model, structure.skeleton)
    loaded = loads.at(structure.skeleton.nodes).any() or loads.moments.any()
    return bool(loaded or structure.held.any() or structure.model.is_kind("cable").all())


def _hang(run: _Run, net: Catenaries, targets: list[float]) -> Steps[None]:
    refuse_endless_slide(run.structure)
    for target in targets:
        point = yield from net_point(run.structure, net, run.start.at_factor(target))
        run.points.append(point)
        run.stable.append(True)
        if not point.error < 1e-6:
            if run.structure.loads.follow_shape:
                text = "Its load turns with it, and keeps it flapping. Anchor it, or give that load a fixed direction."
                run.notes.append(note("no_equilibrium", f"No equilibrium was found. {text}"))
            run.notes.append(out_of_balance(point.error))
            return
    run.converged = True


def _watch(run: _Run, found: Iterator[Found | Progress], reserve: float) -> Iterator[Found | Progress]:
    """Pass equilibria on, until one shows that the beams need dividing further."""
    for item in found:
        is_wild = isinstance(item, Station) and item.unstable_modes > WILD
        if not isinstance(item, Progress) and not is_wild:
            point = item.point if isinstance(item, Station) else item
            wanted = wanted_divisions(run.structure, point.forces, point.configuration)
            still_to_come = reserve or min(1 / max(point.load_factor, 1e-9) ** 0.7, 3.0)
            run.finer = refined(run.structure, wanted, still_to_come)
            if run.finer is not None:
                return
        yield item


def _survey(run: _Run, path: Path) -> Iterator[Station | Progress]:
    """Pass stations on. Where the beams need dividing further, go on roughly to learn how far, and start again once."""
    structure = run.structure
    wanted = np.zeros(len(structure.model.edges))
    for item in path.stations(run.start):
        if isinstance(item, Station) and item.unstable_modes <= WILD:
            wanted = np.maximum(wanted, wanted_divisions(structure, item.point.forces, item.point.configuration))
            run.finer = refined(structure, wanted, _RESERVE)
            path.is_rough = run.finer is not None
            if path.is_rough and (wanted > _ROUGHEST * structure.skeleton.divisions).any() and not path.limits:
                run.is_cut_short = True
                return
        yield item


def _load(run: _Run, targets: list[float], only_targets: bool) -> Steps[None]:
    refuse_endless_slide(run.structure)
    elastic = Elastic(run.structure)
    largest_step = 0.3 if only_targets else LARGEST_STEP
    loading = Tensioning(elastic) if run.structure.wrinkles else Loading(elastic, largest_step)
    last = None
    for item in _watch(run, loading.points(run.start, targets), 0.0):
        if isinstance(item, Progress):
            yield item
            continue
        last = item
        next_target = targets[min(len(run.points), len(targets) - 1)]
        if not only_targets or abs(item.load_factor - next_target) < 1e-9:
            run.points.append(item)
    if last is not None and (not run.points or run.points[-1] is not last):
        run.points.append(last)
    run.stable = [None if loading.unsure else True] * len(run.points)
    run.converged = loading.outcome == "loaded"
    _describe_loading(run, loading, last.load_factor if last else 0.0)


def _flood(run: _Run) -> Steps[None]:
    point, outcome = yield from flooded(Elastic(run.structure), run.points[-1])
    run.converged = outcome == "full"
    run.has_water = point is not run.points[-1]
    if run.has_water:
        run.points.append(point)
        run.stable.append(run.converged)
    if not run.converged:
        fate = "go on growing until the fabric tears" if outcome == "tears" else "never settle, but spill to and fro"
        run.notes.append(note("endless_pond", f"The ponds {fate}. Steepen it, or raise the prestress."))


def _falls() -> Note:
    text = "It is a mechanism as drawn, and falls into another shape before it carries its load."
    return note("falls", f"{text} If it should not, brace it; Mobility shows how it moves.")


def _describe_loading(run: _Run, loading: Loading | Tensioning, reached: float) -> None:
    if loading.outcome == "snaps":
        run.summary["limit_factors"] = [reached]
        text = (
            f"It loses its stability at {reached:.4g} times the load, and would snap or collapse. "
            "Stiffen it, lighten the load, or follow the path to see what comes after."
        )
        run.notes.append(note("limit", text))
    elif not run.converged:
        run.notes.append(no_equilibrium(run.structure, reached, loading.given_up))
    if loading.fell and (run.structure.wrinkles or not run.structure.tension_only.any()):
        run.notes.append(_falls())
    if loading.buckled:
        run.summary["bifurcation_factors"] = loading.buckled
        text = (
            f"It buckles at {loading.buckled[0]:.4g} times the load, and goes on in one of its stable buckled shapes."
        )
        run.notes.append(note("buckled", text))
    if loading.unsure:
        text = (
            "Its stiffness is not positive in every direction. Under moments about fixed axes that may or may not mean "
            "instability, so do not take this shape as safe."
        )
        run.notes.append(note("stability_unknown", text))


def _follow(run: _Run, first_limit_only: bool, other: _Run | None, surveyed: float) -> Steps[None]:
    """An imperfection is tried both ways, and the second is given up once it mirrors the `other` or carries more."""
    to_beat = other.critical if other else np.inf
    path = Path(Elastic(run.structure), first_limit_only, surveyed)
    recorder = Recorder(run.structure, curved=True)
    harmless = 0.0  # a strain up to which nothing is near breaking
    for item in _survey(run, path) if first_limit_only else _watch(run, path.stations(run.start), 2.0):
        if isinstance(item, Progress):
            yield item
            continue
        if path.fell and not run.points:
            return (yield from _load_fallen(run, item.point))
        run.points.append(item.point)
        run.stable.append(not item.unstable_modes)
        if other and _mirrors(run, other):
            run.is_mirror_image = True
            return
        if item.factor > (1.02 if path.is_rough else 1.001) * to_beat and not path.bifurcations and not path.limits:
            break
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
    run.summary = {"limit_factors": path.limits, "bifurcation_factors": path.bifurcations}
    if path.given_up:
        run.notes.append(no_equilibrium(run.structure, 0.0, path.given_up))
    elif not run.converged:
        text = "The path could not be followed. Check that it is loaded, and run Mobility."
        run.notes.append(note("no_equilibrium", text))
    if path.fell:
        run.notes.append(_falls())
    if path.buckles_first:
        text = f"It can buckle off this path at {path.bifurcations[0]:.4g} times the load, so what follows is not safe."
        advice = "Give it an imperfection to find the real limit."
        if first_limit_only:
            advice = "This imperfection does not lead it that way. Take that load as its limit, and try other modes."
        run.notes.append(note("bifurcation", f"{text} {advice}"))
    if not all(run.stable):
        run.notes.append(note("unstable_states", "Part of this path is unstable: a real structure jumps across it."))


def _load_fallen(run: _Run, fallen: Point) -> Steps[None]:
    """A mechanism that hangs has neutral motions, which would pass for limits and bifurcations. It is only loaded."""
    run.start = fallen.configuration.at_factor(0.0)
    run.summary = {"limit_factors": [], "bifurcation_factors": []}
    yield from _load(run, [1.0], only_targets=False)
    if _falls() not in run.notes:
        run.notes.append(_falls())


def _result(model: Model, run: _Run, witness: Witness | None) -> Steps[Result]:
    notes = (*run.notes, *faults.coincident_nodes(model))
    if not run.points:
        return Result("deform", False, run.summary, (State.unloaded(model.nodes, len(model.edges), 0.0),), (), notes)
    recorder = Recorder(run.structure, curved=True, witness=witness)
    states = []
    for point, stable in zip(run.points, run.stable, strict=True):
        yield Progress(1.0, "Working out the stresses")
        known = None if witness else run.judged.get(point)
        state = known or recorder.state(point.configuration, point.forces)
        states.append(replace(state, load_factor=round(point.load_factor, 14), stable=stable))
    lines = [
        f"{title}: {', '.join(f'{factor:.4g}' for factor in run.summary[key][:6]) or 'none met'}"
        for key, title in (("limit_factors", "Limit load factors"), ("bifurcation_factors", "Bifurcations"))
        if key in run.summary
    ]
    plots = {"load_path": _load_path(model, states)} if len(states) > 1 else {}
    summary = {**run.summary, "ponds_filled": True} if run.has_water else run.summary
    result = Result(
        "deform", run.converged, summary, tuple(states), tuple(lines), notes, (), recorder.curved, plots=plots
    )
    return conclude(result, Elastic(run.structure), run.points[-1])


def _load_path(model: Model, states: list[State]) -> Plot:
    """Each probe's deflection, or else that of the node that moves most, along its main direction."""
    moved = np.array([state.positions for state in states]) - model.nodes
    lines = {}
    for node in model.probes[:6] if len(model.probes) else [int(norms(moved).max(axis=0).argmax())]:
        peak = moved[norms(moved[:, node]).argmax(), node]
        axis = int(np.abs(peak).argmax())
        name = f"node {node}, {'-' if peak[axis] < 0 else '+'}{'XYZ'[axis]}"
        lines[name] = np.column_stack(
            [moved[:, node, axis] * np.sign(peak[axis]), [state.load_factor for state in states]]
        )
    return Plot("Deflection (m)", "Load factor", lines)
