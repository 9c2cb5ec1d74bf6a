"""Member types, lengths and rigid panels."""

from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from solver_core import InputError
from solver_core.schema import suggestion

from ..scene import member_types, structure
from ..scene.attributes import EXTRA_LENGTH, MEMBER, PANEL, PRESTRESS
from ..scene.weld import weld
from .base import DialogOperator, EditOperator


def _chosen_type(mesh: Any, name: str = "") -> Any:
    member_types.complete(mesh)
    settings = mesh.pantaform
    if not name and settings.member_types:
        return settings.member_types[min(settings.member_index, len(settings.member_types) - 1)]
    if name in settings.member_types:
        return settings.member_types[name]
    if name in member_types.PRESETS:
        return member_types.add(mesh, name, member_types.PRESETS[name])
    known = [*settings.member_types.keys(), *member_types.PRESETS]
    raise InputError(f"There is no member type '{name}'. {suggestion(name, known)}")


class PANTAFORM_OT_add_member_type(EditOperator):
    """Add a member type to the list"""

    bl_idname = "pantaform.add_member_type"
    bl_label = "Add Member Type"

    preset: EnumProperty(name="Start From", items=[(name, name, "") for name in member_types.PRESETS])

    def edit(self, context: Any, mesh: Any) -> None:
        member_types.complete(mesh)
        member_types.add(mesh, self.preset, member_types.PRESETS[self.preset])
        mesh.pantaform.member_index = len(mesh.pantaform.member_types) - 1


class PANTAFORM_OT_remove_member_type(EditOperator):
    """Remove the chosen member type, if no edge has it"""

    bl_idname = "pantaform.remove_member_type"
    bl_label = "Remove Member Type"

    def edit(self, context: Any, mesh: Any) -> None:
        item, settings = _chosen_type(mesh), mesh.pantaform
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

    def edit(self, context: Any, mesh: Any) -> None:
        edges = structure.selected(mesh, "EDGE")
        item = _chosen_type(mesh, self.name)
        MEMBER.write(mesh, item.uid, edges)
        mesh.pantaform.member_index = list(mesh.pantaform.member_types).index(item)


class PANTAFORM_OT_select_member(EditOperator):
    """Select the edges of the chosen member type"""

    bl_idname = "pantaform.select_member"
    bl_label = "Select"

    def edit(self, context: Any, mesh: Any) -> None:
        structure.select(context, context.object, (), np.flatnonzero(MEMBER.read(mesh) == _chosen_type(mesh).uid))


class PANTAFORM_OT_set_length(DialogOperator):
    """Make the selected members longer or shorter than drawn, or prestress them"""

    bl_idname = "pantaform.set_length"
    bl_label = "Length and Prestress"

    extra: FloatProperty(
        name="Longer Than Drawn",
        description="Negative for shorter",
        subtype="PERCENTAGE",
        min=-99,
        soft_min=-10,
        soft_max=50,
    )
    prestress: FloatProperty(name="Prestress (kN)", description="The tension before any load; Settle ignores it")

    def edit(self, context: Any, mesh: Any) -> None:
        edges = structure.selected(mesh, "EDGE")
        EXTRA_LENGTH.write(mesh, self.extra / 100, edges)
        PRESTRESS.write(mesh, 1e3 * self.prestress, edges)


class PANTAFORM_OT_set_panels(EditOperator):
    """Make the selected faces rigid panels, hinged along their edges, or ordinary faces again"""

    bl_idname = "pantaform.set_panels"
    bl_label = "Rigid Panels"

    rigid: BoolProperty(name="Rigid", default=True, options={"SKIP_SAVE"})

    def edit(self, context: Any, mesh: Any) -> None:
        PANEL.write(mesh, self.rigid, structure.selected(mesh, "FACE"))


class PANTAFORM_OT_weld(EditOperator):
    """Merge vertices that lie on each other, keeping their supports and adding up their loads"""

    bl_idname = "pantaform.weld"
    bl_label = "Weld"

    def edit(self, context: Any, mesh: Any) -> None:
        self.report({"INFO"}, f"Welded {weld(context.object, context.scene)} vertices onto others")


CLASSES = (
    PANTAFORM_OT_add_member_type,
    PANTAFORM_OT_remove_member_type,
    PANTAFORM_OT_assign_member,
    PANTAFORM_OT_select_member,
    PANTAFORM_OT_set_length,
    PANTAFORM_OT_set_panels,
    PANTAFORM_OT_weld,
)
