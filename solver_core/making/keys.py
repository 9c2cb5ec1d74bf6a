"""Adding members and supports to the keys of a model under construction."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, unit
from ..model import Model
from ..model.lookup import edge_numbers
from ..model.sections import DEFAULT_TUBE, Section, SectionKeys
from ..model.topology import sides_of
from ..setups.proposal import Drawing
from ..structure.structure import Structure

CLADDING = 200.0  # N/m², on a drawing that has no loads
MOTION_KEYS = ("drivers", "stages", "branches", "bodies", "pantadome")


def without_placeholders(drawing: Model) -> Model:
    """Bars that weigh nothing, or have the tube that any drawn line gets, count as having no type."""
    placeholder = Section(**DEFAULT_TUBE).values["weight"]  # type: ignore[arg-type]
    weights = drawing.section_values("weight")
    is_sized = (weights > 0) & ~np.isclose(weights, placeholder, rtol=1e-6)
    members = tuple(group for group in drawing.members if group.kind != "bar" or is_sized[group.edges].any())
    sections = {group.section: drawing.sections[group.section] for group in members if group.section}
    return replace(drawing, members=members, sections=sections)


def kept_keys(drawing: Model, faces: list[Indices]) -> tuple[dict[str, Any], Indices]:
    """The drawing without any motion, with these faces clad and an edge on each side; and its edges without a type."""
    keys = {name: value for name, value in drawing.to_dict().items() if name not in (*MOTION_KEYS, "version")}
    sides = sides_of(faces)[0]
    missing = sides[edge_numbers(drawing, sides) < 0]
    keys |= {"nodes": drawing.nodes, "edges": np.vstack([drawing.edges, missing])}
    marked = Drawing.of(drawing)
    if not drawing.face_loads:  # Turning a face over would turn its pressure.
        keys["faces"] = faces
    if faces and not marked.is_loaded:
        keys["face_loads"] = [{"faces": np.arange(len(faces)), "surface": CLADDING, "case": "cladding"}]
    return keys, np.flatnonzero(np.append(marked.untyped, np.ones(len(missing), bool)))


def is_stiff_truss(keys: dict[str, Any]) -> bool:
    """Whether it has no mechanism on its supports, even if pin-jointed and drawn a little otherwise."""
    truss = Model.from_dict({name: keys[name] for name in ("nodes", "edges", "supports") if name in keys})
    loose = np.setdiff1d(np.arange(len(truss.nodes)), truss.edges)
    supports = [*keys.get("supports", ()), {"nodes": loose}]
    structure = Structure(truss.changed(supports=supports, precision=1e-3 * float(truss.lengths.min())))
    return not structure.mechanisms(structure.drawn).dimension


def add_bars(keys: dict[str, Any], name: str, section: SectionKeys, pairs: Indices, kind: str = "bar") -> Indices:
    """Add members of a new type to a model's keys, and return their numbers."""
    numbers = len(keys["edges"]) + np.arange(len(pairs))
    keys["edges"] = np.vstack([keys["edges"], pairs])
    give_type(keys, name, section, numbers, kind)
    return numbers


def give_type(keys: dict[str, Any], name: str, section: SectionKeys, edges: Indices, kind: str) -> None:
    """Give some of a model's edges a new type. A section that has the name already keeps it."""
    if len(edges):
        while name in keys.get("sections", {}):
            name += " 2"
        keys["sections"] = {**keys.get("sections", {}), name: section}
        keys["members"] = [*keys.get("members", ()), {"edges": edges, "kind": kind, "section": name}]


def hold(keys: dict[str, Any], nodes: Iterable[int], direction: Floats) -> None:
    """Hold nodes along a direction in a model's keys: by a support if it is a world axis, and else by guides."""
    nodes = np.unique(list(nodes))
    direction = unit(direction)
    axis = int(np.abs(direction).argmax())
    if np.abs(np.delete(direction, axis)).max() < 1e-12:
        keys.setdefault("supports", []).append({"nodes": nodes, "fix": ["xyz"[axis]]})
    else:
        keys.setdefault("constraints", []).extend({"nodes": [node], "direction": direction} for node in nodes)


def hold_on_rail(keys: dict[str, Any], nodes: Iterable[int], direction: Floats) -> None:
    """Let nodes move along a direction only."""
    nodes = list(nodes)
    sideways = np.cross(direction, np.eye(3)[0 if abs(direction[2]) > 0.99 * np.linalg.norm(direction) else 2])
    hold(keys, nodes, sideways)
    hold(keys, nodes, np.cross(direction, sideways))
