"""A short way to write node trees."""

from collections.abc import Mapping
from typing import Any

import bpy

Node = bpy.types.Node


def geometry_group(name: str) -> bpy.types.NodeTree:
    """An empty group of geometry nodes, for a modifier."""
    group = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    return group


class Tree:
    """Adds nodes and links their inputs in one call. An input is a value, a socket, or a node (its first output)."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self.tree = tree
        tree.nodes.clear()

    def node(self, kind: str, inputs: Mapping[Any, object] | None = None, **settings: object) -> Node:
        """`inputs` are by a socket's name or index."""
        node = self.tree.nodes.new(kind)
        count = len(self.tree.nodes)
        node.location = 220 * (count // 4), -260 * (count % 4)
        for name, value in settings.items():
            setattr(node, name, value)
        for key, value in (inputs or {}).items():
            socket = node.inputs[key]
            for source in value if socket.is_multi_input and isinstance(value, list) else [value]:
                if isinstance(source, bpy.types.Node):
                    source = next(output for output in source.outputs if output.enabled)
                if isinstance(source, bpy.types.NodeSocket):
                    self.tree.links.new(source, socket)
                else:
                    socket.default_value = source
        return node

    def math(self, operation: str, *values: object) -> Node:
        return self.node("ShaderNodeMath", dict(enumerate(values)), operation=operation)

    def vector(self, operation: str, *values: object) -> Node:
        return self.node("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)

    def scaled(self, vector: object, factor: object) -> Node:
        return self.node("ShaderNodeVectorMath", {0: vector, "Scale": factor}, operation="SCALE")

    def between(self, value: object, low: float, high: float) -> Node:
        """From 0 at `low` to 1 at `high`, and no further."""
        return self.node("ShaderNodeMapRange", {0: value, 1: low, 2: high})

    def ramp(self, place: object, stops: Mapping[float, tuple[float, ...]]) -> Node:
        """`stops` are colours by their place, in order from 0 to 1."""
        ramp = self.node("ShaderNodeValToRGB", {0: place})
        for position in list(stops)[1:-1]:
            ramp.color_ramp.elements.new(position)
        for stop, colour in zip(ramp.color_ramp.elements, stops.values(), strict=True):
            stop.color = colour
        return ramp

    def mixed(self, share: object, first: object, second: object) -> Node:
        """Two shaders, with this share of the second."""
        return self.node("ShaderNodeMixShader", {0: share, 1: first, 2: second})

    def attribute(self, name: str, kind: str = "FLOAT") -> Node:
        return self.node("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def store(self, geometry: Node, name: str, value: object, kind: str = "FLOAT", domain: str = "POINT") -> Node:
        inputs = {"Geometry": geometry, "Name": name, "Value": value}
        return self.node("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain=domain)
