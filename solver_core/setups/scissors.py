"""Scissors: continuous bars on pivots, on feet that slide, with a jack across each row."""

import numpy as np

from ..arrays import Indices, norms
from ..errors import InputError, counted
from ..model import Model
from ..model.geometry import UP, Plane, span_of
from ..model.graphs import components
from ..model.lookup import edge_numbers
from . import outline
from .proposal import Drawing, Proposal
from .sizes import tube
from .units import Units, range_of, units_of

_WORTH_OPENING = 0.7  # of the drawn depth
_TRUE = 0.01  # how far a unit may be from upright or from even, and still count as that


def _units(model: Model) -> Units:
    units = units_of(model)
    is_surface = bool(model.faces) and np.isin(units.hubs, units.pivots).any()
    if not len(units.pivots) or is_surface:
        raise InputError("No two bars cross here. Draw each pair of scissor bars as an X.", "no_scissors")
    ties = edge_numbers(model, units.hubs.transpose(0, 2, 1)[:, [[0, 1], [1, 0]], [[0, 1]]].reshape(-1, 2))
    if (ties >= 0).any():
        text = "These edges tie the ends of an X together, so that it cannot open. Delete them."
        raise InputError(text, "tied_scissors", edges=np.unique(ties[ties >= 0]))
    return units


def _missing_jacks(model: Model, units: Units) -> Indices:
    """The pairs of nodes that need an edge between them for a jack: the middle station of each row that has none."""
    is_joined = edge_numbers(model, units.stations) >= 0
    rows = units.rows
    bare = rows[:0] if model.drivers else np.setdiff1d(rows, rows[is_joined])
    return units.stations[[_middle(model, units, np.flatnonzero(rows == row)) for row in bare]].reshape(-1, 2)


def _middle(model: Model, units: Units, stations: Indices) -> int:
    places = model.nodes[units.stations[stations]].mean(axis=1)
    return int(stations[norms(places[:, None] - places).max(axis=1).argmin()])


def scissors(drawing: Drawing, motion: str = "auto", share: float = 1.0, load: float = 0.0) -> Proposal:
    """The jacks go a `share` of the way that the bars allow. `load` hangs on each upper hub, in N."""
    units = _units(drawing.model)
    jacks = _missing_jacks(drawing.model, units)
    drawing = drawing.with_edges(jacks)
    model = drawing.model
    proposal = Proposal(drawing, "deploy", pieces=units.pieces(model))
    if len(jacks):
        proposal.lines.append(f"Added {counted(len(jacks), 'jack')}")
    posts = edge_numbers(model, units.stations)
    is_bar = np.isin(np.arange(len(model.edges)), units.arms)
    is_post = np.isin(np.arange(len(model.edges)), posts)
    bar = float(np.median(model.lengths[units.arms].sum(axis=2)))
    diameter = max(bar / 30, span_of(model.nodes) / 200)
    proposal.give_type("Scissor bar", "beam", tube(diameter, "aluminium"), is_bar, joint="pivot")
    proposal.give_type("Jack", "bar", tube(0.8 * diameter), is_post)
    proposal.give_type("Purlin", "bar", tube(0.6 * diameter, "aluminium"), ~is_bar & ~is_post)
    if not model.drivers:
        _drive(proposal, units, posts, motion, share)
    if not drawing.is_supported:
        _support(proposal, units)
    if load and not drawing.is_loaded:
        upper = units.stations[np.arange(len(units.stations)), model.nodes[units.stations, 2].argmax(axis=1)]
        proposal.add("loads", nodes=np.unique(upper), force=[0.0, 0.0, -load], case="cladding")
    return proposal


def _drive(proposal: Proposal, units: Units, posts: Indices, motion: str, share: float) -> None:
    """Every edge across a station is a jack. Arches that are drawn open, and curved grids, are folded."""
    model = proposal.drawing.model
    rows = units.rows
    lengths = np.zeros(len(posts))
    for row in np.unique(rows[posts >= 0]):
        jacks = np.flatnonzero((rows == row) & (posts >= 0))
        reach = range_of(model, units, int(jacks[0]))
        if motion == "auto":
            opened = reach.opening[jacks[0]]
            is_curved_grid = units.units_at.max() > 2 and not _stays_level(model, units)
            motion = "open" if opened[-1] < _WORTH_OPENING * opened[0] and not is_curved_grid else "fold"
        depths = reach.opening if motion == "open" else reach.folding
        if depths.shape[1] < 2:
            hubs = units.stations[jacks].ravel()
            other = "Fold" if motion == "open" else "Open"
            raise InputError(f"As drawn, these scissors {motion} no further. Choose {other}.", nodes=hubs)
        lengths[jacks] = depths[jacks, max(round(share * (depths.shape[1] - 1)), 1)]
    lengths = np.array([float(f"{length:.4g}") for length in lengths])
    for length in np.unique(lengths[lengths > 0]):
        proposal.add("drivers", edges=posts[lengths == length], length=float(length))
    proposal.chosen["motion"] = motion
    proposal.lines.append("It will open" if motion == "open" else "It will fold")


def _stays_level(model: Model, units: Units) -> bool:
    """Whether hubs on one level stay so: they do between upright stations, with the pivots at mid-bar."""
    hubs = model.nodes[units.hubs]
    depths = hubs[:, :, 1] - hubs[:, :, 0]
    off_centre = norms(hubs.mean(axis=1) - model.nodes[units.pivots, None])
    return bool(max(norms(depths[..., :2]).max(), off_centre.max()) < _TRUE * norms(depths).min())


def _support(proposal: Proposal, units: Units) -> None:
    """Pin one foot of each part, guide another towards it, and let the rest slide."""
    model = proposal.drawing.model
    parts = components(model.edges, len(model.nodes))
    hubs = np.unique(units.stations)
    selected = proposal.drawing.selected
    use_selection = len(selected) > 0 and np.isin(selected, hubs).all() and len(selected) <= len(hubs) / 2
    is_plane = np.ptp(Plane.through(model.nodes).heights(model.nodes)) < _TRUE * model.lengths.min()
    pins = []
    sliding = []
    for part in np.unique(parts[hubs]):
        feet = _feet(model, units, parts[units.stations[:, 0]] == part)
        own = selected[parts[selected] == part] if use_selection else selected[:0]
        if len(own) > 1 and np.ptp(model.nodes[own, 2]) < _TRUE * model.size and len(np.intersect1d(own, feet)) > 1:
            feet = own
        places = model.nodes[feet]
        along = Plane.through(places).axes[0]
        first = int((places @ (along * np.sign(along[np.abs(along).argmax()]))).argmin())
        pin = int(own[0]) if len(own) == 1 and own[0] in feet else int(feet[first])
        pins.append(pin)
        sliding += [foot for foot in feet.tolist() if foot != pin]
        if not is_plane or np.ptp(model.nodes[:, 2]) < _TRUE * model.size:
            _guide(proposal, units, pin, feet)
    proposal.pin(np.array(pins), "one foot" if len(pins) == 1 else "one foot of each part")
    proposal.hold_along(np.array(sliding, int), UP)


def _feet(model: Model, units: Units, own: Indices) -> Indices:
    """Of some stations' hubs, all on the ground if they stay there; else the lower ones at the ends or corners."""
    stations = units.stations[own]
    grounded = outline.lowest(model, np.unique(stations))
    is_lying = len(grounded) == len(np.unique(stations))
    if is_lying or (len(grounded) > 1 and _stays_level(model, units)):
        return grounded
    ends = stations[units.units_at[own] == units.units_at[own].min()]
    places = model.nodes[ends]
    extent = np.ptp(places.mean(axis=1), axis=0)
    if extent[2] > norms(extent[:2]):  # A tower stands on both hubs of its lowest station.
        return ends[places[:, :, 2].mean(axis=1).argmin()]
    # Where an arch meets the ground square, its inner hub is the one that stays down as it folds.
    outward = norms((places - places.mean(axis=(0, 1)))[..., :2])
    return np.unique(ends[np.arange(len(ends)), (places[..., 2] + 0.3 * outward).argmin(axis=1)])


def _guide(proposal: Proposal, units: Units, pin: int, feet: Indices) -> None:
    """Let the far foot of the pin's own row slide only towards the pin, so that the whole cannot spin."""
    nodes = proposal.drawing.model.nodes
    unit = int((units.hubs == pin).any(axis=(1, 2)).argmax())
    heading = np.diff(nodes[units.hubs[unit]].mean(axis=1), axis=0)[0] * [1, 1, 0]
    arms = (nodes[feet] - nodes[pin]) * [1, 1, 0]
    reach = np.abs(arms @ heading) - 10 * norms(np.cross(arms, heading))
    reach[feet == pin] = -np.inf
    across = np.cross(UP, arms[reach.argmax()])
    if across.any():
        proposal.hold_along(feet[[reach.argmax()]], across)
