"""Making a structure fit to render."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty

from solver_core.host import check_outputs, write_bytes

from ..present import display, gltf, legend, looks, stage
from ..present.motion import Motion
from ..scene import drag, preview, structure
from .base import EditOperator, StructureOperator
from .file_dialog import WritingOperator


class PANTAFORM_OT_show_members(EditOperator):
    """Draw the members with their true sections, nodes and cladding, following the animation"""

    bl_idname = "pantaform.show_members"
    bl_label = "Show Members"

    show: BoolProperty(name="Show", default=True, options={"SKIP_SAVE"})

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        preview.stop()
        display.switch(context.object, context.scene, self.show)


LOOKS = (
    ("WHITE", "White Model", "All in white on a grey board, under a soft sun"),
    ("DAYLIGHT", "Daylight", "True materials on a paved square, under the sky"),
    ("LINES", "Line Drawing", "Ink on white paper"),
    ("OWN", "Your Own", "Your own world and lights again, without our sun, ground and people"),
)
VIEWS = (
    ("EYE", "Eye Level", "From 1.6 m above the ground, with uprights upright"),
    ("AERIAL", "Aerial", "From above, at an angle"),
    ("INSIDE", "Inside", "From under the structure, with a wide lens"),
    ("PLAN", "Plan", "From straight above, without perspective"),
    ("ELEVATION", "Elevation", "From the front, without perspective"),
    ("AUTO", "Best", "The view that suits the look and the structure"),
)


class _Staging(StructureOperator):
    """Stages the active structure, with any others that are selected."""

    people: BoolProperty(name="People", description="Add figures that give scale", default=True)

    def stage(self, context: bpy.types.Context, view: str) -> None:
        scene = context.scene
        context.view_layer.update()
        for obj in [obj for obj in scene.objects if _is_drawn(obj)]:
            display.refresh(obj, scene)
        stage.set_stage(scene, _structures(context), view, self.people)
        context.view_layer.update()
        legend.follow_camera(scene)
        if context.region_data and self.options.is_invoke:
            context.region_data.view_perspective = "CAMERA"


def _is_drawn(obj: bpy.types.Object) -> bool:
    is_editable = obj.type == "MESH" and not obj.library and obj.mode == "OBJECT"
    return is_editable and bool(obj.data.pantaform.solid or display.display_of(obj))


def _structures(context: bpy.types.Context) -> list[bpy.types.Object]:
    others = [obj for obj in context.selected_objects if obj != context.object and obj.type == "MESH"]
    active: Any = context.object
    return [active, *(obj for obj in others if obj.data.pantaform.version and not display.is_display(obj))]


class PANTAFORM_OT_set_stage(_Staging):
    """Add a camera that frames the whole motion, a sun and a ground. Your own cameras and lights stay"""

    bl_idname = "pantaform.set_stage"
    bl_label = "Camera and Light"

    view: EnumProperty(name="View", items=VIEWS, default="AUTO", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        scene = context.scene
        stage.keep_view(scene, self.view)
        is_first = not looks.look_of(scene)
        if is_first:
            looks.choose(scene, "DAYLIGHT", keep_world=looks.has_own_world(scene))
        with structure.object_mode(context.object):
            self.stage(context, "AERIAL" if is_first and self.view == "AUTO" else self.view)


class PANTAFORM_OT_set_look(_Staging):
    """Make a finished picture: members, footings, light, ground, people and a camera. Your own world and camera stay"""

    bl_idname = "pantaform.set_look"
    bl_label = "Look"

    look: EnumProperty(name="Look", items=LOOKS, default="DAYLIGHT")

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return next(text for look, _, text in LOOKS if look == properties.look)

    def run(self, context: bpy.types.Context) -> None:
        scene = context.scene
        with structure.object_mode(context.object), drag.paused(context.object, scene):
            preview.stop()
            for obj in _structures(context):
                structure.check_editable(obj)
                with display.on_hold(obj):
                    _dress(obj, scene, context.object.data.pantaform)
            looks.choose(scene, self.look)
            self.stage(context, "" if stage.has_own_camera(scene) else stage.kept_view(scene))
        shading = getattr(context.space_data, "shading", None)
        if scene.render.engine == "BLENDER_WORKBENCH":
            self.report({"WARNING"}, "Workbench shows no light or materials. Choose EEVEE or Cycles to see the look.")
        elif shading and self.options.is_invoke and shading.type in ("SOLID", "MATERIAL"):
            shading.type = "MATERIAL"
            shading.use_scene_world = shading.use_scene_lights = True


def _dress(obj: bpy.types.Object, scene: bpy.types.Scene, active: bpy.types.PropertyGroup) -> None:
    """Draw the members. Where the user has not chosen, they show their materials, and faces are clad to suit them."""
    settings = obj.data.pantaform
    motion = display.motion_of(obj, scene)
    settings.colour = active.colour if active.is_property_set("colour") else "material"  # One legend serves all.
    if not settings.is_property_set("cladding") and len(motion.plates) + len(motion.model.fabric_faces) < len(
        motion.model.faces
    ):
        is_soft = 2 * motion.model.is_kind("cable").sum() >= len(motion.model.edges) or settings.analysis == "DEPLOY"
        settings.cladding = "fabric" if is_soft else "glass"
    settings.solid = True
    if settings == active and not looks.look_of(scene):
        _open_up(scene, motion)


def _open_up(scene: bpy.types.Scene, motion: Motion) -> None:
    """A linkage that ends folded makes a better first picture open. Plates are at their best folded."""
    record = motion.record
    if record and record.analysis == "deploy" and scene.frame_current == record.rest_frame and not len(motion.plates):
        spreads = motion.nodes.var(axis=1).sum(axis=1)
        if spreads[0] > spreads[-1]:
            scene.frame_set(1)


class PANTAFORM_OT_export_gltf(WritingOperator, StructureOperator):
    """Write the solid members and their animation as glTF"""

    bl_idname = "pantaform.export_gltf"
    bl_label = "glTF"
    endings = (".glb",)

    def run(self, context: bpy.types.Context) -> None:
        check_outputs(self.path)
        with structure.object_mode(context.object):
            write_bytes(gltf.glb_of(context, context.object), self.path)
        self.report({"INFO"}, f"Wrote {self.path}")
