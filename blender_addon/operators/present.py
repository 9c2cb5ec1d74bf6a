"""Making a structure fit to render."""

from typing import Any

from ..present import members, stage
from ..scene import structure
from .base import StructureOperator


class PANTAFORM_OT_show_members(StructureOperator):
    """Draw the edges as solid members that follow the animation: red in tension, blue in compression"""

    bl_idname = "pantaform.show_members"
    bl_label = "Show Members"

    def run(self, context: Any) -> None:
        structure.check_editable(context.object)
        with structure.object_mode(context.object):
            members.show(context.object)


class PANTAFORM_OT_set_stage(StructureOperator):
    """Add a camera that frames the whole motion, a sun and a ground. Your own cameras and lights stay"""

    bl_idname = "pantaform.set_stage"
    bl_label = "Camera and Light"

    def run(self, context: Any) -> None:
        with structure.object_mode(context.object):
            stage.set_stage(context.scene, context.object)


CLASSES = (PANTAFORM_OT_show_members, PANTAFORM_OT_set_stage)
