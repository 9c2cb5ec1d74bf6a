"""What a host such as Blender needs of the core beyond its public names. These may change with the add-on.

Importing this loads no SciPy: the names in `_NEED_SCIPY` are imported when they are first asked for.
"""

import importlib
from typing import TYPE_CHECKING

from .analyses.table import ANALYSES
from .arrays import Floats, Indices, Mask, Scalars, Vectors, largest, norms, sum_at, unit, xyz_rows
from .cutting_pattern import Panel, Pattern
from .elements.rotations import dot
from .errors import counted, note
from .findings import wording
from .findings.performance import straight_curves
from .generators.table import GENERATORS, Generator
from .io.exporting import write_table
from .io.files import read_with_notes
from .io.formats import READ_ENDINGS, WRITE_ENDINGS
from .io.parts_lists import CUTTING, PARTS_ENDINGS
from .io.reading import READING
from .io.svg import ticks
from .io.writing import check_outputs, file_guard, write_bytes
from .making.table import KINDS
from .making.table import steps as making_steps
from .model.combinations import action_of, is_usual, usual_combinations
from .model.fabrics import FABRICS
from .model.joints import CATALOGUE, SPRINGS
from .model.lookup import edge_numbers
from .model.model import SINGLE_PRECISION, WEIGHT_CASE, load_cases
from .model.parts import AXES, DEFAULT_DENSITY, Members
from .model.profiles import FAMILIES, profile_named, series
from .model.schema import plain, suggestion
from .model.sections import MATERIALS, SHAPES, Section
from .model.topology import pair_keys, runs, sides_in_turn
from .options import Option
from .presenting.cutting_sheet import badge_of
from .presenting.diagrams import DIAGRAMS, ribbons_of
from .progress import Steps, finish
from .setups import weather
from .sweeps import parse_values

if TYPE_CHECKING:
    from .fabric_form.finder import FabricFormFinder
    from .fabric_form.outcome import no_form
    from .linkage.follower import Follower
    from .model.crossings import crossings, nodes_on_edges
    from .model.graphs import components
    from .model.nearby import first_of_cluster, weld_distance
    from .setups.domes import missing_diagonals, pantadome, rings_of
    from .setups.nets import cable_net
    from .setups.plates import folded_plates
    from .setups.proposal import Drawing, MemberType, Proposal
    from .setups.sails import sail
    from .setups.scissors import scissors
    from .setups.shells import gridshell
    from .setups.units import units_of
    from .solvers.form_finding import FormFinder
    from .structure.orientation import member_triads

_NEED_SCIPY = {
    "FormFinder": ".solvers.form_finding",
    "components": ".model.graphs",
    "Follower": ".linkage.follower",
    "crossings": ".model.crossings",
    "nodes_on_edges": ".model.crossings",
    "first_of_cluster": ".model.nearby",
    "weld_distance": ".model.nearby",
    "Drawing": ".setups.proposal",
    "MemberType": ".setups.proposal",
    "Proposal": ".setups.proposal",
    "FabricFormFinder": ".fabric_form.finder",
    "no_form": ".fabric_form.outcome",
    "sail": ".setups.sails",
    "cable_net": ".setups.nets",
    "gridshell": ".setups.shells",
    "scissors": ".setups.scissors",
    "folded_plates": ".setups.plates",
    "pantadome": ".setups.domes",
    "missing_diagonals": ".setups.domes",
    "rings_of": ".setups.domes",
    "units_of": ".setups.units",
    "member_triads": ".structure.orientation",
}


def __getattr__(name: str) -> object:
    if name not in _NEED_SCIPY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_NEED_SCIPY[name], __package__), name)
