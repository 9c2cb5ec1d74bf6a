"""A model's parts list, as a table or as drawings for a laser cutter."""

from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..model import Model
from ..model.geometry import as_xy
from ..options import Option, checked
from .exporting import write_table
from .flat_sheets import FLAT_ENDINGS, Label, Pen, Stroke, write_flat
from .writing import FilePath, check_outputs

PARTS_ENDINGS = (*FLAT_ENDINGS, ".csv", ".xlsx")
CUTTING = (
    Option("scale", "Scale 1:", "The drawings are this many times smaller than the structure", 1.0, 0.01, 1e4),
    Option("width", "Bar Width", "The width of the bars as they are cut", 0.0, 1e-4, 10, "length", automatic=True),
    Option("hole", "Hole", "The diameter of the holes as they are cut", 0.0, 1e-4, 10, "length", automatic=True),
)
_HAIRLINE = 1e-4  # m


def write_parts(
    model: Model, path: FilePath, *, scale: float = 1.0, width: float | None = None, hole: float | None = None
) -> None:
    """Write the bars, plates, creases and hubs as a table (.csv or .xlsx), or drawn at 1:scale (.svg or .dxf).

    A table is always at full size. The bars' `width` and their `hole`s are in metres on the sheet.
    """
    from ..making import parts, templates  # SciPy is slow to import.

    ending = Path(path).suffix.lower()
    if ending not in PARTS_ENDINGS:
        raise InputError(
            f"Cannot write parts as '{ending}'. End the name in one of: {', '.join(PARTS_ENDINGS)}.", "file"
        )
    values = checked("write_parts", CUTTING, {"scale": scale, "width": width, "hole": hole})
    if width and hole and hole >= width:
        raise InputError("The holes would be as wide as the bars. Make them smaller, or the bars wider.")
    check_outputs(path)
    if not len(model.edges):
        raise InputError("The model has no members, and so no parts. Fabric has cutting patterns instead.")
    if ending not in FLAT_ENDINGS:
        write_table(parts.parts_table(model), path)
        return
    drawn = templates.templates_of(model, **values)
    if not drawn:
        raise InputError("The model has no bars, plates or hubs to draw. Write its parts as .csv or .xlsx.")
    strokes = [_stroke(layer, points) for template in drawn for layer, points in template.lines]
    labels = [
        Label(templates.ENGRAVE, item.mark, as_xy(np.array(item.place)), item.height, item.angle)
        for item in drawn
        if item.mark
    ]
    size = max(item.box[1].real for item in drawn)
    labels.append(Label("Notes", f"Scale 1:{scale:g}", np.array([0, size / 50]), size / 50, centred=False))
    line = max(_HAIRLINE, size / 5000)
    pens = {
        templates.CUT: Pen("#ff0000", line),
        templates.MOUNTAIN: Pen("#0000ff", line),
        templates.VALLEY: Pen("#00a000", line, dashed=True),
        templates.ENGRAVE: Pen("#000000", line),
        "Notes": Pen("#808080", line),
    }
    write_flat(strokes, labels, pens, path)


def _stroke(layer: str, points: Floats) -> Stroke:
    is_closed = len(points) > 2 and bool(abs(points[-1] - points[0]) < 1e-9)
    return Stroke(layer, as_xy(points[: len(points) - is_closed]), is_closed)
