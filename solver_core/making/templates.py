"""Parts as a laser cuts them: outlines, holes and marks, laid side by side. Points are complex, in metres."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..findings.clashes import radii_of
from ..model import Model
from ..model.lookup import edge_numbers
from ..model.topology import sides_of
from .parts import Part, creases_of, parts_of
from .unfolding import flat_sheet

CUT, ENGRAVE, MOUNTAIN, VALLEY = "Cut", "Engrave", "Mountain", "Valley"
_NARROWEST = 0.005  # m on the sheet
_HOLE = 0.4  # of a bar's width
_ROUND = 32  # sides of a circle


@dataclass(frozen=True, eq=False)
class Template:
    """`lines` are a layer and its points each. A closed one repeats its first. Its `mark` stands at `place`."""

    mark: str
    place: complex
    height: float
    lines: list[tuple[str, Floats]] = field(default_factory=list)
    angle: float = 0.0

    @property
    def box(self) -> tuple[complex, complex]:
        points = np.concatenate([points for _, points in self.lines])
        return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())

    def shifted(self, shift: complex) -> "Template":
        return replace(self, place=self.place + shift, lines=[(layer, points + shift) for layer, points in self.lines])


def templates_of(model: Model, scale: float, width: float | None, hole: float | None) -> list[Template]:
    """Every copy of every part at 1:scale, and the crease pattern of a sheet. `width` and `hole` are as cut."""
    widths = _widths(model) / scale
    typical = width or max(float(np.median(widths)), _NARROWEST)
    copies = []
    for part in parts_of(model):
        if part.kind == "bar":
            own = width or max(float(widths[part.places[0][0]]), _NARROWEST)
            copies += [_bar(part, scale, own, hole or _HOLE * own)] * len(part.places)
        elif part.kind == "plate":
            copies += [_plate(part, scale)] * len(part.places)
        elif part.kind == "hub":
            copies += [_hub(part, typical, hole or _HOLE * typical)] * len(part.places)
    return list(_in_rows([*_crease_pattern(model, scale), *copies], typical / 2))


def _widths(model: Model) -> Floats:
    """Across each member, in the plane that a pivot turns it in."""
    widths = 2 * radii_of(model)
    for group in model.members:
        if section := model.sections.get(group.section or ""):
            widths[group.edges] = section.width or widths[group.edges]
    return widths


def _arc(centre: complex, radius: float, start: float, turn: float) -> Floats:
    sides = int(np.ceil(abs(turn) * _ROUND / (2 * np.pi) - 1e-6))
    return centre + radius * np.exp(1j * (start + np.linspace(0, turn, sides + 1)))


def _bar(part: Part, scale: float, width: float, hole: float) -> Template:
    """Its outline runs out along one side and back along the other, round the outside of each bend."""
    holes = part.shape / scale
    path = np.append(holes, holes[-2:0:-1])
    outline = []
    for number, point in enumerate(path):
        before = point - path[number - 1]
        after = path[(number + 1) % len(path)] - point
        turn = np.pi if number in (0, len(holes) - 1) else float(np.angle(after / before))
        right = float(np.angle(before)) - np.pi / 2
        mitre = np.array([point + width / 2 / np.cos(turn / 2) * np.exp(1j * (right + turn / 2))])
        outline.append(_arc(point, width / 2, right, turn) if turn > 0 else mitre)
    lines = [(CUT, _arc(point, hole / 2, 0, 2 * np.pi)) for point in holes]
    lines.append((CUT, np.concatenate([*outline, outline[0][:1]])))
    arm = int(np.abs(np.diff(holes)).argmax())
    side = holes[arm + 1] - holes[arm]
    return Template(part.mark, holes[arm] + side / 2, min(0.6 * width, abs(side) / 5), lines, float(np.angle(side)))


def _plate(part: Part, scale: float) -> Template:
    corners = part.shape / scale
    height = np.abs(corners - np.roll(corners, 1)).min() / 6
    return Template(part.mark, corners.mean(), height, [(CUT, np.append(corners, corners[0]))])


def _hub(part: Part, width: float, hole: float) -> Template:
    """A disc with a line for each arm."""
    rays = [(ENGRAVE, way * np.array([width, 1.5 * width])) for way in part.shape]
    circles = [(CUT, _arc(0, radius, 0, 2 * np.pi)) for radius in (hole / 2, 1.5 * width)]
    return Template(part.mark, 0.55j * width, 0.45 * width, [*rays, *circles])


def _crease_pattern(model: Model, scale: float) -> list[Template]:
    flat = flat_sheet(model) if len(model.panels) > 1 else None
    if flat is None:
        return []
    sides, counts = sides_of([model.faces[panel] for panel in model.panels])
    edges = edge_numbers(model, sides)
    layers = np.where(counts == 1, CUT, ENGRAVE).astype(object)
    creases = (layers != CUT) & (edges >= 0)
    layers[creases] = [name if name in (MOUNTAIN, VALLEY) else ENGRAVE for name in creases_of(model, edges[creases])[1]]
    return [Template("", 0j, 0.0, list(zip(layers, flat[sides] / scale, strict=True)))]


def _in_rows(templates: list[Template], gap: float) -> Iterator[Template]:
    """Downward from zero, on a sheet that comes out about square."""
    boxes = np.array([template.box for template in templates]).reshape(-1, 2)
    sizes = boxes[:, 1] - boxes[:, 0] + gap * (1 + 1j)
    room = max(sizes.real.max(initial=0), np.sqrt(1.5 * np.sum(sizes.real * sizes.imag)))
    left = top = bottom = 0.0
    for template, box, size in zip(templates, boxes, sizes, strict=True):
        if left + size.real > room:
            left = 0.0
            top = bottom
        yield template.shifted(complex(left, top - size.imag) - box[0])
        left += size.real
        bottom = min(bottom, top - size.imag)
