"""Member types, lengths and rigid panels."""

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from numpy.typing import ArrayLike

from solver_core import InputError
from solver_core.host import Mask, counted, norms, runs, suggestion, sum_at, unit

from ..scene import member_types, structure
from ..scene.attributes import MEMBER, OWN, PANEL
from ..scene.weld import weld
from .base import DialogOperator, EditOperator

_EDGES = [
    ("SELECTED", "The Selected Edges", ""),
    ("UNTYPED", "Edges Without a Type", "Those that still have the default type"),
    ("ALL", "All Edges", ""),
]
_KINKED = np.cos(np.radians(10))


def _chosen_type(mesh: bpy.types.Mesh, name: str = "") -> member_types.MemberType:
    member_types.complete(mesh)
    settings = mesh.pantaform
    if not name and (item := member_types.chosen(mesh)) is not None:
        return item
    if name in settings.member_types:
        return settings.member_types[name]
    if name in member_types.PRESETS:
        return member_types.add(mesh, name, member_types.PRESETS[name])
    known = [*settings.member_types.keys(), *member_types.PRESETS]
    raise InputError(f"There is no member type '{name}'. {suggestion(name, known)}")


def _edges(mesh: bpy.types.Mesh, which: str) -> Mask:
    if which == "SELECTED":
        return structure.selected(mesh, "EDGE")
    edges = (MEMBER.read(mesh) == 0) | (which == "ALL")
    if not edges.any():
        raise InputError("No edge is left with the default type. Select some in Edit Mode, and press Assign.")
    return edges


def likely_edges(obj: bpy.types.Object) -> str:
    """Which edges someone who adds a type means it for: those that they see selected, or all if none has a type."""
    if obj.mode == "EDIT" and obj.data.total_edge_sel:
        return "SELECTED"
    with structure.object_mode(obj):
        return "ALL" if len(obj.data.edges) and not MEMBER.read(obj.data).any() else "NONE"


class PANTAFORM_OT_add_member_type(EditOperator):
    """Add a member type. The selected edges get it, or all edges if it is the first"""

    bl_idname = "pantaform.add_member_type"
    bl_label = "Add Member Type"

    preset: EnumProperty(name="Start From", items=[(name, name, "") for name in member_types.PRESETS])

    to: EnumProperty(
        name="Give It To", items=[("NONE", "No Edge Yet", ""), *_EDGES], default="NONE", options={"SKIP_SAVE"}
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if not self.properties.is_property_set("to"):
            self.to = likely_edges(context.object)
        return self.execute(context)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        edges = _edges(mesh, self.to) if self.to != "NONE" else None
        member_types.complete(mesh)
        item = member_types.add(mesh, self.preset, member_types.PRESETS[self.preset])
        mesh.pantaform.member_index = len(mesh.pantaform.member_types) - 1
        if edges is None:
            self.report({"INFO"}, f"No edge is '{item.name}' yet. Select some in Edit Mode, and press Assign")
        else:
            MEMBER.write(mesh, item.uid, edges)
            self.report({"INFO"}, f"{edges.sum():,} of {counted(len(edges), 'edge')} are now '{item.name}'")


class PANTAFORM_OT_remove_member_type(EditOperator):
    """Remove the chosen member type, if no edge has it"""

    bl_idname = "pantaform.remove_member_type"
    bl_label = "Remove Member Type"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        item = _chosen_type(mesh)
        settings = mesh.pantaform
        if item.uid in MEMBER.read(mesh):
            raise InputError(f"Edges still have the type '{item.name}'. Assign them another first.")
        settings.member_types.remove(list(settings.member_types).index(item))
        settings.member_index = max(settings.member_index - 1, 0)


class PANTAFORM_OT_assign_member(EditOperator):
    """Give the selected edges a member type"""

    bl_idname = "pantaform.assign_member"
    bl_label = "Assign"

    name: StringProperty(
        name="Type", description="A listed type or a preset; empty for the chosen one", options={"SKIP_SAVE", "HIDDEN"}
    )
    to: EnumProperty(name="Give It To", items=_EDGES, options={"SKIP_SAVE"})

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        edges = _edges(mesh, self.to)
        item = _chosen_type(mesh, self.name)
        MEMBER.write(mesh, item.uid, edges)
        mesh.pantaform.member_index = list(mesh.pantaform.member_types).index(item)


class PANTAFORM_OT_select_member(EditOperator):
    """Select the edges of the chosen member type"""

    bl_idname = "pantaform.select_member"
    bl_label = "Select"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        structure.select(context, context.object, (), np.flatnonzero(MEMBER.read(mesh) == _chosen_type(mesh).uid))


def _set_own(mesh: bpy.types.Mesh, values: dict[str, ArrayLike]) -> None:
    """Set the selected members' own values. An attribute that would hold nothing is not made."""
    edges = structure.selected(mesh, "EDGE")
    for key, value in values.items():
        if np.any(value) or OWN[key].exists(mesh):
            OWN[key].write(mesh, value, edges)


class PANTAFORM_OT_set_length(DialogOperator):
    """Say how long the selected members are before any load: by extra length, by tension, or for cables, by sag"""

    bl_idname = "pantaform.set_length"
    bl_label = "Length"

    extra: FloatProperty(
        name="Longer Than Drawn",
        description="Negative for shorter",
        subtype="PERCENTAGE",
        min=-99,
        soft_min=-10,
        soft_max=50,
    )
    tension: FloatProperty(name="Or Tension (kN)", description="Between their drawn ends. Settle ignores it")
    sag: FloatProperty(name="Or Sag", description="Of a cable's middle, between its drawn ends", unit="LENGTH", min=0)
    temperature: FloatProperty(name="Warmed By (K)", description="After they are fitted")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        if sum(map(bool, (self.extra, self.tension, self.sag))) > 1:
            raise InputError("A length is given in one way only. Set two of extra length, tension and sag to 0.")
        _set_own(
            mesh,
            {
                "rest_length": self.extra / 100,
                "tension": 1e3 * self.tension,
                "sag": self.metres(context, self.sag),
                "temperature": self.temperature,
            },
        )


class PANTAFORM_OT_hold_members(DialogOperator):
    """While finding the form, hold the selected members at a force or a length, or let them go"""

    bl_idname = "pantaform.hold_members"
    bl_label = "Hold"

    hold: EnumProperty(
        name="Hold", items=[("FORCE", "At a Force", ""), ("LENGTH", "At a Length", ""), ("NONE", "Not at All", "")]
    )
    force: FloatProperty(name="Force (kN)", description="Negative for a strut", default=10)
    share: FloatProperty(name="Of the Drawn Length", subtype="PERCENTAGE", default=100, min=1, soft_max=200)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        length = (self.share / 100 - 1 or 1e-30) * (self.hold == "LENGTH")  # 0 would mean "not held".
        _set_own(mesh, {"hold_force": 1e3 * self.force * (self.hold == "FORCE"), "hold_length": length})


class PANTAFORM_OT_orient(DialogOperator):
    """Say which way the selected beams' sections stand. A pivot turns about this up axis"""

    bl_idname = "pantaform.orient"
    bl_label = "Orient"

    up: FloatVectorProperty(
        name="Up", description="In world axes; 0 for upright, or normal to a gridshell", subtype="XYZ"
    )
    roll: FloatProperty(name="Roll", description="About the member, from there", subtype="ANGLE")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        _set_own(mesh, {"up": self.local(context, self.up), "roll": self.roll})


def _hubs(mesh: bpy.types.Mesh) -> Mask:
    """Where one pair of scissors ends and the next begins: two pivoted bars meet at a kink, each from a crossing."""
    points = structure.drawn_coordinates(mesh)
    edges = structure.edges_of(mesh)
    pivoted = [item.uid for item in mesh.pantaform.member_types if item.kind == "beam" and item.joint == "pivot"]
    here = edges.ravel()
    there = edges[:, ::-1].ravel()
    degrees = np.bincount(here, minlength=len(points))
    from_crossing = np.repeat(np.isin(MEMBER.read(mesh), pivoted), 2) & (degrees[there] >= 4)
    away = points[there] - points[here]
    bisectors = sum_at(here, unit(away), len(points))
    straightness = 1 - norms(bisectors) ** 2 / 2  # the cosine of the kink between two edges
    return (degrees == 2) & (np.bincount(here, from_crossing, len(points)) == 2) & (straightness < _KINKED)


class PANTAFORM_OT_make_continuous(EditOperator):
    """Let the selected beams run unbroken through their joints, as laths and scissor bars do"""

    bl_idname = "pantaform.make_continuous"
    bl_label = "Continuous"

    pieces: EnumProperty(
        name="Pieces",
        items=[
            ("RUNS", "Each Straight Run", ""),
            ("ONE", "All as One", "For a kinked bar"),
            ("NONE", "Broken at Every Node", ""),
        ],
    )

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        edges = structure.edges_of(mesh)[structure.selected(mesh, "EDGE")]
        numbers = np.full(len(edges), (OWN["piece"].read(mesh).max() + 1) * (self.pieces != "NONE"))
        if self.pieces == "RUNS":
            entered, run = runs(structure.drawn_coordinates(mesh), edges, _hubs(mesh))
            numbers[entered // 2] += run
        _set_own(mesh, {"piece": numbers})


class PANTAFORM_OT_set_panels(EditOperator):
    """Make the selected faces rigid panels, hinged along their edges, or ordinary faces again"""

    bl_idname = "pantaform.set_panels"
    bl_label = "Rigid Panels"

    rigid: BoolProperty(name="Rigid", default=True, options={"SKIP_SAVE"})

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        PANEL.write(mesh, self.rigid, structure.selected(mesh, "FACE"))


class PANTAFORM_OT_weld(EditOperator):
    """Merge vertices that lie on each other, keeping their supports and adding up their loads"""

    bl_idname = "pantaform.weld"
    bl_label = "Weld"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        self.report({"INFO"}, f"Welded {weld(context.object, context.scene)} vertices onto others")
