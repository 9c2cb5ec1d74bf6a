"""Edges as solid members, by one Geometry Nodes modifier."""

from typing import Any

import bpy
import numpy as np

from solver_core.arrays import norms

from ..scene import compat, structure
from ..scene.attributes import AXIAL
from .nodes import Tree

_NAME = "Pantaform Members"
_SHADE = "pantaform_shade"
_SCALE = ((0.0, 0.15, 0.7, 1), (0.04, 0.04, 0.045, 1), (0.8, 0.04, 0.01, 1))


def is_ours(modifier: Any) -> bool:
    return bool(modifier.type == "NODES" and modifier.node_group and modifier.node_group.name.startswith(_NAME))


def show(obj: Any) -> None:
    """Add the modifier, or renew it."""
    points, edges = structure.drawn_coordinates(obj.data), structure.edges_of(obj.data)
    radius = 0.04 * float(np.median(norms(np.diff(points[edges], axis=1)))) if len(edges) else 0.01
    modifier = next((item for item in obj.modifiers if is_ours(item)), None) or obj.modifiers.new(_NAME, "NODES")
    old, modifier.node_group = modifier.node_group, _node_group(radius)
    modifier.show_in_editmode = False
    if old and not old.users:
        bpy.data.node_groups.remove(old)


def _node_group(radius: float) -> Any:
    group: Any = bpy.data.node_groups.new(_NAME, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    tree = Tree(group)
    mesh, axial = tree.node("NodeGroupInput"), tree.attribute(AXIAL.name)
    sizes = tree.node(
        "GeometryNodeAttributeStatistic", {"Geometry": mesh, "Attribute": tree.math("ABSOLUTE", axial)}, domain="EDGE"
    )
    shade = tree.math("MULTIPLY_ADD", tree.math("DIVIDE", axial, sizes.outputs["Max"]), 0.5, 0.5)
    wire = tree.node("GeometryNodeDeleteGeometry", {"Geometry": mesh}, domain="FACE", mode="ONLY_FACE")
    apart = tree.store(tree.node("GeometryNodeSplitEdges", {"Mesh": wire}), _SHADE, shade)
    profile = tree.node("GeometryNodeCurvePrimitiveCircle", {"Resolution": 10, "Radius": radius})
    tubes = tree.node(
        "GeometryNodeCurveToMesh",
        {"Curve": tree.node("GeometryNodeMeshToCurve", {"Mesh": apart}), "Profile Curve": profile},
    )
    ball = tree.store(tree.node("GeometryNodeMeshIcoSphere", {"Radius": 1.7 * radius, "Subdivisions": 2}), _SHADE, 0.5)
    balls = tree.node("GeometryNodeInstanceOnPoints", {"Points": mesh, "Instance": ball})
    whole = tree.node("GeometryNodeJoinGeometry", {"Geometry": [tubes, balls]})
    smooth = tree.node("GeometryNodeSetShadeSmooth", {0: whole})
    tree.node(
        "NodeGroupOutput", {0: tree.node("GeometryNodeSetMaterial", {"Geometry": smooth, "Material": _material()})}
    )
    return group


def _material() -> Any:
    if _NAME in bpy.data.materials:
        return bpy.data.materials[_NAME]
    material = bpy.data.materials.new(_NAME)
    tree = Tree(compat.node_tree_of(material))
    ramp = tree.node("ShaderNodeValToRGB", {0: tree.node("ShaderNodeAttribute", attribute_name=_SHADE).outputs[2]})
    ramp.color_ramp.elements.new(0.5)
    for stop, colour in zip(ramp.color_ramp.elements, _SCALE, strict=True):
        stop.color = colour
    surface = tree.node("ShaderNodeBsdfPrincipled", {"Base Color": ramp, "Roughness": 0.4})
    tree.node("ShaderNodeOutputMaterial", {"Surface": surface})
    return material
