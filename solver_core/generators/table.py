"""The generators and their parameters, as the library, the command line and the add-on read them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import pi
from typing import Any

from ..errors import InputError
from ..model import Model
from ..model.joints import CATALOGUE
from ..model.schema import suggestion
from ..options import Option, checked
from . import folds, membranes, nets, scissors, shells
from .pantadome import pantadome

# A parameter means the same in every generator; its default comes from the function.
_PARAMETERS = {
    option.name: option
    for option in (
        Option("span", "Span", "The size in plan", 0.0, 0.5, 1000, "length"),
        Option("rise", "Rise", "The height", 0.0, 0.05, 500, "length"),
        Option("width", "Width", "The distance between the ribs", 0.0, 0.1, 100, "length"),
        Option("bays", "Bays", "How finely it is divided", 0, 2, 200),
        Option("rings", "Rings", "How many rings of bays lie between the crown and the base", 0, 4, 60),
        Option("arches", "Arches", "How many stand side by side", 0, 1, 50),
        Option("sectors", "Sectors", "How many like parts stand round the centre", 0, 4, 200),
        Option("tension", "Tension", "Roughly the force in an ordinary cable", 0.0, 1, 1e9, "force"),
        Option("prestress", "Prestress (N/m)", "The fabric's stress in warp and weft", 0.0, 10, 1e5),
        Option("pressure", "Pressure (N/m²)", "The air's pressure inside", 0.0, 1, 1e5),
        Option("load", "Load", "The downward force on each node", 0.0, 0, 1e9, "force"),
        Option("snow", "Snow (N/m²)", "The load on each square metre of plan", 0.0, 0, 1e5),
        Option("half_angle", "Half Angle", "Half the angle that an arc spans", 0.0, 0.05, pi / 2, "angle"),
        Option("sector", "Sector Angle", "The acute angle of each parallelogram", 0.0, 0.3, 1.5, "angle"),
        Option("fold", "Fold", "How far the driven crease folds", 0.0, 0.05, 3.1, "angle"),
        Option("tilt", "Tilt", "How far the dome and its lift lean", 0.0, 0, 0.3, "angle"),
        Option("oval", "Breadth", "The short axis of an oval plan, as a share of the span", 0.0, 0.4, 1),
        Option("top_hinge", "Top Hinge", "Its place on the way from the crown (0) to the base (1)", 0.0, 0.25, 0.9),
        Option("knee_hinge", "Knee Hinge", "Its place on the way from the crown (0) to the base (1)", 0.0, 0.3, 0.95),
        Option("plan", "Plan", "The outline", "", choices=("round", "oval", "stadium")),
        Option("joint", "Joint", "The joint at the ends of every member", "", choices=tuple(CATALOGUE)),
    )
}


@dataclass(frozen=True)
class Generator:
    """`analysis` is the one that the model is ready for, with its `settings`."""

    function: Callable[..., Model]
    label: str
    family: str
    analysis: str
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def help(self) -> str:
        return (self.function.__doc__ or "").splitlines()[0]

    @property
    def options(self) -> tuple[Option, ...]:
        parameters = inspect.signature(self.function).parameters
        return tuple(replace(_PARAMETERS[name], default=parameter.default) for name, parameter in parameters.items())


GENERATORS = {
    generator.name: generator
    for generator in (
        Generator(nets.saddle_net, "Saddle Net", "Nets", "formfind"),
        Generator(nets.tent, "Tent", "Nets", "formfind"),
        Generator(nets.cable_truss, "Cable Truss", "Nets", "formfind"),
        Generator(nets.stadium_roof, "Stadium Roof", "Nets", "formfind"),
        Generator(nets.tensegrity_tower, "Tensegrity Tower", "Nets", "deform"),
        Generator(membranes.hypar_sail, "Hypar Sail", "Fabric", "formfind"),
        Generator(membranes.conic_tent, "Conic Tent", "Fabric", "formfind"),
        Generator(membranes.arch_canopy, "Arch Canopy", "Fabric", "formfind"),
        Generator(membranes.etfe_cushion, "ETFE Cushion", "Fabric", "formfind"),
        Generator(shells.two_way_dome, "Two-Way Dome", "Shells", "buckle", {"compare_rigid": True}),
        Generator(shells.triangulated_dome, "Triangulated Dome", "Shells", "buckle"),
        Generator(shells.lath_lattice, "Lath Lattice", "Shells", "deform"),
        Generator(shells.twin_rib_arch, "Twin-Rib Arch", "Shells", "deform"),
        Generator(scissors.scissor_vault, "Scissor Vault", "Deployable", "deploy"),
        Generator(scissors.scissor_dome, "Scissor Dome", "Deployable", "deploy"),
        Generator(scissors.hoberman_ring, "Hoberman Ring", "Deployable", "deploy"),
        Generator(scissors.iris_roof, "Iris Roof", "Deployable", "deploy"),
        Generator(folds.miura_ori, "Miura-ori", "Deployable", "deploy"),
        Generator(folds.yoshimura_vault, "Yoshimura Vault", "Deployable", "deploy"),
        Generator(folds.jitterbug, "Jitterbug", "Deployable", "deploy"),
        Generator(folds.shear_lattice, "Shearing Lattice", "Deployable", "deploy"),
        Generator(pantadome, "Pantadome", "Erection", "erect"),
    )
}


def generate(name: str, /, **parameters: object) -> Model:
    """A ready-to-solve model, such as `generate("pantadome", span=80)`. docs/generators.md lists them."""
    if name not in GENERATORS:
        raise InputError(f"There is no generator '{name}'. {suggestion(name, GENERATORS)}")
    return GENERATORS[name].function(**checked(name, GENERATORS[name].options, parameters))
