"""The kinds that `make` makes and their parameters, as the library, the command line and the add-on read them."""

import importlib
from dataclasses import dataclass
from math import pi

from ..errors import InputError
from ..model import Model
from ..model.schema import suggestion
from ..options import Option, checked
from ..progress import Progress, Steps, finish
from ..results import Result


def _length(name: str, label: str, text: str) -> Option:
    return Option(name, label, text, 0.0, 1e-4, 1e4, "length", automatic=True)


def _count(name: str, label: str, text: str, least: int, most: int) -> Option:
    return Option(name, label, text, 0, least, most, automatic=True)


_BAYS = _count("bays", "Bays", "How many units lie along the drawing", 2, 5000)
_THICKNESS = _length("thickness", "Thickness", "The diameter of the bars")
_SHUT = Option(
    "shut", "Shut To", "The share of its open size at which the motion ends", 0.0, 0.02, 0.98, "ratio", automatic=True
)


@dataclass(frozen=True)
class Kind:
    """Its module has `designed(drawing, **parameters)`. `analysis` is the one that the model is ready for."""

    name: str
    label: str
    help: str
    analysis: str
    options: tuple[Option, ...]


KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "scissors",
            "Scissors",
            "Straight scissors that fold to a bundle: an arch or vault on an open curve, or a grid on a surface",
            "deploy",
            (
                _BAYS,
                _length("depth", "Depth", "The distance between the lower and the upper hubs when it is open"),
                _THICKNESS,
                Option("arches", "Arches", "How many stand side by side, on a curve", 1, 1, 1000),
                _length("spacing", "Spacing", "The distance between arches"),
                _SHUT,
            ),
        ),
        Kind(
            "hoberman",
            "Hoberman",
            "Kinked bars that shrink a closed outline, a dome or a closed mesh without changing its shape",
            "deploy",
            (
                _count("bays", "Bays", "About how many units lie round the drawing", 3, 5000),
                Option("angle", "Open Angle", "How far the scissors are turned when open", 0.4, 0.05, 1.0, "angle"),
                _THICKNESS,
                _SHUT,
            ),
        ),
        Kind(
            "miura",
            "Miura-ori",
            "Rigid plates that fold from a flat sheet through a profile curve, and on until compact",
            "deploy",
            (
                _count("bays", "Bays", "How many plates lie along the profile", 2, 2000),
                _count("strips", "Strips", "How many plates lie across it", 2, 2000),
                _length("width", "Width", "The size across the profile, as drawn"),
                Option("fold", "Fold", "How far the strips tilt in the drawn shape", 0.35, 0.1, 0.4 * pi, "angle"),
                _length("thickness", "Thickness", "The thickness of the plates' frames"),
                Option("start", "Start", "The shape that the motion starts from", "drawn", choices=("drawn", "flat")),
                _SHUT,
            ),
        ),
        Kind(
            "space_frame",
            "Space Frame",
            "A double-layer grid under a surface mesh",
            "linear",
            (_length("depth", "Depth", "The distance between the layers"), _THICKNESS),
        ),
        Kind(
            "pantadome",
            "Pantadome",
            "Hinge lines, brackets, jacks and the members to leave out, for the longest safe lift of a dome",
            "erect",
            (
                _count("sectors", "Sectors", "How many parts of the wall fold, round the cap", 3, 48),
                Option("top_hinge", "Top Hinge", "From the crown (0) to the base (1)", 0.0, 0.1, 0.85, automatic=True),
                Option("knee_hinge", "Knee", "From the crown (0) to the base (1)", 0.0, 0.2, 0.95, automatic=True),
                _length("stroke", "Stroke", "How far the jacks lift"),
                _THICKNESS,
            ),
        ),
    )
}


def steps(kind: str, drawing: Model, /, **parameters: object) -> Steps[Result]:
    """`propose` as a generator that yields `Progress`."""
    if kind not in KINDS:
        raise InputError(f"Pantaform makes no '{kind}'. {suggestion(kind, KINDS)}")
    if not isinstance(drawing, Model):
        raise InputError(f"A drawing is a Model, not a {type(drawing).__name__}. Use read_model or Model.from_dict.")
    values = checked(kind, KINDS[kind].options, parameters)
    from .keys import without_placeholders  # SciPy is slow to import.
    from .report import reported

    drawing = without_placeholders(drawing)
    design = yield from importlib.import_module(f".{kind}", __package__).designed(drawing, **values)
    yield Progress(0.95, "Listing the parts")
    return reported(design, drawing)


def propose(kind: str, drawing: Model, /, **parameters: object) -> Result:
    """What `make` makes as the result's `model`, with its report, its notes and its parts list."""
    return finish(steps(kind, drawing, **parameters))


def make(kind: str, drawing: Model, /, **parameters: object) -> Model:
    """A structure that stands where the drawing does, ready to deploy or erect. docs/making.md lists the kinds."""
    model = propose(kind, drawing, **parameters).model
    assert model
    return model
