"""Stages, and the marks of a Pantadome."""

import json
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty

from solver_core import InputError

from ..scene import marks
from .base import DialogOperator, EditOperator, chosen


def _pantadome(mesh: Any) -> Any:
    marks.complete(mesh)
    mesh.pantaform.analysis = "ERECT"
    return next((mark for mark in mesh.pantaform.marks if mark.key == "pantadome"), None) or marks.add(
        mesh, "pantadome", "Pantadome", {}
    )


class PANTAFORM_OT_mark_dome(EditOperator):
    """Mark the selected vertices as a Pantadome's hinge lines (two rings above the pinned base) or its jack points"""

    bl_idname = "pantaform.mark_dome"
    bl_label = "Mark Pantadome"

    role: EnumProperty(name="As", items=[("hinge_lines", "Hinge Lines", ""), ("jacks", "Jack Points", "")])

    def edit(self, context: Any, mesh: Any) -> None:
        nodes = chosen(mesh, "POINT")
        marks.update(mesh, _pantadome(mesh), {self.role: nodes})


class PANTAFORM_OT_set_lift(DialogOperator):
    """Set how a Pantadome is lifted, and what is checked on the way"""

    bl_idname = "pantaform.set_lift"
    bl_label = "Lift and Checks"

    stroke: FloatProperty(name="Stroke", description="0 lowers it as far as it folds", unit="LENGTH", min=0)
    lift: FloatVectorProperty(name="Jacks Push Along", description="0 for square to the base", subtype="XYZ")
    brace: BoolProperty(
        name="Temporary Bracing", description="Hold the cap and the sectors rigid until the jacks are released"
    )
    wind: FloatProperty(name="Wind (kN/m²)", description="Check this along X at mid-lift; 0 for no check", min=0)
    lag: FloatProperty(
        name="One Jack Lags By", description="Check this at mid-lift; 0 for no check", unit="LENGTH", min=0
    )

    def edit(self, context: Any, mesh: Any) -> None:
        values = {
            "stroke": self.metres(context, self.stroke) or None,
            "lift": self.local(context, self.lift) if any(self.lift) else None,
        }
        values |= {"brace": self.brace, "wind": 1e3 * self.wind, "lag": self.metres(context, self.lag)}
        _pantadome(mesh).record = json.dumps({name: value for name, value in values.items() if value})


class PANTAFORM_OT_add_stage(DialogOperator):
    """Add a stage of erection after the others"""

    bl_idname = "pantaform.add_stage"
    bl_label = "Add Stage"

    name: StringProperty(name="Name", default="Stage")

    def edit(self, context: Any, mesh: Any) -> None:
        settings = mesh.pantaform
        previous = settings.mark_index
        marks.add(mesh, "stages", self.name, {})
        settings.stage_index, settings.mark_index, settings.analysis = len(settings.marks) - 1, previous, "ERECT"


class PANTAFORM_OT_stage_action(EditOperator):
    """Say what happens in the chosen stage: to the selected edges, or the support, driver or load in the list"""

    bl_idname = "pantaform.stage_action"
    bl_label = "In This Stage"

    action: EnumProperty(
        name="Action",
        items=[
            ("add_edges", "Fit the Selected Edges", ""),
            ("remove_edges", "Take Out the Selected Edges", ""),
            ("add", "Put On the Chosen Support, Jack or Load", ""),
            ("remove", "Take Off the Chosen Support, Jack or Load", ""),
            ("drive", "Drive the Chosen Jack", ""),
        ],
    )
    to: FloatProperty(name="Drive To", description="The share of its travel that a driven jack reaches", default=1)

    def edit(self, context: Any, mesh: Any) -> None:
        settings = mesh.pantaform
        stage, mark = (
            settings.marks[i] if 0 <= i < len(settings.marks) else None
            for i in (settings.stage_index, settings.mark_index)
        )
        if stage is None or stage.key != "stages":
            raise InputError("No stage is chosen. Add one, or choose one in the list.")
        values = json.loads(stage.record)
        if self.action in marks.DOMAINS:
            marks.update(mesh, stage, {self.action: chosen(mesh, "EDGE")})
        elif mark and (mark.key == "drivers" or (mark.key == "supports" and self.action != "drive")):
            field = (
                "drive"
                if self.action == "drive"
                else f"{self.action}_{'jacks' if mark.key == 'drivers' else 'supports'}"
            )
            marks.update(
                mesh,
                stage,
                {field: sorted({*values.get(field, []), mark.uid}), "to": self.to if field == "drive" else None},
            )
        elif mark and self.action != "drive" and (case := json.loads(mark.record).get("case")):
            marks.update(
                mesh, stage, {"load_factors": {**values.get("load_factors", {}), case: float(self.action == "add")}}
            )
            if self.action == "add":
                settings.cases[marks.known_case(mesh, case)].factor = 0
        else:
            raise InputError(
                "Choose a support, a driver, or a load with a load case in the list of supports and loads."
            )
