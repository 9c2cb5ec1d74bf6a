"""A script for OpenSeesPy, with which an engineer can check a result in another program.

What would change the answer and has no counterpart there is refused. Where one of its analyses is only near to
Pantaform's, a note says so, at the export and whenever the script runs.
"""

import json
from collections import defaultdict

import numpy as np

from ..arrays import Floats, Mask, Scalars, Vectors, sum_at
from ..errors import InputError, Note, counted, note
from ..findings.performance import kind_names
from ..model import Model
from ..structure.families.connections import SLIP, TURNS, connections_of
from ..structure.loads import Loads
from ..structure.orientation import member_triads, pivot_triads
from ..structure.rest_lengths import rest_lengths_of
from ..structure.skeleton import Skeleton, skeleton_of
from .left_behind import keys_beyond
from .opensees_script import SCRIPT
from .tables.kinds import OF_SECTION

Spring = list[float | list[float]]  # its stiffness when pulled and when pushed, and if it yields, strains and forces
_STIFF = 1e6  # a joint's rigid direction, over its member's stiffness
_SOFT = 1e-9  # and its free direction
_PLATEAU = 1e-3  # of the hardening stiffness, which a joint keeps beyond its ultimate force
_OF_OTHER_ANALYSES = (
    "seams",
    "node_targets",
    "edge_targets",
    "drivers",
    "branches",
    "stages",
    "pantadome",
    "combinations",
)
_HELD = {
    **dict.fromkeys(("nodes", "edges", "faces", "precision", "load_factors", "probes"), ()),
    "sections": OF_SECTION,
    "joints": ("cylinder_depth", "kx", "ky", "kz", "tension", "compression"),
    "members": (
        *("edges", "name", "kind", "section", "rest_length", "sag", "tension", "temperature", "up", "roll", "joint"),
        *("force_density", "hold_force", "hold_length", "keep_length", "piece"),
    ),
    "supports": ("nodes", "fix", "adjust", "displacement"),
    "loads": ("nodes", "force", "moment", "case"),
    "edge_loads": ("edges", "distributed", "profile", "force", "at", "case"),
    "face_loads": ("faces", "surface", "plan", "pressure", "span", "case"),
}
_IN_WORDS = {"panels": "rigid panels", "bodies": "rigid bodies", "hinges": "hinges at nodes"}


def write(model: Model) -> str:
    """The script."""
    return script_and_notes(model)[0]


def script_and_notes(model: Model) -> tuple[str, list[Note]]:
    """The script, and where it differs from the model."""
    rest = rest_lengths_of(model) * (1 + model.thermal_strains)
    is_prestressed = np.abs(rest / model.lengths - 1) > 1e-6
    _refuse_what_it_cannot_hold(model, is_prestressed)
    skeleton = skeleton_of(model, rest, None)
    loads = Loads(model, skeleton)
    forces_along = _forces_along(model, loads)
    is_catenary = _is_catenary(model, loads.uniform, forces_along)
    members = _members(model, skeleton, loads.uniform, forces_along, is_catenary)
    data = {
        "nodes": model.nodes.tolist(),
        "fix": model.restraints.astype(int).tolist(),
        "loads": np.hstack([_forces_at_nodes(model, loads, rest), loads.moments]).tolist(),
        "members": members,
    }
    is_loaded = loads.uniform.any(axis=1) | np.isin(np.arange(len(rest)), list(forces_along))
    has_joint = np.array([member.get("joints", [None, None]) != [None, None] for member in members])
    notes = _differences(model, loads, model.is_kind("cable") & is_loaded & ~is_catenary, is_prestressed, has_joint)
    texts = json.dumps([note.text for note in notes], indent=4)
    return SCRIPT % {"notes": texts, "data": json.dumps(data).replace("}, {", "},\n{")}, notes


def _refuse_what_it_cannot_hold(model: Model, is_prestressed: Mask) -> None:
    is_beam = model.is_kind("beam")
    lacking = [
        _IN_WORDS.get(key, key.replace("_", " ")) for key in keys_beyond(model, _HELD) if key not in _OF_OTHER_ANALYSES
    ]
    if any(support.displacement is not None and support.displacement.any() for support in model.supports):
        lacking.append("moved supports")
    if model.member_values("piece", 0.0)[is_beam].any():
        lacking.append("continuous pieces")
    if is_prestressed[is_beam].any():
        lacking.append("prestressed beams")
    if lacking:
        raise InputError(
            f"The OpenSees script cannot hold {' or '.join(lacking)}. Remove them from a copy first.", "opensees"
        )
    unknown = np.isnan([model.section_values(name) for name in ("G", "J", "Iy", "Iz")]).any(axis=0) & is_beam
    if unknown.any():
        raise InputError("A beam's section lacks G, J, Iy or Iz. Give them.", "section", edges=np.flatnonzero(unknown))


def _differences(
    model: Model, loads: Loads, is_straightened: Mask, is_prestressed: Mask, has_joint: Mask
) -> list[Note]:
    notes = []
    if left := [key for key in keys_beyond(model, _HELD) if key in _OF_OTHER_ANALYSES]:
        text = f"The script runs 'linear' and 'deform' alone, so it does not hold the model's {', '.join(left)}."
        notes.append(note("left_behind", text))
    if loads.follow_shape:
        text = "In the script's 'deform', pressure and load by plan stay as on the drawn shape, and do not follow it."
        notes.append(note("opensees", text))
    for edges, difference in (
        (is_straightened, "'deform', {} straight and without sag, with its load at its ends"),
        (is_prestressed, "'linear', {} not stiffened by prestress or temperature. Compare 'deform'"),
        (has_joint, "'deform', {} on joints whose axes do not turn with the nodes. That holds for small turns"),
    ):
        if edges.any():
            members = counted(int(edges.sum()), "member is", "members are each")
            notes.append(
                note("opensees", f"In the script's {difference.format(members)}.", edges=np.flatnonzero(edges))
            )
    return notes


def _forces_along(model: Model, loads: Loads) -> dict[int, list[list[float]]]:
    """For each edge with an uneven load, rows of place and force that do that load's work."""
    places, multiples = loads.ramps.gauss_points()
    forces = multiples[:, :, None] * loads.sources(model.nodes)[loads.ramps.source, None]
    ramps = (np.repeat(loads.ramps.member, 3), places.ravel(), forces.reshape(-1, 3))
    rows = defaultdict(list)
    for edges, places, forces in (loads.points, ramps):
        for edge, row in zip(edges.tolist(), np.column_stack([places, forces]).tolist(), strict=True):
            rows[edge].append(row)
    return dict(rows)


def _forces_at_nodes(model: Model, loads: Loads, rest: Scalars) -> Vectors:
    """All but what the script puts on members: the whole load along a beam, and the even load along the others."""
    even = (loads.uniform * rest[:, None] / 2)[:, None]
    on_members = np.where(model.is_kind("beam")[:, None, None], loads.at_ends(model.nodes), even)
    return loads.at(model.nodes) - sum_at(model.edges.ravel(), on_members.reshape(-1, 3), len(model.nodes))


def _is_catenary(model: Model, uniform: Vectors, forces_along: dict[int, list[list[float]]]) -> Mask:
    """OpenSees's catenary takes an even load straight down, and nodes without rotations."""
    hangs = model.is_kind("cable") & (uniform[:, 2] < 0) & ~uniform[:, :2].any(axis=1)
    hangs[list(forces_along)] = False
    return hangs & (not model.is_kind("beam").any())


def _members(
    model: Model, skeleton: Skeleton, uniform: Vectors, forces_along: dict[int, list[list[float]]], is_catenary: Mask
) -> list[dict[str, object]]:
    values = {name: model.section_values(name) for name in ("E", "area", "G", "J", "Iy", "Iz")}
    members: list[dict[str, object]] = [
        {
            "kind": kind,
            "ends": model.edges[edge].tolist(),
            "length": model.lengths[edge],
            "rest": skeleton.lengths[edge],
            "load": uniform[edge].tolist(),
            **{name: column[edge] for name, column in values.items() if not np.isnan(column[edge])},
            **({"catenary": True} if is_catenary[edge] else {}),
        }
        for edge, kind in enumerate(kind_names(model))
    ]
    beams = np.flatnonzero(model.is_kind("beam")).tolist()
    if not beams:
        return members
    triads = member_triads(model)
    laws = _laws_at_ends(model, skeleton)
    about_z, about_y = (laws[:, 0, TURNS.index(name), 0, 0] for name in ("kz", "ky"))
    pivoted = np.array(beams)[(about_z == 0) & (about_y != 0)]
    joint_triads = triads.copy()
    joint_triads[pivoted] = pivot_triads(model, triads)[pivoted]
    shear_areas = np.column_stack([model.section_values("Ay"), model.section_values("Az")])
    for edge, own in zip(beams, laws, strict=True):
        axial, turning = (values["E"][edge] * values[name][edge] / model.lengths[edge] for name in ("area", "Iy"))
        is_sheared = not np.isnan(shear_areas[edge]).all()
        members[edge] |= {
            "axes": triads[edge].T.tolist(),
            "shear_areas": np.nan_to_num(shear_areas[edge], nan=_STIFF * values["area"][edge]).tolist()
            if is_sheared
            else None,
            "forces": forces_along.get(edge, []),
            "joints": [_springs(law, axial, turning) for law in own],
            "joint_axes": joint_triads[edge].T.tolist(),
        }
    return members


def _laws_at_ends(model: Model, skeleton: Skeleton) -> Floats:
    """The laws of the springs at both ends of each beam, as `Connections` has them. A ball's turns are free."""
    connections = connections_of(model, skeleton)
    rigid = np.full((1, *connections.laws.shape[1:]), np.nan)
    laws = np.vstack([connections.laws, rigid])[connections.joint]
    laws[~connections.is_nodal[connections.rotation], :SLIP] = [0.0, np.inf, 0.0, np.inf]
    return laws.reshape(-1, 2, *laws.shape[1:])


def _springs(laws: Floats, axial: float, turning: float) -> list[Spring] | None:
    """One end's springs along and about x, y and z, or None if it is rigid."""
    if np.isnan(laws).all():
        return None
    across: Spring = [_STIFF * axial, _STIFF * axial]
    turns = [_spring(laws[TURNS.index(name)], turning) for name in ("kx", "ky", "kz")]
    return [_spring(laws[SLIP], axial), across, across, *turns]


def _spring(senses: Floats, member_stiffness: float) -> Spring:
    """From its laws when pulled and when pushed: stiffness, strength, hardening and ultimate force."""
    stiffnesses = np.nan_to_num(senses[:, 0], nan=_STIFF * member_stiffness).clip(_SOFT * member_stiffness).tolist()
    if not (senses[:, 2] < senses[:, 0]).any() and not np.isfinite(senses[:, 3]).any():
        return list(stiffnesses)
    pulled, pushed = map(_corners, senses)
    return [*stiffnesses, *np.vstack([-pushed[::-1], [0.0, 0.0], pulled]).T.tolist()]


def _corners(law: Floats) -> Floats:
    """Rows of deformation and force, with one more that gives the last slope."""
    stiffness, strength, hardening, ultimate = law
    corners = [np.zeros(2)]
    for slope, limit in ((stiffness, strength), (hardening, ultimate), (_PLATEAU * hardening, np.inf)):
        length = (limit - corners[-1][1]) / slope if np.isfinite(limit) else 1.0
        corners.append(corners[-1] + [length, slope * length])
        if not np.isfinite(limit):
            break
    return np.array(corners[1:])
