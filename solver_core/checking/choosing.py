"""The lightest sections that would pass, if the forces and the buckling lengths stayed as they are."""

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars
from ..design.codes.checks import checked
from ..design.codes.demands import Demands, joined
from ..design.codes.ratings import Ratings
from ..model.graphs import components
from .assessment import Assessment
from .catalogue import Offer

_ROUNDS = 4
_AT_ONCE = 40_000  # pairs of a member and a section
_FAILS = 1e5  # times its utilisation: the cost of a section that does not pass, in N/m


class Chooser:
    """Tables have a row for each group of edges, and a column for each section on offer."""

    def __init__(self, offer: Offer, found: Assessment) -> None:
        self._offer = offer
        self._found = found
        self._edges = np.flatnonzero(offer.pool >= 0)
        self._weights = offer.ratings.weight
        # No section of its own mends a member's joints, or the movement of the whole.
        self._demands = [
            entry.demands._replace(
                joints=0 * entry.demands.joints,
                drift=0 * entry.demands.drift,
                is_unbent=np.zeros_like(entry.demands.is_unbent),
            )
            for entry in found.entries
        ]

    def tables(self, groups: Indices, floors: Scalars) -> tuple[Floats, list[Floats], Scalars]:
        """Each group's utilisation with each section; its part in each limit on softness; and its length.

        Every section is tried on the few states and members that govern. More of those are sought with the lightest
        that passes. Sections that weigh less than an edge's `floors` do not count.
        """
        count = groups.max() + 1
        used = np.where(self._offered(groups, floors), 0.0, np.inf)
        ranks = np.array([entry.checked.ranks for entry in self._found.entries])
        tried = np.zeros(ranks.shape, bool)
        for _ in range(_ROUNDS):
            entries, edges = self._governing(groups, ranks)
            is_new = ~tried[entries, edges]
            if not is_new.any():
                break
            tried[entries, edges] = True
            self._try(used, groups, entries[is_new], edges[is_new])
            sections = self._offer.ratings.of(lightest(used, self._weights)[groups[self._edges]])
            ranks = np.zeros(ranks.shape)
            for row, demands in zip(ranks, self._demands, strict=True):
                own = demands if len(self._edges) == len(row) else demands.of(self._edges)
                row[self._edges] = checked(own, sections, self._found.rules).ranks
            if (ranks <= 1).all():
                break
        lengths = np.bincount(groups[self._edges], self._offer.model.lengths[self._edges], count)
        return used, self._softness_tables(groups), lengths

    def grouped(self, most: int) -> Indices:
        """The edges in at most so many groups, each of which will have one section. A span stays whole."""
        offer = self._offer
        spans = [buckling.along.spans.of_edge for buckling in self._found.entries[-1].loaded.judge.bucklings]
        count = len(offer.pool)
        whole = (
            components(np.column_stack([spans[0], count + spans[1]]), 2 * count)[spans[0]]
            if spans
            else np.arange(count)
        )
        members = np.full(count, -1)
        members[self._edges] = np.unique(
            (whole * np.int64(len(offer.pools)) + offer.pool)[self._edges], return_inverse=True
        )[1]
        used = np.where(self._offered(members, np.zeros(count)), 0.0, np.inf)
        ranks = np.array([entry.checked.ranks for entry in self._found.entries])
        self._try(used, members, *self._governing(members, ranks))
        lengths = np.bincount(members[self._edges], offer.model.lengths[self._edges])
        costs = lengths[:, None] * np.where(used <= 1, self._weights, _FAILS * used.clip(max=_FAILS))
        costs[np.isinf(used)] = _FAILS**3
        chosen = _cheapest_columns(costs, most)
        groups = np.unique(costs[:, chosen].argmin(axis=1), return_inverse=True)[1]
        return np.where(members >= 0, groups[members], -1)

    def _offered(self, groups: Indices, floors: Scalars) -> Mask:
        offer = self._offer
        pool = np.zeros(groups.max() + 1, np.int64)
        pool[groups[self._edges]] = offer.pool[self._edges]
        least = np.zeros(len(pool))
        np.maximum.at(least, groups[self._edges], floors[self._edges])
        heaviest = np.array([self._weights[own[-1]] for own in offer.pools])
        of_section = np.repeat(np.arange(len(offer.pools)), list(map(len, offer.pools)))
        return (of_section == pool[:, None]) & (self._weights >= np.minimum(least, heaviest[pool])[:, None])

    def _governing(self, groups: Indices, ranks: Floats) -> tuple[Indices, Indices]:
        """The entry and the edge that rank highest in each group, and for a few groups, in each entry."""
        own = groups[self._edges]
        if (own.max() + 1) * len(ranks) > 200:
            edges = self._edges[_tops(own, ranks[:, self._edges].max(axis=0))]
            return ranks[:, edges].argmax(axis=0), edges
        edges = np.array([self._edges[_tops(own, row[self._edges])] for row in ranks])
        return np.repeat(np.arange(len(ranks)), edges.shape[1]), edges.ravel()

    def _try(self, used: Floats, groups: Indices, entries: Indices, edges: Indices) -> None:
        order = np.argsort(entries, kind="stable")
        entries, edges = entries[order], edges[order]
        demands: Demands = joined([self._demands[entry].of(edges[entries == entry]) for entry in np.unique(entries)])
        rows, sections = np.nonzero(np.isfinite(used[groups[edges]]))
        for first in range(0, len(rows), _AT_ONCE):
            own = slice(first, first + _AT_ONCE)
            ranks = checked(demands.of(rows[own]), self._offer.ratings.of(sections[own]), self._found.rules).ranks
            np.maximum.at(used, (groups[edges[rows[own]]], sections[own]), ranks)

    def _softness_tables(self, groups: Indices) -> list[Floats]:
        """Flexibility goes as 1 / EA, 1 / GJ and 1 / EI. What lies in other parts is shared out among the groups."""
        present, offered = (_rigidities(ratings) for ratings in (self._found.ratings, self._offer.ratings))
        tables = []
        for ratio, shares in self._found.softnesses.values():
            own = np.array([np.bincount(groups[self._edges], row[self._edges]) for row in shares * present])
            rest = 1 - shares[:, self._edges].sum()
            if ratio * rest < 1:
                tables.append(ratio * (own.T @ (1 / offered) + rest / own.shape[1]))
        return tables


def lightest(used: Floats, weights: Scalars) -> Indices:
    """In each row, the first section that passes, or else the one that comes nearest."""
    return np.where(used <= 1, weights, _FAILS * used).argmin(axis=1)


def stiff_enough(used: Floats, softnesses: list[Floats], masses: Floats) -> Indices:
    """From the lightest that pass, enlarge what stiffens most for its mass, and then trim what can be spared."""
    choices = lightest(used, masses / masses.sum(axis=1, keepdims=True))
    rows = np.arange(len(choices))
    allowed = used <= 1
    for table in softnesses:
        for _ in range(20 * len(choices)):
            if (excess := table[rows, choices].sum() - 1) <= 0:
                break
            gains = (table[rows, choices, None] - table).clip(max=excess)
            worth = allowed * gains / np.maximum(masses - masses[rows, choices, None], 1e-9)
            if worth.max() <= 0:
                break
            row, column = np.unravel_index(worth.argmax(), worth.shape)
            choices[row] = column
    if not softnesses:
        return choices
    for row in np.argsort(-masses[rows, choices]):
        fits = allowed[row] & (margins(softnesses, choices)[row] <= 1) if len(rows) <= 200 else np.zeros(0, bool)
        if fits.any():
            choices[row] = np.where(fits, masses[row], np.inf).argmin()
    return choices


def margins(softnesses: list[Floats], choices: Indices) -> Floats:
    """The worst ratio of softness, if one group alone took another section."""
    rows = np.arange(len(choices))
    return np.max([table + table[rows, choices].sum() - table[rows, choices, None] for table in softnesses], axis=0)


def _rigidities(ratings: Ratings) -> Floats:
    return np.nan_to_num(ratings.E * np.array([ratings.area, ratings.J, ratings.Iy, ratings.Iz]))


def _tops(groups: Indices, values: Scalars) -> Indices:
    """The place of each group's largest value."""
    order = np.lexsort((-values, groups))
    return order[np.flatnonzero(np.diff(groups[order], prepend=-1))]


def _cheapest_columns(costs: Floats, most: int) -> list[int]:
    """So many columns that the sum of the rows' least costs is small: added one by one, and then each exchanged."""

    def best_beside(others: list[int]) -> int:
        return int(np.minimum(costs, costs[:, others].min(axis=1, initial=np.inf)[:, None]).sum(axis=0).argmin())

    chosen: list[int] = []
    for _ in range(min(most, costs.shape[1])):
        chosen.append(best_beside(chosen))
    for _ in range(2 * len(chosen)):
        chosen = [*chosen[1:], best_beside(chosen[1:])]
    return chosen
