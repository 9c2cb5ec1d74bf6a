"""The list of supports, loads and other marks."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.props import BoolProperty, BoolVectorProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty

from solver_core import InputError
from solver_core.host import AXES

from ..properties.member_type import JOINT_ITEMS
from ..scene import entries, marks, structure
from .base import EditOperator, chosen


def _chosen_mark(mesh: bpy.types.Mesh, stage: bool = False) -> bpy.types.PropertyGroup:
    settings = mesh.pantaform
    index = settings.stage_index if stage else settings.mark_index
    if not 0 <= index < len(settings.marks) or (settings.marks[index].key == "stages") != stage:
        raise InputError("Nothing is chosen in the list. Click an entry first.")
    return settings.marks[index]


class PANTAFORM_OT_remove_mark(EditOperator):
    """Remove the entry that is chosen in the list"""

    bl_idname = "pantaform.remove_mark"
    bl_label = "Remove"

    stage: BoolProperty(name="Stage", description="From the list of stages", options={"SKIP_SAVE", "HIDDEN"})

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        marks.remove(mesh, _chosen_mark(mesh, self.stage).uid)


class PANTAFORM_OT_select_mark(EditOperator):
    """Select what the chosen entry acts on"""

    bl_idname = "pantaform.select_mark"
    bl_label = "Select"

    stage: BoolProperty(name="Stage", description="From the list of stages", options={"SKIP_SAVE", "HIDDEN"})

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        record = entries.record_of(mesh, _chosen_mark(mesh, self.stage).uid)
        faces = structure.faces_of(mesh)
        nodes = [
            *marks.places(record, "POINT"),
            *(node for face in marks.places(record, "FACE") for node in faces[face]),
        ]
        structure.select(context, context.object, nodes, marks.places(record, "EDGE"))


class _Field(NamedTuple):
    """A number or a vector of a record. `unit` is how many SI units the dialog's is, or 0 for the scene's length."""

    label: str
    unit: float = 1.0
    size: int = 0
    subtype: str = "NONE"


_FIELDS = {
    "direction": _Field("Direction", size=3, subtype="XYZ"),
    "travel": _Field("Travel", 0, subtype="DISTANCE"),
    "length": _Field("Final Length", 0, subtype="DISTANCE"),
    "angle": _Field("Angle", subtype="ANGLE"),
    "during": _Field("From, To", size=2),
    "displacement": _Field("Moved By", 0, 3, "TRANSLATION"),
    "stiffness": _Field("Stiffness (kN/m)", 1e3, 3, "XYZ"),
    "force": _Field("Force (kN)", 1e3, 3, "XYZ"),
    "moment": _Field("Moment (kN m)", 1e3, 3, "XYZ"),
    "distributed": _Field("Load (kN/m)", 1e3, 3, "XYZ"),
    "at": _Field("Place"),
    "surface": _Field("Cladding (kN/m²)", 1e3),
    "plan": _Field("Snow (kN/m²)", 1e3),
    "pressure": _Field("Pressure (kN/m²)", 1e3),
    "span": _Field("Spans Along", size=3, subtype="XYZ"),
    "prestress": _Field("Prestress (kN/m)", 1e3, 2),
    "warp": _Field("Warp Along", size=3, subtype="XYZ"),
    "tension": _Field("Tension (kN)", 1e3),
    "horizontal": _Field("Horizontal Tension (kN)", 1e3),
    "reaction": _Field("Reaction (kN)", 1e3, 3, "XYZ"),
    "weight": _Field("Weight"),
}
_WORDS = ("fix", "fold", "joint", "case")
# What an entry can be given though it was made without, and the value that leaving it out stands for.
_OPTIONAL: dict[str, marks.Record] = {
    "supports": {"fix": AXES[:3]},
    "loads": {"force": (0, 0, 0), "moment": (0, 0, 0), "case": ""},
    "edge_loads": {"case": ""},
    "face_loads": {"surface": 0, "plan": 0, "pressure": 0, "case": ""},
    "drivers": {"during": (0, 1)},
    "hinges": {"joint": "hinged"},
}


class PANTAFORM_OT_edit_mark(EditOperator):
    """Change the values of the entry that is chosen in the list, or move it to the selection"""

    bl_idname = "pantaform.edit_mark"
    bl_label = "Edit Entry"

    fix: BoolVectorProperty(name="Held", size=len(AXES), options={"SKIP_SAVE"})
    fold: EnumProperty(
        name="Fold", items=[("mountain", "Mountain", ""), ("valley", "Valley", "")], options={"SKIP_SAVE"}
    )
    joint: EnumProperty(name="Joint", items=JOINT_ITEMS, options={"SKIP_SAVE"})
    case: StringProperty(name="Load Case", options={"SKIP_SAVE"})
    move: BoolProperty(
        name="Move It to the Selection", description="In place of what it acts on now", options={"SKIP_SAVE"}
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        """Fill the dialog with the entry's values. Those that differ among its elements are left out."""
        obj = context.object
        try:
            with structure.object_mode(obj):
                mark = _chosen_mark(obj.data)
                record = _OPTIONAL.get(mark.key, {}) | entries.record_of(obj.data, mark.uid)
        except InputError as error:
            return self.fail(context, error)
        if mark.key == "pantadome":
            bpy.ops.pantaform.set_lift("INVOKE_DEFAULT")
            return {"CANCELLED"}
        for field in (*_FIELDS, *_WORDS):
            if field in record and not isinstance(record[field], np.ndarray) and "own_joint" not in record:
                setattr(self, field, self._shown(context, field, record[field]))
        return set(context.window_manager.invoke_props_dialog(self, title=mark.name))

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        for field in self._given():
            if field == "fix":
                for label, first in (("Held Along", 0), ("No Turning About", 3)):
                    row = self.layout.row(align=True, heading=label)
                    for index, axis in enumerate("XYZ", first):
                        row.prop(self, "fix", index=index, text=axis, toggle=True)
            else:
                self.layout.prop(self, field)
        self.layout.prop(self, "move")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        marks.complete(mesh)
        mark = _chosen_mark(mesh)
        record = entries.record_of(mesh, mark.uid)
        optional = _OPTIONAL.get(mark.key, {})
        for field in self._given():
            if field not in record and field not in optional:
                raise InputError(f"'{mark.name}' has no {field}. Choose another entry, or leave that out.")
            value = self._stored(context, field)
            if field in record or not np.array_equal(value, optional[field]):
                record[field] = value
        if self.move:
            record |= _moved(mesh, mark.name, record)
        entries.list_case(mesh, record)
        entries.rewrite(mesh, mark.uid, record)

    def _given(self) -> list[str]:
        return [field for field in (*_FIELDS, *_WORDS) if self.properties.is_property_set(field)]

    def _shown(self, context: bpy.types.Context, field: str, value: object) -> object:
        """A record's value in the dialog's units, and in world axes."""
        if field == "fix":
            return np.isin(AXES, np.array(value)).tolist()
        if field in _WORDS:
            return value
        numbers = np.array(value, float) / (_FIELDS[field].unit or structure.metres_per_unit(context.scene))
        if field in marks.TURNING:
            numbers = numbers @ structure.Placement.of(context.object, context.scene).turn.T
        return numbers.tolist()

    def _stored(self, context: bpy.types.Context, field: str) -> object:
        value = getattr(self, field)
        if field == "fix":
            if not any(value):
                raise InputError("A support holds along at least one axis. To take it off, remove the entry.")
            return [axis for axis, held in zip(AXES, value, strict=True) if held]
        if field in _WORDS:
            return value
        unit = _FIELDS[field].unit or structure.metres_per_unit(context.scene)
        numbers = np.vectorize(structure.typed)(np.array(value, float)) * unit
        return (
            self.local(context, numbers, unit=field in ("direction", "span", "warp"))
            if field in marks.TURNING
            else numbers.tolist()
        )


def _moved(mesh: bpy.types.Mesh, name: str, record: marks.Record) -> marks.Record:
    """The selection, as the elements of a record."""
    lists = [field for field in record if field in marks.DOMAINS]
    if len(lists) != 1 or any(isinstance(record[field], np.ndarray) for field in record.keys() - lists):
        raise InputError(f"'{name}' is made for its own place, and cannot be moved. Remove it, and add a new one.")
    return {lists[0]: chosen(mesh, marks.DOMAINS[lists[0]])}


def _property(field: _Field) -> object:
    if field.size:
        return FloatVectorProperty(name=field.label, size=field.size, subtype=field.subtype, options={"SKIP_SAVE"})
    return FloatProperty(name=field.label, subtype=field.subtype, options={"SKIP_SAVE"})


PANTAFORM_OT_edit_mark.__annotations__.update({name: _property(field) for name, field in _FIELDS.items()})
