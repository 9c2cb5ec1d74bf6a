"""One button for each job, which gives the active mesh all that it needs to be solved."""

from typing import TYPE_CHECKING

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from solver_core import Note, host

from ..scene import crossings, screen, set_ups, structure
from ..scene.session import SET_UP
from ..scene.structure import newtons
from .base import EditOperator
from .fabric import FABRIC_ITEMS

if TYPE_CHECKING:
    from solver_core.host import Drawing, Proposal


def _load_property(name: str, description: str, default: float) -> object:
    return FloatProperty(name=f"{name} (kN/m²)", description=description, default=default, min=0, precision=3)


def _anchors_property() -> object:
    items = [("corners", "Corners", "With edge cables between them"), ("rim", "Whole Rim", "As on a stiff frame")]
    return EnumProperty(name="Anchors", items=items)


def _scallop_property(most: float) -> object:
    text = "About how far the edge cables curve in, as a share of their span"
    return FloatProperty(name="Scallop", description=text, subtype="PERCENTAGE", default=10, min=1, max=most)


class _SetUp(EditOperator):
    """What the user has marked stays, and what an earlier set-up made is replaced."""

    use_selection: BoolProperty(
        name="Use the Selection",
        description="Take selected vertices as the supports, or two selected rings as a dome's hinge lines",
        default=True,
        options={"SKIP_SAVE"},
    )
    afresh: BoolProperty(
        name="Replace My Marks",
        description="Replace the types, supports, loads and drivers that you gave it, which otherwise stay",
        options={"SKIP_SAVE"},
    )

    def draw(self, context: bpy.types.Context) -> None:
        """The job's own choices come first."""
        self.layout.use_property_split = True
        for name in (*type(self).__annotations__, *_SetUp.__annotations__):
            self.layout.prop(self, name)

    def propose(self, context: bpy.types.Context, drawing: "Drawing") -> "Proposal":
        raise NotImplementedError

    def prepare(self, context: bpy.types.Context) -> list[str]:
        """Mend the mesh before it is read, and say what was done."""
        return []

    def run(self, context: bpy.types.Context) -> None:
        """Modifiers, shape keys and other selected objects are set up on the copy that Solve would make of them."""
        context.view_layer.update()
        selected = set_ups.selection_on_screen(context)
        obj, notes = screen.structure_of(context)
        if selected is not None and len(selected) == len(obj.data.vertices) and obj.mode == "OBJECT":
            structure.select(context, obj, np.flatnonzero(selected), ())
        self.notes = tuple(notes)
        super().run(context)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        obj = context.object
        scene = context.scene
        lines = self.prepare(context)
        drawing = set_ups.drawing_of(obj, scene, self.bl_idname, self.afresh, self.use_selection)
        proposal = self.propose(context, drawing)
        set_ups.make_room(mesh, self.bl_idname, self.afresh)
        set_ups.write(obj, scene, proposal, self.bl_idname)
        if kept := int((~drawing.untyped).sum()):
            lines.append(f"{kept:,} of its edges keep the type that they had")
        for name, value in proposal.chosen.items():  # so that the redo panel starts from them
            setattr(self, name, value / structure.metres_per_unit(scene) if name == "rise" else value)
        obj.show_wire = obj.show_all_edges = True
        text = ". ".join([*lines, *proposal.lines, "Now press Solve."])
        self.notes = (Note(SET_UP, text), *self.notes)
        self.report({"INFO"}, text)


class PANTAFORM_OT_set_up_cable_net(_SetUp):
    """Make this mesh a prestressed net with edge cables, pinned at its corners or at the selection, to find its form"""

    bl_idname = "pantaform.set_up_cable_net"
    bl_label = "Cable Net"

    anchors: _anchors_property()
    prestress: FloatProperty(
        name="Prestress (kN/m)", description="For each metre of the net's width", default=2, min=0.01, soft_max=50
    )
    scallop: _scallop_property(most=30)
    cladding: _load_property("Cladding", "The weight of the fabric or the panels", 0.015)

    def propose(self, context: bpy.types.Context, drawing: "Drawing") -> "Proposal":
        scallop = structure.typed(self.scallop) / 100
        return host.cable_net(drawing, self.anchors, newtons(self.prestress), scallop, newtons(self.cladding))


class PANTAFORM_OT_set_up_membrane(_SetUp):
    """Make this mesh a sail of fabric with edge cables, pinned at its corners or at the selection, to find its form"""

    bl_idname = "pantaform.set_up_membrane"
    bl_label = "Fabric"

    anchors: _anchors_property()
    fabric: EnumProperty(name="Fabric", items=FABRIC_ITEMS, default="PVC-polyester III")
    warp: FloatProperty(name="Warp (kN/m)", description="Prestress along the roll", default=2, min=0.01, soft_max=20)
    weft: FloatProperty(name="Weft (kN/m)", description="Prestress across the roll", default=2, min=0.01, soft_max=20)
    scallop: _scallop_property(most=20)

    def propose(self, context: bpy.types.Context, drawing: "Drawing") -> "Proposal":
        prestress = (newtons(self.warp), newtons(self.weft))
        return host.sail(drawing, self.anchors, self.fabric, prestress, structure.typed(self.scallop) / 100)


class PANTAFORM_OT_set_up_gridshell(_SetUp):
    """Make this mesh a shell of beams on a pinned rim, under snow: to find its form if it is flat, else to buckle it"""

    bl_idname = "pantaform.set_up_gridshell"
    bl_label = "Gridshell"

    supports: EnumProperty(
        name="Stands On", items=[("rim", "Its Rim", ""), ("ground", "Its Lowest Level", ""), ("corners", "Corners", "")]
    )
    rise: FloatProperty(
        name="Rise",
        description="Find a form of this height. At 0, a flat mesh rises by a quarter of its width, and another stays",
        unit="LENGTH",
        min=0,
        options={"SKIP_SAVE"},
    )
    cladding: _load_property("Cladding", "On each square metre of the surface", 0.3)
    snow: _load_property("Snow", "On each square metre seen from above", 0.75)

    def propose(self, context: bpy.types.Context, drawing: "Drawing") -> "Proposal":
        rise = self.metres(context, self.rise) or None
        return host.gridshell(drawing, self.supports, rise, newtons(self.cladding), newtons(self.snow))


class PANTAFORM_OT_set_up_scissors(_SetUp):
    """Make each X of this mesh two bars on a pivot, on sliding feet, with a jack that opens or folds them"""

    bl_idname = "pantaform.set_up_scissors"
    bl_label = "Scissors"

    motion: EnumProperty(
        name="Motion",
        items=[
            ("auto", "Automatic", "Open it, unless it is drawn open"),
            ("open", "Open", "Shorten the jack"),
            ("fold", "Fold", "Lengthen the jack"),
        ],
        options={"SKIP_SAVE"},
    )
    share: FloatProperty(
        name="Travel", description="Of what the bars allow", subtype="PERCENTAGE", default=100, min=1, max=100
    )
    load: FloatProperty(name="Load (kN)", description="On each upper joint, besides the bars' weight", min=0)
    join: BoolProperty(
        name="Join the Bars",
        description="Weld vertices that lie on each other, and add a pivot where bars cross",
        default=True,
    )

    def prepare(self, context: bpy.types.Context) -> list[str]:
        if not self.join:
            return []
        joined = crossings.join(context.object, context.scene)
        return [f"Joined the bars at {host.counted(joined, 'place')}"] * bool(joined)

    def propose(self, context: bpy.types.Context, drawing: "Drawing") -> "Proposal":
        return host.scissors(drawing, self.motion, self.share / 100, newtons(self.load))


class PANTAFORM_OT_set_up_folded_plates(_SetUp):
    """Make the faces of this mesh rigid plates that fold, as marked, as drawn, or as pleats or a Miura-ori do"""

    bl_idname = "pantaform.set_up_folded_plates"
    bl_label = "Folded Plates"

    angle: FloatProperty(
        name="Fold To",
        description="From flat. At 0 it folds further than it is drawn, or unfolds if it is drawn nearly shut",
        subtype="ANGLE",
        min=0,
        max=np.radians(179),
        options={"SKIP_SAVE"},
    )
    crosswise: BoolProperty(name="Pleat the Other Way", description="For a plain grid without marks")
    cladding: _load_property("Plates", "Their weight", 0.15)

    def propose(self, context: bpy.types.Context, drawing: "Drawing") -> "Proposal":
        return host.folded_plates(drawing, self.angle or None, self.crosswise, newtons(self.cladding))


class PANTAFORM_OT_set_up_pantadome(_SetUp):
    """Make this dome one of beams with diagonals, on a pinned base, that is jacked up on two hinged rings"""

    bl_idname = "pantaform.set_up_pantadome"
    bl_label = "Pantadome"

    knee: IntProperty(name="Knee Ring", description="Counted from the base; 0 chooses", min=0, options={"SKIP_SAVE"})
    top: IntProperty(name="Top Ring", description="Counted from the base; 0 chooses", min=0, options={"SKIP_SAVE"})
    cladding: _load_property("Cladding", "Which is lifted with the dome", 0.2)

    def propose(self, context: bpy.types.Context, drawing: "Drawing") -> "Proposal":
        return host.pantadome(drawing, self.knee, self.top, newtons(self.cladding))
