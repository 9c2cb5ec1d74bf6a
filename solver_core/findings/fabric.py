"""What is said of the fabric in a state: its stresses, its utilisation, and where it is wrinkled or slack."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Mask, Scalars, Vectors, largest, norms
from ..elements.membrane import principal_stresses
from ..errors import Note, note
from ..model import Model
from ..model.lookup import nodes_of_faces
from ..model.sections import GRAVITY
from ..model.surface import Sides, free_edges
from ..results import LateRows, Result, Table, with_none
from ..structure.fabric import sheet_of
from ..structure.ponds import Ponds
from . import wording

_WRINKLED = 0.01  # the lesser principal stress over the greater
_SLACK = 1e-3  # the greater principal stress over its mean in the fabric
_LEFT_OUT = 0.25  # of the mean stress
_COLUMNS = ("face", "fabric", "area (m²)", "warp (N/m)", "weft (N/m)", "shear (N/m)", "utilisation", "state")


def fabric_utilisation(model: Model, forces: Floats) -> Scalars:
    """Each face's stress over its strength, in warp or weft; NaN where the fabric has no strength, or there is none."""
    used = np.full(len(model.faces), np.nan)
    for membrane in model.membranes:
        if (strength := model.fabric(membrane.fabric).strength) is not None:
            used[membrane.faces] = (forces[membrane.faces, :2] / strength).max(axis=1).clip(min=0)
    return used


def wrinkled_and_slack(model: Model, forces: Floats) -> tuple[Mask, Mask]:
    """The faces that are in tension one way only, and those that are in none."""
    areas = sheet_of(model).face_areas
    greater, lesser = principal_stresses(forces)
    slack = (greater <= _SLACK * np.average(greater.clip(min=0), weights=areas)) & (areas > 0)
    return (lesser < _WRINKLED * greater) & ~slack & (areas > 0), slack


def with_fabric(result: Result, model: Model, on_the_way: bool = False) -> Result:
    """Add the figures, notes and table of the last state. `on_the_way` takes the largest stresses of all states."""
    forces = result.states[-1].membrane_forces
    if forces is None:
        return result
    areas = sheet_of(model).face_areas
    earlier = [state.membrane_forces for state in result.states[:-1] if state.membrane_forces is not None]
    worst = np.max([np.abs(forces), *map(np.abs, earlier)], axis=0) if on_the_way else forces
    warp = largest(worst[:, 0].clip(min=0))
    weft = largest(worst[:, 1].clip(min=0))
    shear = largest(worst[:, 2])
    wrinkled, slack = wrinkled_and_slack(model, forces)
    weight = sum(model.fabric(membrane.fabric).weight * areas[membrane.faces].sum() for membrane in model.membranes)
    summary = {
        **result.summary,
        "largest_warp": warp,
        "largest_weft": weft,
        "largest_shear": shear,
        "fabric_area": float(areas.sum()),
        "fabric_mass": float(weight / GRAVITY),
        "wrinkled_area": float(areas[wrinkled].sum()),
        "slack_area": float(areas[slack].sum()),
    }
    lines = [
        f"Fabric: {wording.figure(areas.sum())} m²",
        f"Largest stress: warp {wording.force(warp)}/m, weft {wording.force(weft)}/m, shear {wording.force(shear)}/m",
    ]
    notes = _lost_tension(model, "wrinkled", wrinkled, areas) + _lost_tension(model, "slack", slack, areas)
    notes += _of_the_model(model)
    if result.analysis in ("linear", "buckle"):
        notes += _beyond_linear(model, result.states[-1].positions, forces)
    figures, pond_notes = _ponds(model, result.states[-1].positions, bool(summary.get("ponds_filled")))
    summary |= figures
    notes += pond_notes
    used = fabric_utilisation(model, worst)
    if not np.isnan(used).all():
        summary["fabric_utilisation"] = most = float(np.nanmax(used))
        lines.append(f"Fabric utilisation: {most:.0%} of its strength, with no safety factor")
        if most > summary.get("largest_utilisation", -1):
            summary |= {"largest_utilisation": most, "governs": "fabric"}
        if len(torn := np.flatnonzero(used > 1)):
            text = f"{wording.figure(areas[torn].sum())} m² of fabric is stressed beyond its strength."
            notes.insert(0, note("torn", f"{text} Use a stronger one, or curve it more.", nodes_of_faces(model, torn)))
    states = np.select([slack, wrinkled], ["slack", "wrinkled"], "taut")
    table = Table(_COLUMNS, LateRows(lambda: _columns(model, forces, states)))
    return replace(
        result,
        summary=summary,
        report=(*result.report, *lines),
        notes=(*result.notes, *notes),
        tables={**result.tables, "fabric": table},
    )


def _lost_tension(model: Model, state: str, faces: Mask, areas: Scalars) -> list[Note]:
    if not faces.any():
        return []
    area = areas[faces].sum()
    text = (
        f"{wording.figure(area)} m² of fabric is {state}, which is {wording.figure(100 * area / areas.sum())}% of it. "
        "To keep it taut, raise the prestress or curve it more."
    )
    return [note("slack_fabric" if state == "slack" else state, text, nodes_of_faces(model, np.flatnonzero(faces)))]


def _of_the_model(model: Model) -> list[Note]:
    """What was guessed, and what the prestress cannot be held by."""
    triangles = sheet_of(model).triangles
    is_prestressed = np.bincount(triangles.face, triangles.prestress.min(axis=1), len(model.faces)) > 0
    notes = free_edges(Sides(model), is_prestressed)
    for membrane in model.membranes:
        compliance = model.fabric(membrane.fabric).compliance
        is_isotropic = np.allclose(
            [compliance[1, 1], compliance[2, 2] / 2 + compliance[0, 1]], compliance[0, 0], 0.01, 0
        )
        is_even = membrane.prestress is None or np.array_equal(*membrane.prestress.T)
        if membrane.warp is None and not (is_isotropic and is_even):
            return [*notes, note("warp_guessed", "The fabric's warp is not given, so it is taken to run along X.")]
    return notes


def _beyond_linear(model: Model, positions: Vectors, forces: Floats) -> list[Note]:
    """Linear theory lets fabric push, and leaves out the stretch that comes of its turning."""
    sheet = sheet_of(model)
    greater, lesser = principal_stresses(forces)
    turns = norms(sheet.gradients @ (positions - model.nodes)[sheet.corners]).max(axis=1)
    stiffnesses = np.array([fabric.stiffness.max() for fabric in sheet.triangles.fabrics])[sheet.triangles.membrane]
    left_out = np.average(stiffnesses * turns**2 / 2, weights=sheet.areas)
    if len(pushed := np.flatnonzero(lesser < -_WRINKLED * largest(greater))):
        text = (
            "The fabric would wrinkle, which this analysis does not allow for, so its forces are not safe. Use Deform."
        )
        return [note("fabric_pushed", text, nodes_of_faces(model, pushed))]
    if left_out > _LEFT_OUT * np.average(greater.clip(min=0), weights=sheet.face_areas):
        return [note("large", "The fabric moves too far for this analysis, which assumes small movements. Use Deform.")]
    return []


def _ponds(model: Model, positions: Vectors, are_filled: bool) -> tuple[dict[str, float], list[Note]]:
    ponds = Ponds(model)
    depths = ponds.depths(positions)
    means, plan = ponds.by_face(positions, depths)
    figures = {
        "pond_area": float(plan @ (means > 0)),
        "pond_volume": float(plan @ means),
        "pond_depth": largest(depths),
    }
    text = (
        f"Water ponds on {wording.figure(figures['pond_area'])} m² of the fabric: "
        f"{wording.figure(figures['pond_volume'])} m³, up to {wording.length(figures['pond_depth'])} deep. "
        + ("Its weight is in these forces." if are_filled else "Its weight comes on top: Fill Ponds in Deform adds it.")
        + " To drain it, steepen the fabric or raise the prestress."
    )
    return figures, [note("ponding", text, np.flatnonzero(depths))] if depths.any() else []


def _columns(model: Model, forces: Floats, states: Floats) -> list[Floats]:
    faces = model.fabric_faces
    names = [membrane.fabric for membrane in model.membranes]
    fabrics = np.repeat(np.array(names, object), [len(membrane.faces) for membrane in model.membranes])
    used = with_none(fabric_utilisation(model, forces)[faces])
    return [faces, fabrics, sheet_of(model).face_areas[faces], *forces[faces].T, used, states[faces]]
