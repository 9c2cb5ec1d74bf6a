"""Sums and integrals along spans."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Scalars
from .spans import Spans
from .stations import Stations


class Along:
    """Stations as places along their spans. An edge without stations has one value for its whole length."""

    def __init__(self, spans: Spans, stations: Stations, is_beam: Mask) -> None:
        self.spans = spans
        self.stations = stations
        self.count = len(spans.ends)
        self.span = spans.of_edge[stations.edge]  # of each station
        start, end = spans.bounds[stations.edge].T
        self.places = start + (end - start) * stations.place
        self.weights = stations.weights * np.abs(end - start)
        self.is_beam = np.bincount(spans.of_edge[stations.edges], is_beam[stations.edges], self.count) > 0
        self._plain = np.setdiff1d(np.arange(len(is_beam)), stations.edges)

    def lengths(self, by_edge: Scalars) -> Scalars:
        """Of each span."""
        return np.bincount(self.spans.of_edge, by_edge)

    def sum(self, by_station: Scalars) -> Scalars:
        """Over each span."""
        return np.bincount(self.span, by_station, self.count).astype(float)

    def weighted_by(self, shape: Scalars) -> Scalars:
        """Weights that follow a shape, and add up to 1 along each span."""
        return self.weights * shape / self.sum(self.weights * shape)[self.span]

    def mean(self, weights: Scalars, by_station: Scalars, by_edge: Scalars) -> Scalars:
        """Along each span."""
        means = self.sum(weights * by_station)
        means[self.spans.of_edge[self._plain]] = by_edge[self._plain]
        return means

    def most(self, by_edge: Scalars) -> Scalars:
        """In each span."""
        order, firsts = self._edges_by_span
        return np.maximum.reduceat(by_edge[order], firsts)

    def most_at_stations(self, by_station: Scalars) -> Scalars:
        """In each span, and 0 in one without stations."""
        by_edge = np.zeros(len(self.spans.of_edge))
        by_edge[self.stations.edges] = self.stations.largest(by_station)
        return self.most(by_edge)

    def stations_of(self, spans: Indices) -> Indices:
        """The stations on some spans."""
        return np.flatnonzero(np.isin(self.span, spans))

    def integrals(self, spans: Indices, stations: Indices, values: Scalars, shapes: Floats) -> Floats:
        """∫ value × shapeᵢ × shapeⱼ along each of some spans, given in order. `shapes` are at their `stations`."""
        terms = shapes.shape[1]
        weighted = (self.weights * values)[stations, None] * shapes
        rows = terms * np.searchsorted(spans, self.span[stations])[:, None] + np.arange(terms)
        entries = weighted.ravel(), rows.ravel(), np.arange(0, rows.size + 1, terms)
        return (sparse.csc_matrix(entries, (len(spans) * terms, len(stations))) @ shapes).reshape(-1, terms, terms)

    @cached_property
    def _edges_by_span(self) -> tuple[Indices, Indices]:
        order = np.argsort(self.spans.of_edge, kind="stable")
        return order, np.searchsorted(self.spans.of_edge[order], np.arange(self.count))
