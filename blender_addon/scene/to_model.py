"""Mesh to Model."""

from typing import Any

import numpy as np

from solver_core import Model, Note
from solver_core.arrays import Scalars, norms
from solver_core.errors import note
from solver_core.parts import AXES

from ..present.members import is_ours
from . import attributes, constraints, member_types, structure


def read_model(obj: Any, scene: Any) -> Model:
    """The Basis of an object in Object Mode, in world axes and metres."""
    structure.check_readable(obj)
    mesh, placement = obj.data, structure.Placement.of(obj, scene)
    local, faces = structure.drawn_coordinates(mesh), structure.faces_of(mesh)
    edges = structure.edges_of(mesh)[member_types.member_edges(mesh)]
    nodes = placement.to_world(local)
    loaded, forces = attributes.FORCE.read(mesh)
    return Model.from_dict(
        {
            "nodes": nodes,
            "edges": edges,
            "faces": [face[::-1] for face in faces] if placement.mirrored else faces,
            "panels": np.flatnonzero(attributes.PANEL.read(mesh)),
            "precision": placement.precision(local) or None,
            **_members(mesh, norms(nodes[edges[:, 1]] - nodes[edges[:, 0]])),
            "supports": _supports(mesh),
            "constraints": list(constraints.read(mesh)),
            "loads": [{"nodes": loaded, "force": forces}] if len(loaded) else None,
            "face_loads": _face_loads(mesh),
        }
    )


def modifier_notes(obj: Any) -> list[Note]:
    """Name the modifiers whose effect the analysis does not see."""
    names = [f"'{item.name}'" for item in obj.modifiers if item.show_viewport and not is_ours(item)]
    text = f"The mesh was solved without {', '.join(names)}. If a modifier is part of the structure, apply it first."
    return [note("modifiers", text)] if names else []


def _members(mesh: Any, lengths: Scalars) -> dict[str, Any]:
    sections: dict[str, Any] = {}
    members = []
    own = member_types.member_edges(mesh)
    extra, prestress = attributes.EXTRA_LENGTH.read(mesh)[own], attributes.PRESTRESS.read(mesh)[own]
    for name, values, edges in member_types.in_use(mesh):
        sections[name] = {"E": values["modulus"] * 1e9, "area": values["area"] / 1e6, "weight": values["weight"]}
        changed = extra[edges].any() and lengths[edges].all()
        members.append(
            {
                "edges": edges,
                "kind": values["kind"],
                "section": name,
                "rest_length": (lengths * (1 + extra))[edges] if changed else None,
                "prestress": prestress[edges] if prestress[edges].any() else None,
            }
        )
    return {"sections": sections, "members": members}


def _supports(mesh: Any) -> list[dict[str, Any]]:
    fixed = attributes.FIXED.marked(mesh)
    return [
        {
            "nodes": np.flatnonzero((fixed == pattern).all(axis=1)),
            "fix": [AXES[axis] for axis in np.flatnonzero(pattern)],
        }
        for pattern in np.unique(fixed[fixed.any(axis=1)], axis=0)
    ]


def _face_loads(mesh: Any) -> list[dict[str, Any]]:
    loads = {key: attribute.read(mesh) for key, attribute in attributes.FACE_LOADS.items()}
    return [
        {"faces": np.flatnonzero(values), key: values[values != 0]} for key, values in loads.items() if values.any()
    ]
