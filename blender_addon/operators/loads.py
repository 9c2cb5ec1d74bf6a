"""Loads on vertices and faces."""

from typing import Any

import numpy as np
from bpy.props import FloatProperty, FloatVectorProperty

from ..scene.attributes import FACE_LOADS, FORCE, gather
from ..scene.structure import selected
from .base import DialogOperator, EditOperator


class PANTAFORM_OT_load(DialogOperator):
    """Put a force on each selected vertex, in place of any that it has"""

    bl_idname = "pantaform.load"
    bl_label = "Load"

    force: FloatVectorProperty(name="Force (kN)", description="In world axes", subtype="XYZ", default=(0, 0, -1))

    def edit(self, context: Any, mesh: Any) -> None:
        FORCE.write(mesh, 1e3 * np.array(self.force), selected(mesh, "POINT"))


class PANTAFORM_OT_load_faces(DialogOperator):
    """Load the selected faces, in place of any load that they have"""

    bl_idname = "pantaform.load_faces"
    bl_label = "Load Faces"

    surface: FloatProperty(name="Cladding (kN/m²)", description="Downward, on each square metre of the drawn surface")
    plan: FloatProperty(name="Snow (kN/m²)", description="Downward, on each square metre seen from above")
    pressure: FloatProperty(name="Pressure (kN/m²)", description="Along each face's normal, following it as it moves")

    def edit(self, context: Any, mesh: Any) -> None:
        faces = selected(mesh, "FACE")
        for key, attribute in FACE_LOADS.items():
            attribute.write(mesh, 1e3 * getattr(self, key), faces)


class PANTAFORM_OT_unload(EditOperator):
    """Take all loads off the selection"""

    bl_idname = "pantaform.unload"
    bl_label = "Unload"

    def edit(self, context: Any, mesh: Any) -> None:
        FORCE.write(mesh, 0.0, selected(mesh, "POINT"))
        for attribute in FACE_LOADS.values():
            attribute.write(mesh, 0.0, gather(mesh.polygons, "select", np.bool_))


CLASSES = (PANTAFORM_OT_load, PANTAFORM_OT_load_faces, PANTAFORM_OT_unload)
