"""`mesh.pantaform` and `window_manager.pantaform`."""

import bpy
from bpy.props import PointerProperty

from .member_type import PantaformMemberType
from .mesh import PantaformCase, PantaformClip, PantaformMark, PantaformMesh, PantaformMessage, PantaformSource
from .window import PantaformSlider, PantaformWindow

CLASSES = (
    PantaformMemberType,
    PantaformMark,
    PantaformCase,
    PantaformSource,
    PantaformMessage,
    PantaformClip,
    PantaformMesh,
    PantaformSlider,
    PantaformWindow,
)
_HOMES = ((bpy.types.Mesh, PantaformMesh), (bpy.types.WindowManager, PantaformWindow))


def attach() -> None:
    for owner, kind in _HOMES:
        owner.pantaform = PointerProperty(type=kind)


def detach() -> None:
    for owner, _ in _HOMES:
        del owner.pantaform
