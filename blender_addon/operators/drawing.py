"""From a drawing to a structure: curves, and edges that cross."""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty

from solver_core import InputError
from solver_core.host import counted

from ..scene import crossings, screen, structure
from ..scene.attributes import gather
from ..scene.screen import evaluating
from ..scene.weld import weld
from .base import EditOperator, Operator


class PANTAFORM_OT_convert_curves(Operator):
    """Make one structure of the selected curves, joined where they meet. The curves are kept, hidden"""

    bl_idname = "pantaform.convert_curves"
    bl_label = "Curves to Structure"

    join_crossings: BoolProperty(
        name="Join Where They Cross", description="And not only where their points meet", options={"SKIP_SAVE"}
    )
    on_screen: BoolProperty(
        name="Follow the Curves",
        description="Take in their modifiers, and at each Solve what has been changed in them",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        for name in ("join_crossings", "on_screen"):
            if not self.properties.is_property_set(name):
                setattr(self, name, True)
        return self.execute(context)

    def run(self, context: bpy.types.Context) -> None:
        curves = [obj for obj in context.selected_objects if obj.type == "CURVE"]
        if not curves:
            raise InputError("No curves are selected. Select some first.")
        if self.on_screen:
            obj, notes = screen.of_curves(context, curves, self.join_crossings)
            self.tell(notes)
        else:
            obj = _structure_of(context, curves)
            self.report({"INFO"}, f"Welded {weld(obj, context.scene)} points onto others")
            if self.join_crossings:
                self.report({"INFO"}, f"Joined at {counted(crossings.join(obj, context.scene), 'crossing')}")
            if names := [modifier.name for curve in curves for modifier in curve.modifiers if modifier.show_viewport]:
                self.report({"WARNING"}, f"Made without {screen.listing(names)}. Tick Follow the Curves to have that")
        if not self.join_crossings and (count := crossings.count(obj, context.scene)):
            places = counted(count, "place")
            self.report({"WARNING"}, f"The curves cross at {places} where they are not joined. Join Crossings does it")


def _structure_of(context: bpy.types.Context, curves: Sequence[bpy.types.Object]) -> bpy.types.Object:
    points = [np.zeros((0, 3))]
    edges = [np.zeros((0, 2), np.int64)]
    for curve in curves:
        data = curve.data.copy()
        evaluating.bare(data)
        line = bpy.data.objects.new("", data)
        mesh = line.to_mesh()
        edges.append(structure.edges_of(mesh) + sum(map(len, points)))
        points.append(structure.transformed(gather(mesh.vertices, "co", np.float32, 3), curve.matrix_world))
        bpy.data.batch_remove([line, data])
    if not sum(map(len, edges)):
        raise InputError("The selected curves have no length. Draw some first.")
    origin = curves[0].matrix_world.translation
    mesh = structure.new_mesh("Structure", np.vstack(points) - np.array(origin, float), np.vstack(edges), ())
    obj = structure.add_to_scene(context, "Structure", mesh)
    obj.location = origin
    context.view_layer.update()
    for curve in curves:
        curve.hide_set(True)
    return obj


class PANTAFORM_OT_join_crossings(EditOperator):
    """Put a vertex wherever edges cross or touch, and join them there"""

    bl_idname = "pantaform.join_crossings"
    bl_label = "Join Crossings"

    distance: FloatProperty(
        name="Within", description="How close they must pass; 0 for a thousandth of the size", unit="LENGTH", min=0
    )

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        count = crossings.join(context.object, context.scene, self.metres(context, self.distance))
        self.report({"INFO"}, f"Joined at {counted(count, 'place')}")
