"""The analyses and their options, as the command line and the add-on read them. Importing this loads no SciPy."""

import importlib
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError
from ..model import Model
from ..options import Option, checked
from ..progress import Steps
from ..results import Result
from ..schema import suggestion


@dataclass(frozen=True)
class Analysis:
    """`name` is that of the module, the library function and the command."""

    name: str
    label: str
    question: str
    options: tuple[Option, ...] = ()


_MODES = Option("modes", "Modes", "How many modes of each kind to show", 6, most=1000)
_SLACK = Option("slack", "Slack", "How much longer than drawn every member is", 0.0, most=10, unit="ratio")

_FORM = (
    Option("invert", "Invert", "Stand the hanging form up as a shell in compression", False),
    Option("rise", "Rise", "Scale all forces so that the load raises or lowers it by this much; 0 leaves them", 0.0, unit="length"),
)
_DEFORM = (
    Option("steps", "Load Steps", "How many equal load steps to record; 0 records those that the solver takes", 0, most=10000),
    Option("path", "Follow the Path", "Go on through limit points, to see the structure snap", False),
    Option("imperfection", "Imperfect Mode", "The buckling mode that it is built out of true in; 0 for none", 0, most=100),
    Option("amplitude", "Out of True By", "The size of the imperfection; 0 for span/500", 0.0, unit="length"),
)
_BUCKLE = (
    replace(_MODES, least=1),
    Option("axial_only", "Axial Forces Only", "Leave moments out of the geometric stiffness, as many programs do", False),
    Option("compare_rigid", "Compare Rigid Joints", "Solve again with the joints' springs rigid", False),
)

_MOVES = replace(_DEFORM[0], label="Steps", help="How many equal steps to record; 0 records those that the solver takes")
_ELASTIC = Option("elastic", "Let Members Give", "Drive it with its real stiffness, as a bistable grid needs", False)

ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis("settle", "Settle", "What shape does it fall into?", (_SLACK,)),
        Analysis("mobility", "Mobility", "Can it move, and can it be prestressed?", (_MODES,)),
        Analysis("linear", "Forces", "What are the forces, even if it is a mechanism?"),
        Analysis("formfind", "Find Form", "What shape does this net take?", _FORM),
        Analysis("deform", "Deform", "How far does it really move?", _DEFORM),
        Analysis("fit", "Fit", "How long do I cut each cable?"),
        Analysis("buckle", "Buckle", "When does it buckle?", _BUCKLE),
        Analysis("deploy", "Deploy", "How does it open when I drive it?", (_MOVES, _ELASTIC)),
        Analysis("erect", "Erect", "How is it erected?", (_MOVES,)),
    )
}


def steps(analysis: str, model: Model, /, **options: Any) -> Steps[Result]:
    """An analysis as a generator that yields `Progress` and returns the `Result`. To cancel it, stop asking."""
    if analysis not in ANALYSES:
        raise InputError(f"There is no analysis '{analysis}'. {suggestion(analysis, ANALYSES)}")
    if not isinstance(model, Model):
        raise InputError(f"An analysis takes a Model, not a {type(model).__name__}. Use read_model or Model.from_dict.")
    values = checked(analysis, ANALYSES[analysis].options, options)
    return _never_backward(importlib.import_module(f".{analysis}", __package__).steps(model, **values))


def _never_backward(running: Steps[Result]) -> Steps[Result]:
    done = 0.0
    while True:
        try:
            progress = next(running)
        except StopIteration as stop:
            return stop.value
        done = max(done, progress.fraction)
        yield progress._replace(fraction=done)
