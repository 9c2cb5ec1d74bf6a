"""Settings of the interface, which are not part of any structure."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, IntProperty

from ..scene import drag

_OVERLAYS = (
    ("SUPPORTS", "Supports", "Pins, slides and springs"),
    ("LOADS", "Loads", "Arrows for the loads"),
    ("TYPES", "Types", "A colour for each member type"),
    ("MOTION", "Drivers", "Hinges, drivers, jacks and targets"),
    ("AXES", "Sections", "Which way each beam's section stands"),
    ("REACTIONS", "Reactions", "Arrows for what the supports carry"),
    ("VALUES", "Values", "The result at the active vertex or edge, in Edit Mode"),
    ("PLOT", "Plot", "The result's plot"),
)


def _dragged_share(slider: bpy.types.PropertyGroup) -> float:
    state = drag.current()
    return 100 * state.share_of(slider.group) if state else 0.0


def _drag_to(slider: bpy.types.PropertyGroup, percent: float) -> None:
    drag.aim(percent / 100, slider.group)


def _rejoin(window: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if not window.one_at_a_time and (state := drag.current()):
        drag.aim(state.share_of(drag.TOGETHER))


class PantaformSlider(bpy.types.PropertyGroup):
    """For one group of drivers, or for all. See `scene.drag`."""

    group: IntProperty()
    share: FloatProperty(
        name="Travel",
        description="How far the drivers have gone",
        subtype="PERCENTAGE",
        min=0,
        max=100,
        precision=1,
        options=set(),
        get=_dragged_share,
        set=_drag_to,
    )


class PantaformWindow(bpy.types.PropertyGroup):
    """`window_manager.pantaform`."""

    overlays: EnumProperty(
        name="Overlays",
        items=_OVERLAYS,
        options={"ENUM_FLAG"},
        default={"SUPPORTS", "LOADS", "MOTION", "VALUES", "PLOT"},
    )
    sliders: CollectionProperty(type=PantaformSlider)
    one_at_a_time: BoolProperty(
        name="One at a Time", description="Move each driver alone, while the others stand still", update=_rejoin
    )
