"""A short way to write node trees."""

from typing import Any

import bpy


class Tree:
    """Adds nodes and links their inputs in one call."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree
        tree.nodes.clear()

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **settings: Any) -> Any:
        """`inputs` maps a socket's name or index to a value, a socket, or a node (its first output)."""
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

    def math(self, operation: str, *values: Any) -> Any:
        return self.node("ShaderNodeMath", dict(enumerate(values)), operation=operation)

    def attribute(self, name: Any, kind: str = "FLOAT") -> Any:
        return self.node("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def store(self, geometry: Any, name: str, value: Any, kind: str = "FLOAT", domain: str = "POINT") -> Any:
        inputs = {"Geometry": geometry, "Name": name, "Value": value}
        return self.node("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain=domain)
