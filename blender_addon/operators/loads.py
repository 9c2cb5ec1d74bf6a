"""Loads on vertices, edges and faces. A new one replaces any of its kind and case on the selection."""

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, StringProperty

from ..scene import entries, marks
from ..scene.attributes import elements, gather
from ..scene.structure import newtons, typed
from .base import DialogOperator, EditOperator, chosen, direction_property, place_property


def _case_property() -> object:
    return StringProperty(name="Load Case", description="Such as snow or wind. Each case has a factor")


def _add(mesh: bpy.types.Mesh, key: str, field: str, values: marks.Record, name: str = "", kind: str = "") -> None:
    def is_replaced(record: marks.Record) -> bool:
        return record.get("case", "") == values["case"] and (not kind or kind in record)

    picked = chosen(mesh, marks.DOMAINS[field])
    marks.release(mesh, field, picked, key, where=is_replaced)
    entries.add(mesh, key, {field: picked, **values}, name)


class PANTAFORM_OT_load(DialogOperator):
    """Put a force on each selected vertex"""

    bl_idname = "pantaform.load"
    bl_label = "Load"

    force: FloatVectorProperty(name="Force (kN)", description="In world axes", subtype="XYZ", default=(0, 0, -1))
    moment: FloatVectorProperty(name="Moment (kN m)", description="For beams", subtype="XYZ")
    case: _case_property()

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        values = {"force": newtons(self.force), "moment": newtons(self.moment) if any(self.moment) else None}
        _add(mesh, "loads", "nodes", values | {"case": self.case})


class PANTAFORM_OT_load_edges(DialogOperator):
    """Load the selected members along their length"""

    bl_idname = "pantaform.load_edges"
    bl_label = "Load Members"

    form: EnumProperty(
        name="Load",
        items=[
            ("distributed", "Even (kN/m)", ""),
            ("profile", "Changing (kN/m)", ""),
            ("force", "At One Place (kN)", ""),
        ],
    )
    load: FloatVectorProperty(name="Load", description="In world axes", subtype="XYZ", default=(0, 0, -1))
    end_load: FloatVectorProperty(
        name="At the End", description="It changes evenly from the edge's first vertex to its second", subtype="XYZ"
    )
    at: place_property()
    case: _case_property()

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        for name in ("form", "load", *{"profile": ["end_load"], "force": ["at"]}.get(self.form, []), "case"):
            layout.prop(self, name)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        load = newtons(self.load)
        values = {self.form: load, "case": self.case}
        name = ""
        if self.form == "force":
            values["at"] = typed(self.at)
        if self.form == "profile":
            values["profile"] = [[0, *load], [1, *newtons(self.end_load)]]
            name = entries.name_of("edge_loads", {"distributed": load, "case": self.case})
        _add(mesh, "edge_loads", "edges", values, name, self.form)


class PANTAFORM_OT_load_faces(DialogOperator):
    """Load the selected faces"""

    bl_idname = "pantaform.load_faces"
    bl_label = "Load Faces"

    surface: FloatProperty(name="Cladding (kN/m²)", description="Downward, on each square metre of the drawn surface")
    plan: FloatProperty(name="Snow (kN/m²)", description="Downward, on each square metre seen from above")
    pressure: FloatProperty(name="Pressure (kN/m²)", description="Along each face's normal, following it as it moves")
    spans: EnumProperty(
        name="Spans",
        items=[
            ("TWO_WAYS", "Two Ways", "Each face hands its load to the nearest members around it"),
            ("ONE_WAY", "One Way", "As planks or sheeting do: along a direction, to the members across it"),
        ],
    )
    direction: direction_property((1, 0, 0))
    case: _case_property()

    def draw(self, context: bpy.types.Context) -> None:
        for name in ("surface", "plan", "pressure", "spans", *["direction"] * (self.spans == "ONE_WAY"), "case"):
            self.layout.prop(self, name)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        values = {key: newtons(getattr(self, key)) for key in ("surface", "plan", "pressure") if getattr(self, key)}
        span = self.local(context, self.direction, unit=True) if self.spans == "ONE_WAY" else None
        _add(mesh, "face_loads", "faces", {**values, "span": span, "case": self.case})


class PANTAFORM_OT_unload(EditOperator):
    """Take all loads off the selection"""

    bl_idname = "pantaform.unload"
    bl_label = "Unload"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        chosen(mesh, "POINT")
        for key, field in (("loads", "nodes"), ("edge_loads", "edges"), ("face_loads", "faces")):
            marks.release(mesh, field, gather(elements(mesh, marks.DOMAINS[field]), "select", np.bool_), key)
