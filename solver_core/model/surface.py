"""How the membranes' faces meet: their sides, their rim, and the faults that these can have."""

from functools import cached_property

import numpy as np

from ..arrays import Indices, Mask
from ..errors import InputError, Note, counted, note
from .graphs import components
from .lookup import nodes_of_faces
from .model import Model
from .topology import pair_keys, sides_in_turn


class Sides:
    """One for each side of each face of fabric, so a side between two faces is there twice."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.ends, owners = sides_in_turn([model.faces[face] for face in model.fabric_faces.tolist()])
        self.face = model.fabric_faces[owners]
        self._keys = pair_keys(*self.ends.T)
        _, place, counts = np.unique(self._keys, return_inverse=True, return_counts=True)
        self.face_counts = counts[place]  # how many faces meet at each

    @cached_property
    def edges_on_fabric(self) -> Mask:
        """Which of the model's edges run along a side."""
        return np.isin(pair_keys(*self.model.edges.T), self._keys)

    @cached_property
    def edges_on_rim(self) -> Mask:
        return np.isin(pair_keys(*self.model.edges.T), self._keys[self.face_counts == 1])

    @cached_property
    def has_member(self) -> Mask:
        return np.isin(self._keys, pair_keys(*self.model.edges.T))

    @cached_property
    def pairs(self) -> Indices:
        """The two sides of each place where just two faces meet."""
        shared = np.flatnonzero(self.face_counts == 2)
        return shared[np.argsort(self._keys[shared], kind="stable")].reshape(-1, 2)

    def turned(self, pairs: Indices) -> Mask:
        """The faces to flip so that all turn alike across some pairs of sides: the fewer, in each piece."""
        count = len(self.model.faces)
        first, second = self.face[pairs.T]
        clash = self.ends[pairs[:, 0], 0] == self.ends[pairs[:, 1], 0]
        if not clash.any():
            return np.zeros(count, bool)
        # Each face has a front and a back. Those that are one side of the fabric get one label.
        joined = np.column_stack([first, second + count * clash])
        fronts, backs = components(np.vstack([joined, (joined + count) % (2 * count)]), 2 * count).reshape(2, -1)
        votes = np.bincount(fronts, minlength=2 * count)
        return (votes[fronts] < votes[backs]) | ((votes[fronts] == votes[backs]) & (fronts > backs))


def refuse_turned_faces(sides: Sides) -> None:
    """Refuse a pressure that would push neighbours opposite ways only because one is drawn back to front."""
    model = sides.model
    between_pins = model.fixed[sides.ends[sides.pairs[:, 0]]].all(axis=(1, 2))
    pressures = model.summed(model.face_loads, "pressure", (len(model.faces),))[sides.face[sides.pairs]]
    turned = np.flatnonzero(sides.turned(sides.pairs[(pressures.prod(axis=1) > 0) & ~between_pins]))
    if len(turned):
        text = (
            f"{counted(len(turned), 'face is', 'faces are')} turned against the fabric around, so the pressure would "
            "push there from the other side. Flip them, or in Blender, recalculate the normals."
        )
        raise InputError(text, "turned_faces", nodes_of_faces(model, turned))


def free_edges(sides: Sides, prestressed: Mask) -> list[Note]:
    """A note on the rim of some faces, where no member, support or panel holds it."""
    model = sides.model
    is_held = model.fixed.any(axis=1)
    rigid = np.concatenate([model.panels, *(body.faces for body in model.bodies)])
    sprung = [support.nodes for support in model.elastic_supports]
    is_held[np.concatenate([nodes_of_faces(model, rigid), *sprung, *(guide.nodes for guide in model.constraints)])] = (
        True
    )
    is_free = (sides.face_counts == 1) & ~sides.has_member & ~is_held[sides.ends].all(axis=1) & prestressed[sides.face]
    text = (
        f"Nothing holds the fabric's edge against its prestress along {counted(int(is_free.sum()), 'side')}. "
        "Give that edge a cable or a beam, or pin it."
    )
    return [note("free_edge", text, np.unique(sides.ends[is_free]))] if is_free.any() else []
