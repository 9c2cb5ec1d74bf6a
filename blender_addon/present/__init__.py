"""Geometry, materials, camera and light that render without the add-on."""
