"""The sectors of a dome whose marks say which members form its cap and its links."""

import numpy as np

from ..errors import InputError
from ..model import Model
from ..model.graphs import components
from ..model.topology import grouped
from .sectors import CAP, GROUND, LEFT_OUT, Sectors


def stated_sectors(model: Model) -> Sectors:
    """A hinge is where two parts share nodes. Members in no part are left out until the lift is done."""
    marks = model.pantadome
    assert marks
    pinned = model.fixed.all(axis=1)
    part = np.where(pinned[model.edges].all(axis=1), GROUND, LEFT_OUT)
    part[marks.cap] = CAP
    cap = np.unique(model.edges[marks.cap])
    linked = np.append(marks.upper_links, marks.lower_links)
    labels = components(model.edges[linked], len(model.nodes))[model.edges[linked, 0]]
    hinges = []
    for number, own in enumerate(grouped(labels)):
        is_lower = own >= len(marks.upper_links)
        part[linked[own]] = 2 * number + is_lower
        upper, lower = (np.unique(model.edges[linked[own[side]]]) for side in (~is_lower, is_lower))
        lines = [np.intersect1d(cap, upper), np.intersect1d(upper, lower), lower[pinned[lower]]]
        if min(map(len, lines)) < 2:
            text = (
                "A sector needs two nodes or more on each hinge: with the cap, between its links, and on pins. "
                "Make the Pantadome again from the changed dome."
            )
            raise InputError(text, "hinge_lines", (), linked[own])
        along = model.nodes[lines[2][-1]] - model.nodes[lines[2][0]]
        top, knee, base = (line[np.argsort(model.nodes[line] @ along)] for line in lines)
        hinges.append((top, knee, base))
    if len(hinges) < 3:
        raise InputError("A Pantadome needs three or more separate sectors. Make it again.", "hinge_lines", (), linked)
    axes = np.array([model.nodes[base[-1]] - model.nodes[base[0]] for _, _, base in hinges])
    normal = np.linalg.eigh(axes.T @ axes)[1][:, 0]
    return Sectors(normal * (np.sign(normal[2]) or 1.0), model.nodes[pinned].mean(axis=0), hinges, part)
