"""Which types, lengths and pieces the edges have after an edit."""

from collections.abc import Iterator, Sequence

import bpy
import numpy as np

from solver_core import Note
from solver_core.host import Indices, Mask, counted, note, runs, unit

from .. import member_types
from ..attributes import MEMBER, OWN, gather
from .descent import Cause, Descent
from .lineage import Pairs, Wire

_STRAIGHT_ON = np.cos(np.radians(30))


def follow(descents: Sequence[Descent]) -> Iterator[Note]:
    """Edges that grew out of the mesh are like those beside them. Those that were drawn have the default type."""
    mesh = descents[0].mesh
    wire = descents[0].lineage.new
    is_old = np.any([descent.lineage.parent >= 0 for descent in descents], axis=0)
    has_grown = np.full(len(wire.edges), descents[0].cause is Cause.MODIFIER)
    for descent in descents:
        _share_sag(descent)
        yield from _merge_doubled(descent, is_old)
        is_old[descent.lineage.doubled.new] = True
        is_heir = np.isin(wire.edges, descent.lineage.heirs.new)
        has_grown |= descent.lineage.traced[wire.edges].all(axis=1) & ~is_heir.all(axis=1)
    _part_pieces(descents)

    is_new = ~is_old & (MEMBER.read(mesh) == 0)
    models = _models(mesh, wire, is_old, is_new & has_grown, descents[0].faces_at)
    _make_like(mesh, wire, models)
    types = MEMBER.read(mesh)
    if len(models.new) and len(np.unique(types[is_old])) > 1:
        uids, counts = np.unique(types[models.new], return_counts=True)
        listing = ", ".join(f"{n:,} '{member_types.name_of(mesh, uid)}'" for uid, n in zip(uids, counts, strict=True))
        yield note("new_edges", f"New edges took the types of those beside them: {listing}.", edges=models.new)
    drawn = np.setdiff1d(np.flatnonzero(is_new), models.new)
    if len(drawn) and (types.any() or not member_types.has_plain_default(mesh)):
        text = f"{counted(len(drawn), 'new edge')} got the type '{member_types.name_of(mesh, 0)}'."
        yield note("new_edges", f"{text} Assign another if that was not meant.", edges=drawn)


def _share_sag(descent: Descent) -> None:
    """A parabola's slack goes with (sag / span)², so parts with their share of the sag are as long as the whole."""
    sag = OWN["sag"]
    if sag.exists(descent.mesh):
        children = descent.lineage.children
        shares = np.abs(np.diff(descent.lineage.span[children.new]))[:, 0]
        sag.write(descent.mesh, sag.read(descent.mesh)[children.new] * shares, children.new)


def _merge_doubled(descent: Descent, is_old: Mask) -> Iterator[Note]:
    """Of two edges that became one, a type that was given wins over the default."""
    mesh = descent.mesh
    doubled = descent.lineage.doubled
    lost = descent.old_values(MEMBER)[doubled.old]
    kept = np.where(is_old, MEMBER.read(mesh), 0)[doubled.new]
    has_given_type = np.isin(doubled.new, doubled.new[lost != 0])
    winners = doubled.where((kept == 0) & ((lost != 0) | ~(is_old[doubled.new] | has_given_type)))
    for attribute in (MEMBER, *OWN.values()):
        if len(winners.new) and attribute.exists(mesh):
            attribute.write(mesh, descent.old_values(attribute)[winners.old], winners.new)
    differ = is_old[doubled.new] & (kept != lost)
    for first, second in np.unique(np.column_stack([kept, lost])[differ], axis=0).tolist():
        edges = doubled.new[differ & (kept == first) & (lost == second)]
        winner, loser = (member_types.name_of(mesh, uid) for uid in ((first, second) if first else (second, first)))
        text = f"{counted(len(edges), 'edge')} of '{loser}' lay on '{winner}' and became one with it, as '{winner}'."
        yield note("new_edges", text, edges=edges)


def _part_pieces(descents: Sequence[Descent]) -> None:
    """Number the continuous bars of copies and joined meshes apart, but for copies that go straight on at a seam."""
    from solver_core.host import components  # SciPy is slow to import.

    mesh = descents[0].mesh
    pieces = OWN["piece"].read(mesh)
    sources = np.zeros((len(pieces), 2), np.int64)
    for number, descent in enumerate(descents):
        edges = descent.lineage.children.new
        sources[edges, 0] = number
        sources[edges, 1] = descent.lineage.copy[edges]
    wire = descents[0].lineage.new
    edges = np.flatnonzero((pieces > 0) & wire.chords.any(axis=1))
    if not sources[edges].any():
        return
    bars = np.unique(np.column_stack([sources, pieces])[edges], axis=0, return_inverse=True)[1].ravel()
    entered, run = runs(wire.points, wire.edges[edges])
    ways = unit(wire.chords[edges[entered // 2]]) * (1 - 2 * (entered % 2))[:, None]
    neighbours = np.column_stack([entered[:-1], entered[1:]]) // 2
    is_straight = (np.diff(run) == 0) & ((ways[:-1] * ways[1:]).sum(axis=1) > _STRAIGHT_ON)
    is_same = np.diff(pieces[edges[neighbours]])[:, 0] == 0
    is_same &= np.diff(sources[edges[neighbours], 0])[:, 0] == 0
    OWN["piece"].write(mesh, 1 + components(bars[neighbours[is_straight & is_same]], len(edges))[bars], edges)


def _models(mesh: bpy.types.Mesh, wire: Wire, is_old: Mask, wanting: Mask, faces_at: Indices) -> Pairs:
    """For each new edge an old one to be like: the one across its quads, or else one that it meets.

    An edge inside the sheet is preferred to one on its rim, and then the commoner type.
    """
    from solver_core.host import components  # SciPy is slow to import.

    count = len(wire.edges)
    _, type_of = np.unique(MEMBER.read(mesh), return_inverse=True)
    commonness = np.bincount(type_of, is_old)[type_of].astype(np.int64)
    by_merit = np.lexsort([commonness, faces_at != 1])
    merit = np.where(is_old, np.argsort(by_merit), -1)

    opposite = _opposite_edges(mesh)
    ring = components(opposite[wanting[opposite].all(axis=1)], count)
    best_in_ring = np.full(count, -1)
    for own, other in (opposite.T, opposite.T[::-1]):
        np.maximum.at(best_in_ring, ring[own], merit[other])
    merit[wanting] = best_in_ring[ring[wanting]]

    while (waiting := np.flatnonzero(wanting & (merit < 0))).size:
        best_at_vertex = np.full(len(wire.points), -1)
        np.maximum.at(best_at_vertex, wire.edges.ravel(), np.repeat(merit, 2))
        merit[waiting] = best_at_vertex[wire.edges[waiting]].max(axis=1)
        if (merit[waiting] < 0).all():
            break
    edges = np.flatnonzero(wanting & (merit >= 0))
    return Pairs(edges, by_merit[merit[edges]])


def _opposite_edges(mesh: bpy.types.Mesh) -> Indices:
    starts = gather(mesh.polygons, "loop_start", np.int32)[gather(mesh.polygons, "loop_total", np.int32) == 4]
    return gather(mesh.loops, "edge_index", np.int32)[starts[:, None] + [0, 2, 1, 3]].reshape(-1, 2)


def _make_like(mesh: bpy.types.Mesh, wire: Wire, models: Pairs) -> None:
    """New edges take their models' types and values. Beside continuous bars, they form continuous bars of their own."""
    for attribute in (MEMBER, *OWN.values()):
        if attribute.exists(mesh):
            attribute.write(mesh, attribute.read(mesh)[models.old], models.new)
    pieces = OWN["piece"].read(mesh)
    edges = models.new[(pieces[models.new] > 0) & wire.chords[models.new].any(axis=1)]
    if len(edges):
        entered, run = runs(wire.points, wire.edges[edges])
        OWN["piece"].write(mesh, pieces.max() + 1 + run, edges[entered // 2])
