"""What a set-up is given, and what it proposes."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Indices, Mask, Scalars, Vectors, unit
from ..model import Model
from ..model.parts import NONE
from ..model.schema import subset
from ..model.sections import SectionKeys


@dataclass(frozen=True, eq=False)
class Drawing:
    """A model whose `untyped` edges may be given a type, and the nodes that its author has selected."""

    model: Model
    untyped: Mask
    selected: Indices = field(default_factory=lambda: NONE)

    @classmethod
    def of(cls, model: Model, selected: Indices = NONE) -> "Drawing":
        """The edges in no group of members are the untyped ones."""
        untyped = np.ones(len(model.edges), bool)
        for group in model.members:
            untyped[group.edges] = False
        return cls(model, untyped, np.asarray(selected, int))

    def with_edges(self, pairs: Indices) -> "Drawing":
        """With untyped edges between these pairs of nodes, numbered after its own."""
        if not len(pairs):
            return self
        model = self.model.changed(edges=np.vstack([self.model.edges, pairs]))
        return Drawing(model, np.append(self.untyped, np.ones(len(pairs), bool)), self.selected)

    @property
    def is_supported(self) -> bool:
        return bool(self.model.supports or self.model.elastic_supports)

    @property
    def is_loaded(self) -> bool:
        return bool(self.model.loads or self.model.edge_loads or self.model.face_loads)


@dataclass(frozen=True, eq=False)
class MemberType:
    name: str
    kind: str
    section: SectionKeys
    edges: Indices
    joint: str | None = None
    force_density: float | None = None
    keep_length: bool = False


@dataclass(frozen=True, eq=False)
class Entry:
    """A record under a key of the model file. One of drivers or constraints stands for one on each of its elements."""

    key: str
    record: dict[str, Any]

    def records(self) -> list[dict[str, Any]]:
        shared = {name: value for name, value in self.record.items() if name not in ("nodes", "edges")}
        if self.key == "drivers":
            edges = self.record["edges"]
            ((name, value),) = shared.items()
            return [
                {"edge": edge, name: own} for edge, own in zip(edges, np.broadcast_to(value, len(edges)), strict=True)
            ]
        if self.key == "constraints":
            return [{"nodes": [node], **shared} for node in self.record["nodes"]]
        return [self.record]


@dataclass(eq=False)
class Proposal:
    """What to add to a drawing, the analysis to run on it, and in `lines`, what was chosen in words.

    Its `drawing` is the one that was given, with any edges that the job needs after the others.
    """

    drawing: Drawing
    analysis: str
    options: dict[str, Any] = field(default_factory=dict)
    types: list[MemberType] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    pieces: Indices | None = None  # each edge's continuous piece, or 0
    held_forces: Scalars | None = None  # each edge's, or 0
    panels: Indices = field(default_factory=lambda: NONE)
    chosen: dict[str, Any] = field(default_factory=dict)  # the arguments that were left open, as they were settled
    lines: list[str] = field(default_factory=list)

    def give_type(self, name: str, kind: str, section: SectionKeys, where: Mask | bool = True, **keys: Any) -> None:
        """Give a type to those of some edges that have none."""
        edges = np.flatnonzero(self.drawing.untyped & where)
        if len(edges):
            self.types.append(MemberType(name, kind, section, edges, **keys))

    def add(self, key: str, **record: Any) -> None:
        self.entries.append(Entry(key, record))

    def pin(self, nodes: Indices, where: str) -> None:
        self.add("supports", nodes=np.unique(nodes), fix=["x", "y", "z"])
        count = len(np.unique(nodes))
        line = f"Pinned {where} ({count:,} vertices)" if count > 1 else f"Pinned {where}"
        if line not in self.lines:
            self.lines.append(line)

    def hold_along(self, nodes: Indices, direction: Vectors) -> None:
        """Let nodes slide on the plane with this normal."""
        if not len(nodes):
            return
        if np.hypot(direction[0], direction[1]) < 1e-6 * abs(direction[2]):
            self.add("supports", nodes=np.unique(nodes), fix=["z"])
        else:
            self.add("constraints", nodes=np.unique(nodes), direction=unit(direction).tolist())

    def load_faces(self, cladding: float, snow: float = 0.0) -> None:
        """Put cladding and snow, in N/m², on every face, unless the drawing has loads."""
        faces = np.arange(len(self.drawing.model.faces))
        if self.drawing.is_loaded or not len(faces):
            return
        if cladding:
            self.add("face_loads", faces=faces, surface=cladding, case="cladding")
        if snow:
            self.add("face_loads", faces=faces, plan=snow, case="snow")

    def model(self) -> Model:
        """The drawing with all of this added. It must have no type of the kind "none", which only a mesh can hold."""
        drawn = self.drawing.model
        typed = [subset(group, ~self.drawing.untyped[group.edges]) for group in drawn.members]
        keys = replace(drawn, members=tuple(group for group in typed if len(group.edges))).to_dict()
        for item in self.types:
            keys.setdefault("sections", {})[item.name] = item.section
            group = {"edges": item.edges, "kind": item.kind, "section": item.name, "joint": item.joint}
            group |= {"force_density": item.force_density, "keep_length": item.keep_length}
            keys.setdefault("members", []).append(group)
        if self.pieces is not None:
            for group in keys["members"]:
                group["piece"] = self.pieces[group["edges"]]
        for entry in self.entries:
            if entry.key == "pantadome":
                keys["pantadome"] = keys.get("pantadome", {}) | entry.record
            else:
                keys.setdefault(entry.key, []).extend(entry.records())
        return Model.from_dict(keys | {"panels": np.union1d(drawn.panels, self.panels)})
