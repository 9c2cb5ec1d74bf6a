"""Making faces fabric."""

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty

from solver_core.host import FABRICS, Indices

from ..scene import entries, marks, member_types, structure
from ..scene.attributes import MEMBER, PANEL, gather
from .base import DialogOperator, chosen

FABRIC_ITEMS = [(name, f"{name} (typical)", "Typical values. A real fabric needs a biaxial test") for name in FABRICS]
_OWN = ("stiffness", "poisson", "shear", "weight", "strength")


def _pair(name: str, default: tuple[float, float], least: float) -> object:
    return FloatVectorProperty(name=f"{name} (kN/m)", description="Warp and weft", size=2, default=default, min=least)


class PANTAFORM_OT_set_membrane(DialogOperator):
    """Make the selected faces a membrane of fabric. Their edges without a type of their own stop being members"""

    bl_idname = "pantaform.set_membrane"
    bl_label = "Membrane"

    fabric: EnumProperty(
        name="Fabric",
        items=[*FABRIC_ITEMS, ("OWN", "My Own", "With the values below"), ("NONE", "None", "Take the fabric off")],
        default="PVC-polyester III",
    )
    prestress: _pair("Prestress", (2, 2), 0)
    warp: FloatVectorProperty(
        name="Warp Along", description="In world axes. At zero it stays as it is, or runs along X", subtype="XYZ"
    )
    stiffness: _pair("Stiffness", (800, 640), 1e-3)
    poisson: FloatProperty(name="Poisson's Ratio", description="Under a pull along the warp", default=0.3, min=0)
    shear: FloatProperty(name="Shear Stiffness (kN/m)", default=40, min=1e-3)
    weight: FloatProperty(name="Weight (kN/m²)", default=0.011, min=0, precision=4)
    strength: _pair("Strength", (110, 100), 1e-3)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        for name in ("fabric", *("prestress", "warp") * (self.fabric != "NONE"), *_OWN * (self.fabric == "OWN")):
            self.layout.prop(self, name)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        faces = chosen(mesh, "FACE")
        marks.complete(mesh)
        warp = np.tile(
            self.local(context, self.warp if any(self.warp) else (1, 0, 0), unit=True), (len(mesh.polygons), 1)
        )
        for _, earlier in marks.read(mesh, "membranes"):
            if "warp" in earlier and not any(self.warp):
                warp[earlier["faces"]] = earlier["warp"]
        marks.release(mesh, "faces", faces, "membranes")
        if self.fabric == "NONE":
            return
        record = {"faces": faces, "fabric": self.fabric, "prestress": structure.newtons(self.prestress)}
        record["warp"] = warp[faces[0]].tolist() if (warp[faces] == warp[faces[0]]).all() else warp[faces]
        if self.fabric == "OWN":
            record |= {"fabric": "My fabric", "own_fabric": self._own_fabric()}
        entries.add(mesh, "membranes", record)
        if PANEL.exists(mesh):
            PANEL.write(mesh, False, faces)
        _without_members(mesh, faces)

    def _own_fabric(self) -> marks.Record:
        return {
            "stiffness": structure.newtons(self.stiffness),
            "poisson": structure.typed(self.poisson),
            "shear": structure.newtons(self.shear),
            "weight": structure.newtons(self.weight),
            "strength": structure.newtons(self.strength),
        }


def _without_members(mesh: bpy.types.Mesh, faces: Indices) -> None:
    """The untyped edges that bound only these faces."""
    edges = gather(mesh.loops, "edge_index", np.int32)
    face_of = np.repeat(np.arange(len(mesh.polygons)), gather(mesh.polygons, "loop_total", np.int32))
    is_chosen = np.isin(face_of, faces)
    own = np.setdiff1d(edges[is_chosen], edges[~is_chosen])
    own = own[MEMBER.read(mesh)[own] == 0]
    if len(own) and member_types.has_plain_default(mesh):
        absent = next((item for item in mesh.pantaform.member_types if item.kind == "none"), None)
        MEMBER.write(mesh, (absent or member_types.add(mesh, "No member", {"kind": "none"})).uid, own)
