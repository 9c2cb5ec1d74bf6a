"""Wavefront OBJ: faces, `l` lines, and the `curv` lines and `p` points that Rhino writes."""

from collections import Counter

import numpy as np

from ..arrays import Vectors
from ..errors import InputError
from ..model import Model
from .reading import Drawing

_IGNORED = {
    "vn",
    "vt",
    "vp",
    "s",
    "usemtl",
    "mtllib",
    "cstype",
    "parm",
    "end",
    "mg",
    "bevel",
    "lod",
    "curv2",
    "trim",
    "hole",
}


def read(text: str) -> Drawing:
    """Groups become member types, and points pins. Blender's exporter has Y up, and says so in the first line."""
    drawing, layer, degree = Drawing(weld=True, up="y" if text.lstrip().startswith("# Blender") else "z"), "Members", 1
    skipped: Counter[str] = Counter()
    pending = ""
    for number, line in enumerate(text.split("\n"), 1):
        line = pending + line.partition("#")[0].rstrip()
        pending = line[:-1] + " " if line.endswith("\\") else ""
        word, *values = line.split() or [""]
        word = word.lower()
        if pending or not word or word in _IGNORED:
            continue
        try:
            if word == "v":
                x, y, z = (float(value.replace(",", ".")) for value in values[:3])
                drawing.new_points([(x, y, z)])
            elif word in ("g", "o"):
                layer = " ".join(values) or layer
            elif word == "deg":
                degree = int(values[0])
            elif word in ("f", "l", "p") or (word == "curv" and degree == 1):
                _add(
                    drawing,
                    word,
                    [_index(value, len(drawing.points)) for value in values[2 * (word == "curv") :]],
                    layer,
                )
            else:
                skipped["curved curv" if word == "curv" else word[:20]] += 1
        except (ValueError, IndexError) as error:
            problem = (
                str(error) if isinstance(error, InputError) else f"'{line[:60]}' is not a whole '{word}' statement"
            )
            raise InputError(f"Line {number}: {problem}. Correct it, or export the file again.", "file") from None
    drawing.skipped(dict(skipped.most_common(8)))
    return drawing


def _index(value: str, count: int) -> int:
    index = int(value.partition("/")[0])
    if not 0 < abs(index) <= count:
        raise InputError(f"there is no vertex {index}, as {count} have been given")
    return index - 1 if index > 0 else count + index


def _add(drawing: Drawing, word: str, points: list[int], layer: str) -> None:
    if len(points) < {"p": 1, "f": 3}.get(word, 2):
        raise ValueError
    if word == "p":
        drawing.supports |= dict.fromkeys(points, ("x", "y", "z"))
    elif word == "f":
        drawing.faces.append(points)
        drawing.face_layers.append(layer)
    else:
        drawing.polyline(points, layer)


def write(model: Model, positions: Vectors, names: Vectors) -> str:
    """Z up, in metres: a group of lines for each member type, the faces, and a point for each pin."""
    lines = ["# Pantaform: metres, Z up", *(f"v {x!r} {y!r} {z!r}" for x, y, z in positions.tolist())]
    previous = None
    for name, (a, b) in zip(names, (model.edges + 1).tolist(), strict=True):
        lines += [f"g {' '.join(name.replace('#', ' ').split()).rstrip(chr(92))}"] * (name != previous) + [f"l {a} {b}"]
        previous = name
    lines += ["g Faces"] * bool(model.faces) + ["f " + " ".join(map(str, face + 1)) for face in model.faces]
    return "\n".join([*lines, *(f"p {node + 1}" for node in np.flatnonzero(model.fixed.all(axis=1)))]) + "\n"
