"""A structure in one pose after another, drawn as it is otherwise: as a plain mesh, or as solid members."""

from collections.abc import Sequence
from dataclasses import replace

import bpy
import numpy as np

from solver_core import Model
from solver_core.host import Vectors

from ..scene import structure
from . import display, looks, members, members_object, solids
from .finishes import Palette
from .motion import Motion
from .wire import Wire

_STRIDE = 4  # of the shapes on the way. Sections turn with their members from each of these to the next.


class Posing:
    """Solid members show their materials, since a pose has no forces."""

    def __init__(self, obj: bpy.types.Object, scene: bpy.types.Scene, model: Model) -> None:
        self._drawn = Motion.of(obj, scene, model, None)
        self._is_solid = display.display_of(obj) is not None
        self._look = looks.look_of(scene)
        self._thicken = obj.data.pantaform.thicken

    def new_mesh(self, name: str) -> bpy.types.Mesh:
        """A plain one has only the nodes and faces: Blender would draw members in black, so an overlay does."""
        if self._is_solid:
            return self._wire(self._drawn).to_mesh(name)
        model = self._drawn.model
        return structure.new_mesh(name, self._drawn.drawn, model.edges[:0], model.faces)

    def dress(self, child: bpy.types.Object) -> None:
        """Make the structure's child that holds the new mesh look as the structure does."""
        obj = child.parent
        members_object.keep_world_axes(child, self._drawn.placement)
        if not self._is_solid:
            child.show_wire = child.show_all_edges = True
            return
        palette = Palette(self._look, members_object.own_materials(obj))
        skins = display.skins_of(self._drawn, obj.data.pantaform.cladding, None, is_staged=bool(self._look))
        group = solids.node_group(self._wire(self._drawn), palette, None, skins)
        child.modifiers.new(members_object.TAG, "NODES").node_group = group

    def show(self, mesh: bpy.types.Mesh, trail: Sequence[Vectors], pose: Vectors) -> None:
        """`trail` has the shapes on the way to the pose. All are in metres along world axes, from the origin."""
        points = pose
        if self._is_solid:
            points = self._wire(replace(self._drawn, nodes=np.array([*trail[::_STRIDE], pose]))).points[-1]
        mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
        mesh.update()

    def _wire(self, motion: Motion) -> Wire:
        return members.wire_of(motion, None, self._thicken, as_lines=self._look == "LINES")
