"""Mesh to Model, and Result to shape keys. Every difference between Blender's versions is in `compat`."""
