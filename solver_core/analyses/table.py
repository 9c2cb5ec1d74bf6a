"""The analyses and their options, as the command line and the add-on read them. Importing this loads no SciPy."""

import importlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..model import Model, limits
from ..model.lookup import nodes_of_faces
from ..model.profiles import FAMILIES
from ..model.schema import suggestion
from ..options import Option, checked
from ..progress import Steps
from ..results import Result

if TYPE_CHECKING:
    from ..structure.states import Record


@dataclass(frozen=True)
class Analysis:
    """`name` is that of the module, the library function and the command."""

    name: str
    label: str
    question: str
    options: tuple[Option, ...] = ()
    assumptions: tuple[str, ...] = ()
    finds_model: bool = False
    takes_membranes: bool = False


_MODES = Option("modes", "Modes", "How many modes of each kind to show", 6, most=1000)
_SLACK = Option(
    "slack",
    "Slack",
    "How much longer than drawn the members are, but for those between two pins",
    0.0,
    most=10,
    unit="ratio",
)

_INVERT = Option("invert", "Invert", "Stand the hanging form up as a shell in compression", False)
_FORM = (
    _INVERT,
    Option(
        "rise",
        "Rise",
        "Scale all forces so that the load raises or lowers it by this much; 0 leaves them",
        0.0,
        unit="length",
    ),
)
_DEFORM = (
    Option(
        "steps",
        "Steps",
        "How many equal steps of the load or the motion to record; 0 records those that the solver takes",
        0,
        most=10000,
    ),
    Option("path", "Follow the Path", "Go on through limit points, to see the structure snap", False),
    Option(
        "imperfection", "Imperfect Mode", "The buckling mode that it is built out of true in; 0 for none", 0, most=100
    ),
    Option("amplitude", "Out of True By", "The size of the imperfection; 0 for span/500", 0.0, unit="length"),
    Option("ponding", "Fill Ponds", "Fill the fabric's hollows with water, until they spill or it tears", False),
)
_BUCKLE = (
    replace(_MODES, least=1),
    Option(
        "axial_only", "Axial Forces Only", "Leave moments out of the geometric stiffness, as many programs do", False
    ),
    Option("compare_rigid", "Compare Rigid Joints", "Solve again with the joints' springs rigid", False),
)

_MOVES = replace(
    _DEFORM[0], label="Steps", help="How many equal steps to record; 0 records those that the solver takes"
)
_TRUE_UP = Option(
    "true_up",
    "True Up",
    "How far a node may be moved to make a linkage exact. By default a few times the drawing's rounding",
    0.0,
    unit="length",
    automatic=True,
)
_ELASTIC = Option("elastic", "Let Members Give", "Drive it with its real stiffness, as a bistable grid needs", False)

_PATTERN = (
    Option("width", "Roll Width", "The width of the roll that the panels are cut from", 2.5, unit="length"),
    Option("allowance", "Allowance", "What is added all round each panel, for seams and hems", 0.05, unit="length"),
    Option(
        "strain_limit", "Strain Limit", "Name the panels that flattening strains by more", 0.01, most=1, unit="ratio"
    ),
    Option("divide", "Divide Marked Panels", "Add seams between the marked ones where a panel is too wide", False),
)
_RULES = (
    Option(
        "deflection",
        "Span / Deflection",
        "The limit on deflection in service. By default 250, wherever there are service combinations",
        0.0,
        automatic=True,
    ),
    Option("buckling_factor", "Buckling Factor", "The least that it must have under design loads; 0 for none", 0.0),
    Option("second_order", "Second Order", "Solve each combination with large displacements, as for cables", False),
    Option("standing", "Only as Drawn", "Leave out its deployment or erection", False),
    Option("gamma_m0", "γM0", "The partial factor on steel sections and on joints", 1.0, least=0.1),
    Option("gamma_m1", "γM1", "The partial factor on the buckling of steel members", 1.0, least=0.1),
    Option("gamma_timber", "γM Timber", "By default 1.3, or 1.25 if glued", 0.0, automatic=True),
    Option("gamma_cable", "γ Cable", "The partial factor on a rope's breaking force", 1.5, least=0.1),
    Option(
        "gamma_fabric", "γ Fabric", "A fabric's strength over the stress that it may have in service", 5.0, least=0.1
    ),
    Option("service_class", "Service Class", "Of timber: 1 indoors, 2 under cover, 3 in the weather", 1, 1, 3),
)
_MEMBER = Option("member", "Member", "The edge whose calculation is shown; -1 for the one used most", -1, -1, 10**9)
_SIZE = (
    Option(
        "family",
        "Family",
        "Of the bars and beams; 'same' keeps each in the family that it is most like",
        "same",
        choices=("same", *(family for family in FAMILIES if family != "Strand")),
    ),
    Option(
        "sections", "Different Sections", "At most so many, each where it suits; 0 for one to each type", 0, most=100
    ),
)
# From cradle to gate, with no credit for stored carbon or recycling. They are round figures after the ICE database.
_CARBON = tuple(
    Option(f"carbon_{name}", f"Carbon of {name.capitalize()}", "In kg CO2e for each kg", factor)
    for name, factor in (("steel", 1.55), ("rope", 2.3), ("timber", 0.26), ("glulam", 0.51), ("aluminium", 6.7))
)
_MASS = Option(
    "mass", "As Mass", "Load cases that move with it beside the permanent ones, such as 'snow=0.2, plant'", ""
)
_PRELIMINARY = (
    "This is preliminary design to the first generation of the Eurocodes, with their recommended values. "
    "An engineer must confirm it."
)

_RIGID = "Members are rigid while it moves, joints are frictionless, and the motion is slow."
_SMALL = "Displacements are small. Bars and cables are straight."
_LARGE = "Rotations may be large, and strains are small. Cables are exact catenaries, and joints are elastic."

ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis("settle", "Settle", "What shape does it fall into?", (_SLACK, _INVERT), (_RIGID,), True),
        Analysis(
            "mobility",
            "Mobility",
            "Can it move, and can it be prestressed?",
            (_MODES,),
            ("Cables count as bars, and springs as rigid.",),
        ),
        Analysis(
            "linear", "Forces", "What are the forces, even if it is a mechanism?", (), (_SMALL,), takes_membranes=True
        ),
        Analysis(
            "formfind",
            "Find Form",
            "What shape does this net or fabric take?",
            _FORM,
            ("Members are straight and pin-ended, with their loads at their ends.",),
            True,
            takes_membranes=True,
        ),
        Analysis("deform", "Deform", "How far does it really move?", _DEFORM, (_LARGE,), takes_membranes=True),
        Analysis(
            "fit",
            "Fit",
            "How long do I cut each cable?",
            (),
            (_LARGE, "Lengths run from node to node, with no allowance for fittings."),
            True,
        ),
        Analysis(
            "buckle",
            "Buckle",
            "When does it buckle?",
            _BUCKLE,
            (_SMALL, "The structure is perfect, and its forces grow in proportion to the load."),
            takes_membranes=True,
        ),
        Analysis(
            "deploy", "Deploy", "How does it open when I drive it?", (_MOVES, _ELASTIC, _TRUE_UP), (_RIGID,), True
        ),
        Analysis(
            "erect",
            "Erect",
            "How is it erected?",
            (_MOVES, _TRUE_UP),
            ("Members are elastic and go in unstressed. Hinges are frictionless, and jacks push along one line.",),
            True,
            takes_membranes=True,
        ),
        Analysis(
            "pattern",
            "Cut Patterns",
            "How do I cut the fabric?",
            _PATTERN,
            ("The drawn faces are the form. A fabric that gives no compensation is elastic, and does not creep.",),
            takes_membranes=True,
        ),
        Analysis("check", "Check", "Will it stand?", (*_RULES, _MEMBER), (_PRELIMINARY,), takes_membranes=True),
        Analysis(
            "size",
            "Size",
            "How thick must the members be?",
            (*_SIZE, *_RULES, *_CARBON),
            (_PRELIMINARY, "Mass and carbon are those of the members alone, without joints, fabric or waste."),
            finds_model=True,
            takes_membranes=True,
        ),
        Analysis(
            "vibrate",
            "Vibrate",
            "Is it too lively?",
            (replace(_MODES, least=1), _MASS),
            ("Vibrations are small and undamped, about the state under the model's loads. Mass is weight over g.",),
            takes_membranes=True,
        ),
    )
}


def steps(analysis: str, model: Model, /, **options: object) -> Steps[Result]:
    """An analysis as a generator that yields `Progress` and returns the `Result`. To cancel it, stop asking."""
    if analysis not in ANALYSES:
        raise InputError(f"There is no analysis '{analysis}'. {suggestion(analysis, ANALYSES)}")
    if not isinstance(model, Model):
        raise InputError(f"An analysis takes a Model, not a {type(model).__name__}. Use read_model or Model.from_dict.")
    if len(model.fabric_faces) and not ANALYSES[analysis].takes_membranes:
        text = f"'{analysis}' does not take membranes. Remove them to analyse the members alone."
        raise InputError(text, "membranes", nodes_of_faces(model, model.fabric_faces))
    values = checked(analysis, ANALYSES[analysis].options, options)
    limits.check(values.get("steps", 0) * len(model.nodes), limits.STATES_TIMES_NODES, "steps times nodes")
    return _guarded(importlib.import_module(f".{analysis}", __package__).steps(model, **values))


def witnessed(analysis: str, model: Model, /, **options: object) -> "Steps[tuple[Result, list[Record]]]":
    """For an analysis that builds on another: its result, and the records of all the states that it made."""
    records: list[Record] = []
    defaults = checked(analysis, ANALYSES[analysis].options, {})
    module = importlib.import_module(f".{analysis}", __package__)
    result = yield from module.steps(model, **(defaults | options), witness=records.append)
    return result, records


def _guarded(running: Steps[Result]) -> Steps[Result]:
    """Keep the progress from going backward, and turn a numerical breakdown into a message."""
    done = 0.0
    while True:
        try:
            progress = next(running)
        except StopIteration as stop:
            return stop.value
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            text = f"The equations cannot be solved ({error}). Look for absurd lengths, stiffnesses or loads."
            raise InputError(text, "numerical") from error
        done = max(done, progress.fraction)
        yield progress._replace(fraction=done)
