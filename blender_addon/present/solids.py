"""The geometry nodes that put sections, nodes, plates and cladding on a wire."""

from dataclasses import dataclass

import bpy

from . import colours
from .colours import Scale
from .finishes import Palette
from .nodes import Node, Tree, geometry_group
from .wire import BALL, DATA, FABRIC, FACE_DATA, GROUP, PLATE, PRESENT, SIZE, Style, Wire

COLOUR = "pantaform_colour"


@dataclass(frozen=True)
class Skins:
    """The finishes of faces: rigid ones, fabric, and the others, which may be open."""

    plates: str = "plate"
    fabric: str = "fabric"
    cladding: str = "open"


def node_group(
    wire: Wire, palette: Palette, scale: Scale | None = None, skins: Skins | None = None
) -> bpy.types.NodeTree:
    """What is absent shrinks to nothing, so that every frame has the same mesh."""
    group = geometry_group("Pantaform")
    solids = _Solids(Tree(group), palette, scale)
    parts = solids.rods(wire.styles)
    if len(wire.balls):
        parts.append(solids.balls())
    if skins and len(wire.faces):
        parts += solids.faces(skins, wire.is_staged)
    tree = solids.tree
    joined = tree.node("GeometryNodeJoinGeometry", {0: parts})
    tree.node("NodeGroupOutput", {0: tree.node("GeometryNodeRealizeInstances", {0: joined})})
    return group


class _Solids:
    def __init__(self, tree: Tree, palette: Palette, scale: Scale | None) -> None:
        self.tree = tree
        self._palette = palette
        self._scale = scale
        self._wire = tree.node("NodeGroupInput")
        self._place = tree.attribute(DATA.name, "INT")
        is_rod = tree.math("GREATER_THAN", self._place, 0)
        present = tree.math("MULTIPLY", self._is_present(self._data(self._place)), is_rod)
        self._edges = tree.store(self._wire, "present", present, domain="EDGE")

    def rods(self, styles: dict[Style, int]) -> list[Node]:
        """Each segment is a prism of its style."""
        tree = self.tree
        ends = tree.node("GeometryNodeInputMeshEdgeVertices").outputs
        chords = tree.vector("SUBTRACT", ends["Position 2"], ends["Position 1"])
        edges = tree.store(self._edges, "chord", chords, "FLOAT_VECTOR", "EDGE")
        middles = tree.node("GeometryNodeMeshToPoints", {"Mesh": edges}, mode="EDGES")
        chord = tree.attribute("chord", "FLOAT_VECTOR")
        up = self._sampled(tree.math("ADD", self._place, 1))
        width, depth, shift = tree.node("ShaderNodeSeparateXYZ", {0: tree.attribute(SIZE.name, "FLOAT_VECTOR")}).outputs
        middles = tree.node("GeometryNodeSetPosition", {"Geometry": middles, "Offset": tree.scaled(up, shift)})
        middles = self._coloured(middles, self._data(self._place), "POINT")
        turn = tree.node("FunctionNodeAxesToRotation", {0: chord, 1: up}, primary_axis="Z", secondary_axis="Y")
        size = tree.node("ShaderNodeCombineXYZ", {0: width, 1: depth, 2: tree.vector("LENGTH", chord)})
        placed = {"Points": middles, "Rotation": turn, "Scale": tree.scaled(size, tree.attribute("present"))}
        parts = []
        for style, number in styles.items():
            chosen = tree.math("COMPARE", tree.attribute(GROUP.name), number, 0.1)
            prism = self._painted(_prism(tree, style), style.finish)
            parts.append(tree.node("GeometryNodeInstanceOnPoints", {**placed, "Selection": chosen, "Instance": prism}))
        return parts

    def balls(self) -> Node:
        tree = self.tree
        sphere = tree.node("GeometryNodeMeshIcoSphere", {"Subdivisions": 2})
        ball = self._painted(tree.node("GeometryNodeSetShadeSmooth", {0: sphere}), "aluminium")
        radius = tree.attribute(BALL.name)
        size = tree.math("MULTIPLY", radius, tree.math("GREATER_THAN", tree.attribute("present"), 0))
        inputs = {"Points": self._edges, "Selection": radius, "Instance": ball, "Scale": size}
        return tree.node("GeometryNodeInstanceOnPoints", inputs)

    def faces(self, skins: Skins, is_staged: bool) -> list[Node]:
        """Cloth is one smooth skin, unless stages part it."""
        tree = self.tree
        data = self._data(tree.attribute(FACE_DATA.name, "INT"))
        plain = tree.store(self._wire, "whole", self._is_present(data), domain="FACE")
        coloured = self._coloured(plain, data, "FACE")
        is_plate = tree.math("GREATER_THAN", tree.attribute(PLATE.name), 0)
        is_fabric = tree.attribute(FABRIC.name)
        is_clad = tree.math("SUBTRACT", 1, tree.math("MAXIMUM", is_plate, is_fabric))
        plates = self._slabs(self._apart(coloured if skins.plates == "colours" else plain, is_plate))
        parts = [self._painted(plates, skins.plates)]
        for finish, chosen in ((skins.fabric, is_fabric), (skins.cladding, is_clad)):
            if finish == "open":
                continue
            faces = coloured if finish == "colours" else plain
            if is_staged or finish in ("glass", "metal"):
                skin = self._apart(faces, chosen)
            else:
                skin = tree.node("GeometryNodeSeparateGeometry", {0: faces, "Selection": chosen}, domain="FACE")
                skin = tree.node("GeometryNodeSetShadeSmooth", {0: skin})
            parts.append(self._painted(skin, finish))
        return parts

    def _slabs(self, middles: Node) -> Node:
        """Each face as a closed slab about its own plane."""
        tree = self.tree
        half = tree.math("MULTIPLY", tree.math("MULTIPLY", tree.attribute(PLATE.name), tree.attribute("whole")), 0.5)
        halves = [
            tree.node("GeometryNodeExtrudeMesh", {"Mesh": side, "Offset Scale": half})
            for side in (middles, tree.node("GeometryNodeFlipFaces", {0: middles}))
        ]
        return tree.node("GeometryNodeJoinGeometry", {0: halves})

    def _apart(self, faces: Node, chosen: Node) -> Node:
        tree = self.tree
        faces = tree.node("GeometryNodeDuplicateElements", {"Geometry": faces, "Selection": chosen}, domain="FACE")
        return tree.node("GeometryNodeScaleElements", {0: faces, "Scale": tree.attribute("whole")}, domain="FACE")

    def _sampled(self, index: Node) -> Node:
        inputs = {"Geometry": self._wire, "Value": self.tree.node("GeometryNodeInputPosition"), "Index": index}
        return self.tree.node("GeometryNodeSampleIndex", inputs, data_type="FLOAT_VECTOR")

    def _data(self, index: Node) -> Node:
        """X is the value, Y the presence, and Z the state."""
        return self.tree.node("ShaderNodeSeparateXYZ", {0: self._sampled(index)})

    def _is_present(self, data: Node) -> Node:
        return self.tree.math("GREATER_THAN", data.outputs["Y"], PRESENT)

    def _coloured(self, geometry: Node, data: Node, domain: str) -> Node:
        if self._scale is None:
            return geometry
        colour = colours.coloured(self.tree, self._scale, data.outputs["X"], data.outputs["Z"])
        return self.tree.store(geometry, COLOUR, colour, "FLOAT_COLOR", "CORNER" if domain == "FACE" else domain)

    def _painted(self, geometry: Node, finish: str) -> Node:
        return self.tree.node("GeometryNodeSetMaterial", {"Geometry": geometry, "Material": self._palette.of(finish)})


def _prism(tree: Tree, style: Style) -> Node:
    """A unit length of a section along Z, with a unit depth along Y and a unit width."""
    if style.profile == "round":
        cylinder = tree.node("GeometryNodeMeshCylinder", {"Vertices": 10, "Radius": 0.5, "Depth": 1.0})
        return tree.node("GeometryNodeSetShadeSmooth", {0: cylinder, "Selection": cylinder.outputs["Side"]})
    sides = {"I": (1, -1), "T": (1,)}.get(style.profile, ())
    flanges = [(1.0, style.flange, side * (1 - style.flange) / 2) for side in sides]
    cubes = []
    for across, high, level in [(style.web, 0.999, 0.0), *flanges] if flanges else [(1.0, 1.0, 0.0)]:
        cube = tree.node("GeometryNodeMeshCube", {"Size": (across, high, 1.0)})
        cubes.append(tree.node("GeometryNodeTransform", {"Geometry": cube, "Translation": (0, level, 0)}))
    return tree.node("GeometryNodeJoinGeometry", {0: cubes})
