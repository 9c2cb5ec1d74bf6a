"""Notes and modes that more than one analysis gives."""

import numpy as np

from ..arrays import Mask, Scalars, largest, norms
from ..errors import Note, counted, note
from ..linalg.nullspace import NullSpace
from ..mechanics.linkage import Linkage
from ..results import Mode

_STRAIGHT_SWING = 0.042  # rad. Turning a bar so far along a straight line lengthens it by 0.09%.


def driven_mechanism(linkage: Linkage, moving: Mask) -> Note:
    """The note for a load that cannot be carried in the drawn shape."""
    nodes = np.flatnonzero(linkage.visible(moving))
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


def mechanism_mode(linkage: Linkage, motion: Scalars, verdict: str | None, swing: list[Scalars] | None = None) -> Mode:
    """A mode that plays along its true swing, or else straight along its shape as far as members keep their length."""
    if swing is None:
        reach = motion * (_STRAIGHT_SWING / linkage.stride(motion))
        swing = [-reach, linkage.origin, reach]
    shape = linkage.visible(linkage.freedoms.motion(motion))
    poses = np.array([linkage.visible(linkage.drawn + linkage.freedoms.motion(pose)) for pose in swing])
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
