"""A model under construction, whose nodes are known by any names."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..model import Model, limits
from ..model.sections import SectionKeys, rope_of, tube_of


def tube(diameter: float, material: str = "steel") -> SectionKeys:
    """To the nearest millimetre."""
    return tube_of(round(diameter, 3), material)


def rope(diameter: float) -> SectionKeys:
    """To the nearest millimetre."""
    return rope_of(round(diameter, 3))


class Sketch:
    """Members are collected by type. Each type has a section of its own name."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}
        self.points: list[Floats] = []
        self._edges: list[list[int]] = []
        self._edge_numbers: dict[frozenset[Hashable], int] = {}
        self._types: dict[str, dict[str, Any]] = {}
        self._lists: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self.sections: dict[str, Any] = {}
        self.faces: list[list[int]] = []
        self._pieces = 0

    def node(self, name: Hashable, point: ArrayLike) -> None:
        limits.check(len(self.points), limits.NODES, "nodes")
        self.numbers[name] = len(self.points)
        self.points.append(np.array(point, float))

    def nodes(self, names: Iterable[Hashable]) -> list[int]:
        return [self.numbers[name] for name in names]

    def point(self, name: Hashable) -> Floats:
        return self.points[self.numbers[name]]

    def edge(self, a: Hashable, b: Hashable) -> int:
        return self._edge_numbers[frozenset((a, b))]

    def type(self, name: str, kind: str, section: dict[str, Any], **keys: Any) -> None:
        """Declare a member type. `keys` are further keys of `members`."""
        self.sections[name] = section
        self._types[name] = {"kind": kind, "section": name, **keys}

    def line(self, member_type: str, names: Sequence[Hashable], continuous: bool = False, **values: Any) -> None:
        """Members of one type through those of the nodes that exist, unless they are there already."""
        if continuous:
            self._pieces += 1
            values["piece"] = self._pieces
        for a, b in pairwise(names):
            pair = frozenset((a, b))
            if a not in self.numbers or b not in self.numbers or pair in self._edge_numbers:
                continue
            self._edge_numbers[pair] = len(self._edges)
            for key, value in {"edges": len(self._edges), **values}.items():
                self._lists[member_type][key].append(value)
            self._edges.append(self.nodes((a, b)))

    def face(self, *names: Hashable) -> None:
        if all(name in self.numbers for name in names):
            self.faces.append(self.nodes(names))

    def quads(self, rows: int, columns: int, *prefix: Hashable) -> None:
        """The faces of a grid whose nodes are named (*prefix, i, j)."""
        for i, j in np.ndindex(rows, columns):
            self.face((*prefix, i, j), (*prefix, i + 1, j), (*prefix, i + 1, j + 1), (*prefix, i, j + 1))

    def fix(self, names: Iterable[Hashable], axes: Iterable[str] = "xyz", **keys: Any) -> dict[str, Any]:
        """A support."""
        return {"nodes": self.nodes(names), "fix": list(axes), **keys}

    def model(self, **keys: Any) -> Model:
        members = [{**self._types[name], **lists} for name, lists in self._lists.items()]
        sections = {name: self.sections[name] for name in self._lists}
        base = {"nodes": np.array(self.points), "edges": self._edges, "faces": self.faces}
        return Model.from_dict({**base, "sections": sections, "members": members, **keys})
