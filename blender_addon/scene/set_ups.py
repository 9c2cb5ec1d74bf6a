"""Reading a mesh as a drawing for a set-up, and marking it with what the set-up proposes.

A mesh remembers what its last set-up made. The next one replaces that, but for what has been changed since.
"""

import json
import zlib
from typing import TYPE_CHECKING

import bmesh
import bpy
import numpy as np

from solver_core.host import Indices, Mask

from . import edits, entries, marks, member_types, structure
from .attributes import MEMBER, OWN, PANEL, Attribute, gather
from .edits import changes
from .to_model import read_model

if TYPE_CHECKING:
    from solver_core.host import Drawing, MemberType, Proposal

_SELECTED = Attribute("selected_for_set_up", "POINT", "FLOAT")
_MADE = "set_up_made"
_JOB = "set_up"
# Entries of one family work together, so those of a set-up stay once the user has added to them.
_FAMILIES = (
    ("supports", "elastic_supports", "constraints"),
    ("loads", "edge_loads", "face_loads"),
    ("membranes",),
    ("drivers",),
    ("branches",),
    ("pantadome",),
)


def drawing_of(obj: bpy.types.Object, scene: bpy.types.Scene, job: str, afresh: bool, use_selection: bool) -> "Drawing":
    """The object as it will be once `make_room` has run. It is read from a copy, so that a refusal costs nothing."""
    from solver_core.host import Drawing  # SciPy is slow to import.

    scratch = obj.copy()
    scratch.data = mesh = obj.data.copy()
    try:
        make_room(mesh, job, afresh)
        untyped = MEMBER.read(mesh)[member_types.member_edges(mesh)] == 0
        untyped &= afresh or member_types.has_plain_default(mesh)
        selected = np.flatnonzero(gather(mesh.vertices, "select", np.bool_) & use_selection)
        return Drawing(read_model(scratch, scene), untyped, selected)
    finally:
        bpy.data.batch_remove([scratch, mesh])


def selection_on_screen(context: bpy.types.Context) -> Mask | None:
    """The active object's selected vertices after its modifiers, or None if Blender's own answer will do.

    Subdivision selects all that is near a selected vertex, so the selection is sent through it as a mark.
    """
    obj = context.object
    if obj.data.library or not any(item.type == "SUBSURF" and item.show_viewport for item in obj.modifiers):
        return None
    with structure.object_mode(obj):
        _SELECTED.write(obj.data, gather(obj.data.vertices, "select", np.bool_))
        obj.data.update()
        try:
            return _SELECTED.marked(obj.evaluated_get(context.evaluated_depsgraph_get()).data)
        finally:
            _SELECTED.remove(obj.data)
            obj.data.update()


def make_room(mesh: bpy.types.Mesh, job: str, afresh: bool) -> None:
    """Take off what an earlier set-up made, or with `afresh`, all that a set-up can make."""
    settings = mesh.pantaform
    marks.complete(mesh)
    made = json.loads(settings.get(_MADE, "{}"))
    untouched = {uid for uid, state in _states(mesh).items() if made.get(str(uid)) == state}
    is_same_job = settings.get(_JOB) == job
    for keys in _FAMILIES:
        family = {mark.uid for mark in settings.marks if mark.key in keys}
        if afresh or family <= untouched or not is_same_job:
            for uid in family if afresh else family & untouched:
                marks.remove(mesh, uid)
    for index, item in reversed(list(enumerate(settings.member_types))):
        if item.uid and (item.uid in untouched or (afresh and item.kind != "none")):
            if made.get("forces"):
                OWN["hold_force"].write(mesh, 0.0, MEMBER.read(mesh) == item.uid)
            MEMBER.write(mesh, 0, MEMBER.read(mesh) == item.uid)
            settings.member_types.remove(index)
    for name, attribute in (("pieces", OWN["piece"]), ("panels", PANEL)):
        if afresh or (made.get(name) and not is_same_job):
            attribute.remove(mesh)
    cases = {record.get("case") for _, record in marks.read(mesh)}
    for case in set(made.get("cases", ())) - cases:
        if case in settings.cases and settings.cases[case].factor == 1:
            settings.cases.remove(settings.cases.find(case))


def _states(mesh: bpy.types.Mesh) -> dict[int, int]:
    """A checksum of each entry and each member type, by its uid, which changes with its values or its extent."""
    uids = MEMBER.read(mesh)
    states = {
        item.uid: [item.name, member_types.values_of(item), int((uids == item.uid).sum())]
        for item in mesh.pantaform.member_types
    }
    for mark, record in marks.read(mesh):
        places = [record[field].tolist() for field in marks.DOMAINS if field in record]
        states[mark.uid] = [mark.name, mark.record, places]
    return {uid: zlib.crc32(repr(state).encode()) for uid, state in states.items()}


def write(obj: bpy.types.Object, scene: bpy.types.Scene, proposal: "Proposal", job: str) -> None:
    """Mark an object in Object Mode, after `make_room`."""
    mesh = obj.data
    settings = mesh.pantaform
    earlier = json.loads(settings.get(_MADE, "{}")) if settings.get(_JOB) == job else {}
    made = {
        "pieces": earlier.get("pieces") or not OWN["piece"].read(mesh).any(),
        "panels": earlier.get("panels") or not PANEL.read(mesh).any(),
    }
    before = set(_states(mesh))
    added = proposal.drawing.model.edges[len(member_types.member_edges(mesh)) :]
    add_edges(obj, scene, added)
    members = member_types.member_edges(mesh)

    for item in proposal.types:
        MEMBER.write(mesh, _listed(mesh, item), members[item.edges])
    _drop_unused_default(mesh)
    if proposal.pieces is not None:
        OWN["piece"].write(mesh, proposal.pieces, members)
    if proposal.held_forces is not None and proposal.held_forces.any():
        pulled = np.flatnonzero(proposal.held_forces)
        OWN["hold_force"].write(mesh, proposal.held_forces[pulled], members[pulled])
        made["forces"] = True
    if len(proposal.panels):
        PANEL.write(mesh, True, proposal.panels)
    turn = structure.Placement.of(obj, scene).turn
    for entry in proposal.entries:
        record = dict(entry.record)
        if "edges" in record:
            record["edges"] = members[record["edges"]]
        turned = {field: record[field] @ turn for field in marks.TURNING if field in record}
        record |= {field: value if value.ndim > 1 else value.tolist() for field, value in turned.items()}
        _add_entry(mesh, entry.key, record)
    split_faces(mesh, added)

    settings.analysis = proposal.analysis.upper()
    for name, value in proposal.options.items():
        setattr(settings, name, value / structure.metres_per_unit(scene) if name == "rise" else value)
    kept = {uid: state for uid, state in earlier.items() if uid.isdigit() and int(uid) in before}
    made |= kept | {str(uid): state for uid, state in _states(mesh).items() if uid not in before}
    made["cases"] = [entry.record["case"] for entry in proposal.entries if "case" in entry.record]
    settings[_MADE] = json.dumps(made)
    settings[_JOB] = job


def _listed(mesh: bpy.types.Mesh, proposed: "MemberType") -> int:
    """The uid of a new type, or of one that was added for the purpose but given to no edge."""
    settings = mesh.pantaform
    used = set(MEMBER.read(mesh).tolist())
    for item in settings.member_types:
        is_idle = item.uid and item.uid not in used
        is_alike = item.kind == proposed.kind and (item.joint == "pivot") == (proposed.joint == "pivot")
        if is_idle and is_alike and ("edge" in item.name.lower()) == ("edge" in proposed.name.lower()):
            if proposed.force_density:
                item.force_density = proposed.force_density / 1e3
            return int(item.uid)
    values = {
        key: value / member_types.SECTION_UNITS[key] if key in member_types.SECTION_UNITS else value
        for key, value in proposed.section.items()
    }
    values |= {"kind": proposed.kind, "joint": proposed.joint or "rigid", "keep_length": proposed.keep_length}
    if proposed.force_density:
        values["force_density"] = proposed.force_density / 1e3
    return int(member_types.add(mesh, proposed.name, values).uid)


def _drop_unused_default(mesh: bpy.types.Mesh) -> None:
    settings = mesh.pantaform
    uids = [item.uid for item in settings.member_types]
    if 0 in uids and MEMBER.read(mesh).all():
        settings.member_types.remove(uids.index(0))
    settings.member_index = 0


def _add_entry(mesh: bpy.types.Mesh, key: str, record: marks.Record) -> None:
    existing = next((mark for mark in mesh.pantaform.marks if mark.key == key == "pantadome"), None)
    if existing:
        marks.update(mesh, existing, record)
        return
    if key == "constraints":
        record["form"] = "each"
    entries.add(mesh, key, record)


def add_edges(obj: bpy.types.Object, scene: bpy.types.Scene, pairs: Indices) -> None:
    """Plain edges between these pairs of vertices, numbered after the others."""
    if not len(pairs):
        return
    mesh = obj.data
    first = len(mesh.edges)
    edits.follow(obj, scene)
    pending = changes.pending(mesh)
    editable = bmesh.new()  # In Blender 5, `mesh.edges.add` leaves the new edges' attributes undefined.
    editable.from_mesh(mesh)
    vertices = list(editable.verts)
    for start, end in pairs.tolist():
        editable.edges.new((vertices[start], vertices[end]))
    editable.to_mesh(mesh)
    editable.free()
    # What is guessed of edges that were added by hand does not hold for these.
    edits.follow(obj, scene)
    changes.forget(mesh)
    changes.add(mesh, pending)
    for attribute in (MEMBER, *OWN.values()):
        if attribute.exists(mesh):
            attribute.write(mesh, 0, slice(first, None))


def split_faces(mesh: bpy.types.Mesh, pairs: Indices) -> None:
    """Split the faces that the edges between these pairs of vertices run across. Both halves keep their marks."""
    if not len(pairs) or not len(mesh.polygons):
        return
    editable = bmesh.new()
    editable.from_mesh(mesh)
    vertices = list(editable.verts)
    for start, end in pairs.tolist():
        if face := next((face for face in vertices[start].link_faces if vertices[end] in face.verts), None):
            bmesh.utils.face_split(face, vertices[start], vertices[end], use_exist=True)
    editable.to_mesh(mesh)
    editable.free()
