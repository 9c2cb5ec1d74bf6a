"""Notes and modes that more than one analysis gives."""

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, largest, norms
from ..errors import InputError, Note, counted, note
from ..linalg.nullspace import NullSpace
from ..model.faults import parts_of
from ..results import Mode
from ..solvers.headway import Drifting, Spinning
from ..solvers.statics import is_unstable
from ..structure.configuration import Configuration
from ..structure.elastic import Point
from ..structure.loads import Loads
from ..structure.orientation import member_triads
from ..structure.states import Recorder
from ..structure.structure import Structure
from . import wording

SPINS = (
    "A load that turns with it, a pressure or a moment, keeps it going round. "
    "Support or brace it, or give that load a fixed direction."
)
_STRAIGHT_SWING = 0.042  # rad. Turning a bar so far along a straight line lengthens it by 0.09%.


def driven_mechanism(structure: Structure, moving: Mask) -> Note:
    """The note for a load that cannot be carried in the drawn shape."""
    nodes = np.flatnonzero(structure.visible(moving))
    text = (
        f"The load drives a mechanism: {counted(len(nodes), 'node moves', 'nodes move')} without resistance. "
        "Brace, pin or prestress them, or use Settle to see where they come to rest."
    )
    return note("mechanism", text, nodes)


def rank_in_doubt(space: NullSpace) -> list[Note]:
    """A note if a singular value lies close to the tolerance."""
    fewest, most = space.bounds
    text = (
        f"{counted(most - fewest, 'motion is', 'motions are')} too close to call between a mechanism and a very soft "
        "structure. Move the model nearer its origin, or draw the geometry more decidedly one way or the other."
    )
    return [note("close_call", text)] if fewest != most else []


def mechanism_mode(
    structure: Structure,
    motion: Scalars,
    verdict: str | None,
    swing: list[Configuration] | None = None,
    start: Configuration | None = None,
) -> Mode:
    """A mode that plays along its true swing, or else straight along its shape as far as members keep their length."""
    if swing is None:
        start = start or structure.drawn
        reach = motion * (_STRAIGHT_SWING / structure.step_angle(start, motion))
        swing = [structure.moved(start, side * reach) for side in (-1, 0, 1)]
    shape = structure.visible(structure.movement(motion))
    poses = np.array([structure.visible(structure.positions(pose)) for pose in swing])
    return Mode("mechanism", verdict, shape / largest(norms(shape)), poses=poses)


def slack_cables(slack: Mask) -> list[Note]:
    """A note on the cables that carry nothing."""
    edges = np.flatnonzero(slack)
    return [note("slack", f"{counted(len(edges), 'cable is', 'cables are')} slack.", (), edges)] if len(edges) else []


def out_of_balance(residual: float) -> Note:
    """The note for forces that fail the check of equilibrium."""
    text = (
        f"The forces are out of balance by {residual:.1e} of the largest, so do not rely on them. "
        "Look for members that are nearly in line, cables near slack, or stiffnesses very far apart."
    )
    return note("residual", text)


def no_equilibrium(structure: Structure, reached: float, given_up: Point | None) -> Note:
    """Say up to which load factor it stands, why the search went no further, and at which nodes."""
    what = f"No equilibrium was found beyond {reached:.4g} times the load." if reached else "No equilibrium was found."
    if given_up is None:
        return note("no_equilibrium", f"{what} More load would not go on. Run Mobility to look for a mechanism.")
    sizes = norms(structure.visible(structure.displacements(given_up.configuration)))
    if isinstance(given_up, Spinning):
        why = SPINS
    elif isinstance(given_up, Drifting):
        why = f"It has moved by {wording.length(largest(sizes))}, and would go on. Make its supports stiffer."
    else:
        sizes = norms(structure.visible(structure.movement(given_up.residual)))
        why = (
            "The search came no closer, and left these nodes out of balance. "
            "Support or brace them, or lighten the load; Mobility shows what is loose."
        )
    return note("no_equilibrium", f"{what} {why}", np.flatnonzero(sizes > 0.5 * largest(sizes)))


def no_load() -> InputError:
    """The error for an analysis that needs a load."""
    return InputError("Nothing loads this structure. Give its members weight, or add a load.", "no_load")


def unstable_prestress(structure: Structure, prestress: Scalars) -> list[Note]:
    """A note if the prestress alone buckles the structure."""
    if not (prestress < 0).any() or not is_unstable(structure, prestress):
        return []
    text = "The prestress makes this structure unstable. Lower it, reverse it, or brace the compressed members."
    return [note("unstable", text, (), structure.edges_of((prestress < 0) & structure.is_elongation))]


def refuse_endless_slide(structure: Structure) -> None:
    """Refuse a part whose supports let its load carry it away."""
    model = structure.model
    freedoms = structure.freedoms
    parts = parts_of(model)
    unpinned = np.setdiff1d(parts, parts[structure.visible(freedoms.pinned | (structure.held & ~freedoms.held))])
    if not len(unpinned):
        return
    loads = structure.visible(Loads(model, structure.skeleton).at(structure.skeleton.nodes))
    for part in unpinned:
        inside = np.zeros(len(structure.skeleton.nodes))
        inside[: len(parts)] = parts == part
        shifts = np.kron(inside[:, None], np.eye(3)) / np.sqrt(inside.sum())
        _, resisted, directions = np.linalg.svd(
            shifts - freedoms.basis @ (freedoms.basis.T @ shifts), full_matrices=False
        )
        own = loads[parts == part]
        if largest(directions[resisted < 1e-6] @ own.sum(axis=0)) > 1e-5 * norms(own).sum():
            text = "The load slides this part away without end. Pin one of its nodes, or hold it against the load."
            raise InputError(text, "sliding", np.flatnonzero(parts == part))


def peak_of(recorder: Recorder, motion: Scalars) -> tuple[Vectors, Floats | None]:
    """The largest movement in a small motion, which may lie between nodes, and the movement of the curves' points."""
    structure = recorder.structure
    curves = None
    points = structure.visible(structure.movement(motion))
    if recorder.curved is not None:
        moved = recorder.curves(structure.moved(structure.drawn, motion), motion)
        curves = moved - recorder.curves(structure.drawn, 0 * motion)
        points = np.vstack([points, curves.reshape(-1, 3)])
    return points[norms(points).argmax()], curves


def bar_modes(recorder: Recorder, factors: Scalars, edges: Indices) -> list[Mode]:
    """Euler's half sine wave in each of some curved bars, towards its weaker side."""
    model = recorder.structure.model
    assert recorder.curved is not None
    triads = member_triads(model)
    weaker_sides = np.where(model.section_values("Iy") < model.section_values("Iz"), 2, 1)
    modes = []
    for factor, edge in zip(factors.tolist(), edges, strict=True):
        curves = np.zeros((len(recorder.curved), len(recorder.places), 3))
        bow = np.outer(np.sin(np.pi * recorder.places), triads[edge, :, weaker_sides[edge]])
        curves[np.searchsorted(recorder.curved, edge)] = bow
        modes.append(Mode("buckling", shape=np.zeros_like(model.nodes), factor=factor, curves=curves))
    return modes


def buckling_mode(recorder: Recorder, factor: float, motion: Scalars) -> Mode:
    """Scaled to a largest movement of 1."""
    peak, curves = peak_of(recorder, motion)
    scale = np.sign(peak[np.abs(peak).argmax()]) / (np.linalg.norm(peak) or 1.0)
    shape = scale * recorder.structure.visible(recorder.structure.movement(motion))
    return Mode("buckling", shape=shape, factor=factor, curves=None if curves is None else scale * curves)
