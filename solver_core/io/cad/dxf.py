"""AutoCAD DXF, through ezdxf: lines, polylines, arcs, splines, faces and blocks, with layers as member types."""

import io
import logging
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Mask, Vectors
from ...errors import InputError
from ...findings.performance import type_names
from ...model import Model, limits
from ...model.parts import AXES
from ..drawing import curves
from ..drawing.blocks import Block, Insert
from ..drawing.drawing import INHERITED, Drawing, Point
from ..drawing.member_types import MemberTypes
from ..formats import damaged
from ..ledger import ELSEWHERE, HIDDEN, NOT_STRUCTURE, NOT_USED, PINS, Ledger, quoted
from ..names import distinct_names, says_pin
from ..text import decoded, marked_encoding

if TYPE_CHECKING:
    from ezdxf.document import Drawing as Document

Entity = Any  # ezdxf tells its entities apart by `dxftype()`, and makes their attributes as it runs.

_SURVEY_FOOT = 1200 / 3937
# Metres by $INSUNITS. Astronomical units, light years and parsecs are left out.
_UNITS = {1: 0.0254, 2: 0.3048, 3: 1609.344, 4: 1e-3, 5: 0.01, 6: 1.0, 7: 1e3, 8: 2.54e-8, 9: 2.54e-5, 10: 0.9144}
_UNITS |= {11: 1e-10, 12: 1e-9, 13: 1e-6, 14: 0.1, 15: 10.0, 16: 100.0, 17: 1e9}
_UNITS |= {21: _SURVEY_FOOT, 22: _SURVEY_FOOT / 12, 23: 3 * _SURVEY_FOOT, 24: 5280 * _SURVEY_FOOT}
_ANNOTATION = {"TEXT", "MTEXT", "DIMENSION", "ATTDEF", "LEADER", "MULTILEADER", "HATCH", "VIEWPORT", "IMAGE", "WIPEOUT"}
_SPLINE_FRAME = 16  # the flag of a polyline's vertex that only shapes it


def read(data: bytes, encoding: str, ledger: Ledger) -> Drawing:
    """What the model space shows. Points on a layer whose name says "support", "anchor" or "pin" are pins."""
    with damaged("DXF file"):
        document = _load(data, encoding, ledger)
        drawing = _Reader(document).gathered(document.modelspace(), ledger, "0", 0).unfolded
        on_paper = sum(
            entity.dxftype() != "VIEWPORT"
            for layout in document.layouts
            if layout.is_any_paperspace
            for entity in layout
        )
        if on_paper:
            ledger.enter(NOT_USED, "in paper space", on_paper)
        drawing.unit = _UNITS.get(document.units)
    drawing.weld = True
    return drawing


def _load(data: bytes, encoding: str, ledger: Ledger) -> "Document":
    import ezdxf  # It is slow to import.
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").handlers = logging.getLogger("ezdxf").handlers or [logging.NullHandler()]
    if data.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(data))
    if encoding or marked_encoding(data) or not (data.isascii() or _has_code_page(data)):
        text = re.sub("[\x80-\uffff]", lambda found: f"\\U+{ord(found[0]):04X}", decoded(data, encoding, ledger))
        data = text.encode("utf-8", "replace")  # DXF's own escapes mean the same in any code page.
    data = b"\n".join(line.rstrip() for line in data.rstrip(b"\x1a\0").splitlines()).strip() + b"\n"
    if b"SECTION" not in data or (not data.endswith((b"\nEOF\n", b"\nENDSEC\n")) and b"\nEOF\n" not in data):
        raise InputError("It is not a whole DXF file, as it does not end with EOF. Export it again.", "file")
    document, auditor = recover.read(io.BytesIO(data))
    for fix in auditor.fixes:
        if fix.message.startswith(("Deleted", "Removed")) and fix.code in _removals(ezdxf.audit.AuditError):
            ledger.enter(NOT_STRUCTURE, f"damaged ({fix.message[:80].rstrip('.')})")
    if b"$INSUNITS" not in data:
        document.units = 0
    return document


def _removals(codes: Iterable[IntEnum]) -> set[int]:
    """ezdxf's codes for the repairs that take an entity out of a drawing."""
    words = ("UNDEFINED_BLOCK", "GRAPHIC", "SPLINE", "MESH", "ELLIPSE", "AXIS", "RADIUS", "VERTEX", "VERTICES")
    return {code for code in codes if any(word in code.name for word in words)}


def _has_code_page(data: bytes) -> bool:
    """Whether it is in the code page that it names. From AutoCAD 2007 on that is ignored, as scripts do too."""
    version = re.search(rb"\$ACADVER\s+1\s+(AC\d+)", data)
    is_unicode = "\ufffd" not in data.decode("utf-8", "replace")
    return b"$DWGCODEPAGE" in data and not is_unicode and (not version or version[1] < b"AC1021")


class _Reader:
    """Gathers each block once for each meaning that the layer of its insert gives to what is on layer 0."""

    def __init__(self, document: "Document") -> None:
        self._types = MemberTypes()
        self._blocks: dict[tuple[str, str], Block] = {}
        self._frozen = {layer.dxf.name.lower() for layer in document.layers if layer.is_frozen()}
        self._off = {layer.dxf.name.lower() for layer in document.layers if layer.is_off()} | {"defpoints"}

    def gathered(self, entities: Iterable[Entity], ledger: Ledger, inherited: str, depth: int) -> Block:
        """A frozen layer hides all of a block that is inserted on it; one that is off, only what is on layer 0."""
        limits.check(depth, limits.NESTING, "levels of blocks")
        block = Block(ledger, self._types)
        for entity in entities:
            kind = entity.dxftype()
            if not entity.dxf.is_supported("layer"):
                ledger.enter(NOT_STRUCTURE, kind, 1)
                continue
            inherits = entity.dxf.layer == "0" and depth > 0
            layer = inherited if inherits else _unescaped(entity.dxf.layer)
            state = layer.lower() if inherits else entity.dxf.layer.lower()
            member_type = INHERITED if inherits else self._types.number(layer)
            if entity.dxf.get("invisible", 0):
                ledger.enter(HIDDEN, "invisible", 1)
            elif state in self._frozen or (state in self._off and kind != "INSERT"):
                ledger.enter(HIDDEN, f"on the layer {quoted(layer)}", 1)
            elif kind == "INSERT":
                self._insert(block, entity, layer, member_type, depth)
            elif kind == "POINT" and says_pin(layer):
                block.drawing.supports.append((block.drawing.add_points([entity.dxf.location])[0], AXES[:3]))
                ledger.enter(PINS, f"on the layer {quoted(layer)}", 1)
            elif kind == "POINT":
                ledger.enter(NOT_STRUCTURE, f"POINT on the layer {quoted(layer)}", 1)
            elif not _add(block.drawing, entity, member_type):
                ledger.enter(NOT_USED if kind in _ANNOTATION else NOT_STRUCTURE, kind, 1)
            else:
                _note_extras(entity, ledger)
        return block

    def _insert(self, block: Block, entity: Entity, layer: str, member_type: int, depth: int) -> None:
        from ezdxf.math import Vec3

        definition = entity.block()
        if definition is None:
            block.ledger.enter(NOT_STRUCTURE, f"of the missing block {quoted(entity.dxf.name)}", 1)
            return
        if definition.block.is_xref or definition.block.is_xref_overlay:
            block.ledger.enter(ELSEWHERE, quoted(definition.block.dxf.get("xref_path") or entity.dxf.name))
            return
        if entity.attribs:
            block.ledger.enter(NOT_USED, "ATTRIB", len(entity.attribs))
        telling_layer = layer if says_pin(layer) or layer.lower() in self._off else ""
        key = (entity.dxf.name.lower(), telling_layer)
        if key not in self._blocks:
            self._blocks[key] = self.gathered(definition, Ledger(), telling_layer or "0", depth + 1)
        rows = max(entity.dxf.row_count, 1) if entity.dxf.row_spacing else 1
        columns = max(entity.dxf.column_count, 1) if entity.dxf.column_spacing else 1
        spacings = (Vec3(0, entity.dxf.row_spacing), Vec3(entity.dxf.column_spacing, 0))
        steps = np.array([entity.ocs().to_wcs(step.rotate_deg(entity.dxf.rotation)).xyz for step in spacings])
        matrix = np.array(list(entity.matrix44().rows()))
        block.insert(Insert(self._blocks[key], matrix, member_type, (rows, columns), steps))


def _note_extras(entity: Entity, ledger: Ledger) -> None:
    """What an entity holds besides the geometry that was read."""
    given = entity.dxfattribs()
    for is_there, what in (
        (entity.xdata, "extended data"),
        (given.get("thickness"), "thicknesses"),
        (given.get("invisible_edges"), "the hiding of faces' sides"),
        (given.get("subdivision_levels"), "the smoothing of meshes"),
    ):
        if is_there:
            ledger.enter(NOT_USED, what)


def _unescaped(name: str) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    return decode_dxf_unicode(name) if "\\U+" in name else name


def _add(drawing: Drawing, entity: Entity, member_type: int) -> bool:
    """Returns whether the entity is of a kind that is read."""
    from ezdxf.render import MeshBuilder

    kind = entity.dxftype()
    if kind == "LINE":
        drawing.add_polyline(drawing.add_points([entity.dxf.start, entity.dxf.end]), member_type)
    elif kind == "3DFACE":
        drawing.add_face(drawing.add_points(entity.wcs_vertices()), member_type)
    elif kind == "MESH" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
        mesh = MeshBuilder.from_mesh(entity) if kind == "MESH" else MeshBuilder.from_polyface(entity)
        used = list(dict.fromkeys(corner for face in mesh.faces for corner in face))
        points = dict(zip(used, drawing.add_points(mesh.vertices[corner] for corner in used), strict=True))
        for face in filter(len, mesh.faces):
            drawing.add_face([points[corner] for corner in face], member_type)
    elif kind in ("POLYLINE", "LWPOLYLINE"):
        _add_polyline(drawing, entity, member_type)
    elif kind in ("ARC", "ELLIPSE", "SPLINE"):
        drawing.add_curve(_samples(entity), member_type)
        drawing.ledger.enter(curves.DIVIDED, kind, 1)
    else:
        return False
    return True


def _samples(entity: Entity) -> Vectors:
    from ezdxf.math import ConstructionEllipse

    if entity.dxftype() == "SPLINE":
        spline = entity.construction_tool()
        points = np.array([point.xyz for point in spline.control_points])
        return curves.nurbs(points, np.array(spline.weights() or np.ones(len(points))), spline.knots(), spline.degree)
    if entity.dxftype() == "ARC":
        given = entity.dxf
        ellipse = ConstructionEllipse.from_arc(
            given.center, given.radius, given.extrusion, given.start_angle, given.end_angle
        )
    else:
        ellipse = entity.construction_tool()
    centre, major, minor = (np.array(part.xyz) for part in (ellipse.center, ellipse.major_axis, ellipse.minor_axis))
    return curves.arc(centre, major, minor, ellipse.start_param, ellipse.param_span)


def _add_polyline(drawing: Drawing, entity: Entity, member_type: int) -> None:
    """A vertex's bulge makes the segment after it an arc: it is the tangent of a quarter of the arc's angle."""
    corners: Sequence[Point]
    if entity.dxftype() == "LWPOLYLINE":
        corners = list(entity.vertices_in_wcs())
        bulges = [bulge for (bulge,) in entity.get_points("b")]
    else:
        vertices = [vertex for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME]
        corners = [vertex.dxf.location for vertex in vertices]
        bulges = [vertex.dxf.bulge * entity.is_2d_polyline for vertex in vertices]
        if entity.is_2d_polyline:
            height = entity.dxf.elevation.z if entity.dxf.hasattr("elevation") else None
            corners = [entity.ocs().to_wcs(vertex.dxf.location.replace(z=height)) for vertex in vertices]
    points = list(drawing.add_points(corners))
    points += points[:1] if entity.is_closed else []
    for start, end, bulge in zip(points, points[1:], bulges, strict=False):
        if abs(bulge) < 1e-9:
            drawing.add_polyline([start, end], member_type)
            continue
        first = np.array(drawing.point(start))
        chord = drawing.point(end) - first
        normal = np.array(entity.ocs().uz.xyz)
        centre = first + chord / 2 + np.cross(normal, chord) * (1 - bulge**2) / (4 * bulge)
        samples = curves.arc(centre, first - centre, np.cross(normal, first - centre), 0.0, 4 * math.atan(bulge))
        drawing.add_curve(samples, member_type, (start, end))
        drawing.ledger.enter(curves.DIVIDED, "of the polylines' segments", 1)


def layers_of(model: Model) -> dict[str, str]:
    """A layer for each member type."""
    return distinct_names(type_names(model), r'[<>/\\":;?*|=`,\x00-\x1f]', reserved=["Defpoints"])


def write(model: Model, positions: Vectors, present: Mask, layers: Mapping[str, str]) -> str:
    """In metres: a layer of lines for each member type, one of faces, and one of the pins."""
    import ezdxf

    document = ezdxf.new("R2010", units=6)
    space = document.modelspace()
    points = positions.tolist()
    for layer in (*layers.values(), "Faces", "Supports"):
        if layer not in document.layers:
            document.layers.add(layer)
    for name, (start, end) in zip(type_names(model)[present], model.edges[present].tolist(), strict=True):
        space.add_line(points[start], points[end], {"layer": layers[name]})
    if model.faces:
        with space.add_mesh({"layer": "Faces"}).edit_data() as mesh:
            mesh.vertices = points
            mesh.faces = [face.tolist() for face in model.faces]
    for node in np.flatnonzero(model.fixed.all(axis=1)):
        space.add_point(points[node], {"layer": "Supports"})
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()
