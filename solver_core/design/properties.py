"""What a check needs to know of each edge's section."""

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars
from ..model import Model
from ..model.sections import Section


@dataclass(frozen=True, eq=False)
class Properties:
    """`Section.values` for each edge, with NaN for what is not known, and its stress points."""

    E: Scalars
    G: Scalars
    area: Scalars
    Iy: Scalars
    Iz: Scalars
    J: Scalars
    Iw: Scalars
    Wy: Scalars
    Wz: Scalars
    Wt: Scalars
    Avy: Scalars
    Avz: Scalars
    shear_centre: Scalars
    monosymmetry: Scalars
    strength: Scalars
    tension_strength: Scalars
    bending_strength: Scalars
    shear_strength: Scalars
    section: Indices
    is_round: Mask
    points: Floats  # (points, 5, sections): see `StressPoint`

    @property
    def any_strength(self) -> Scalars:
        """The largest of the strengths that are known."""
        return np.fmax(np.fmax(self.strength, self.tension_strength), self.bending_strength)


def can_be_judged(model: Model) -> bool:
    """Whether any member's section says anything that a check could use."""
    names = {group.section for group in model.members if group.section and len(group.edges)}
    useful = ("strength", "tension_strength", "bending_strength", "Iy", "Iz")
    return not np.isnan([model.sections[name].values[key] for name in names for key in useful]).all()


def properties_of(model: Model) -> Properties:
    """Gather them once for all of a model's states."""
    numbers = {name: number for number, name in enumerate([None, *model.sections])}
    section = np.zeros(len(model.edges), np.int64)
    for group in model.members:
        section[group.edges] = numbers[group.section]
    used, section = np.unique(section, return_inverse=True)
    everyone = [Section(), *model.sections.values()]
    sections = [everyone[number] for number in used] or everyone[:1]  # Fabric needs no edges.
    rows = [_completed(item) for item in sections]
    names = [item.name for item in fields(Properties) if item.name in rows[0]]
    most = max(len(item.stress_points) for item in sections)
    points = [item.stress_points + item.stress_points[-1:] * (most - len(item.stress_points)) for item in sections]
    return Properties(
        **{name: np.array([row[name] for row in rows])[section] for name in names},
        section=section,
        is_round=np.array([item.resolved.shape in ("bar", "tube") for item in sections])[section],
        points=np.array(points, float).transpose(1, 2, 0).copy(),
    )


def _completed(section: Section) -> dict[str, float]:
    """Bare numbers do not say where shear acts, so it is estimated.

    Half the area takes a shear force, as in a tube. A torque's stress is T r / J, where r is the lesser of the
    distance to the extreme fibre, as in a round section, and the thickness √(3 J / A) of an open one.
    """
    values = section.values
    if section.resolved.shape:
        return values
    fibre = np.fmax(values["Iy"] / values["Wy"], values["Iz"] / values["Wz"])
    reach = np.fmin(fibre, np.sqrt(3 * values["J"] / values["area"]))
    return values | {
        "Avy": section.Ay or values["area"] / 2,
        "Avz": section.Az or values["area"] / 2,
        "Wt": section.Wt or values["J"] / reach,
    }
