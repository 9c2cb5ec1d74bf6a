"""Linear buckling of a model, with its members divided as finely as the modes need.

Cables make the forces only piecewise linear in the load, so the eigenproblem is posed with the cables as they are
when the structure first buckles.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Scalars, largest
from ..model import Model
from ..progress import Progress, Steps
from ..structure.divisions import refined, wanted_divisions
from ..structure.structure import Structure
from . import statics
from .prestress import prestressed
from .tightening import Modes, Pencil, lowest_modes

_CLOSE = 1e-3  # how closely the factor is found at which cables go slack or come taut
_TIGHT = 1e-3  # A cable that is drawn slacker than this share of its length does not stop a mode.
_TRIALS = 40


@dataclass(frozen=True, eq=False)
class Buckling:
    """Without `factors`, the prestress is unstable or the `response` to the given load shows a mechanism."""

    structure: Structure
    prestress: Scalars
    response: statics.Response | None = None
    factors: Scalars | None = None  # of the modes that the structure's own degrees of freedom show
    modes: Floats | None = None  # as columns
    complete: bool = True
    bar_factors: Scalars | None = None  # at which each edge buckles between its nodes unseen by those; or endless
    slackened: Indices | None = None  # the prestressed edges that are slack by the first factor

    def lowest(self, count: int) -> tuple[Scalars, Indices]:
        """The lowest factors of both kinds, and for each the bar that buckles, or -1 for the next of `modes`."""
        assert self.factors is not None and self.bar_factors is not None
        factors = np.append(self.factors, self.bar_factors)
        bars = np.append(np.full(len(self.factors), -1), np.arange(len(self.bar_factors)))
        order = np.argsort(factors, kind="stable")[:count]
        order = order[np.isfinite(factors[order])]
        return factors[order], bars[order]


@dataclass(frozen=True, eq=False)
class _Trial:
    """The eigenproblem whose forces, base + λ rate, are the true ones at one load factor."""

    load_factor: float
    response: statics.Response
    base: Scalars
    rate: Scalars
    most: float  # No factor means anything beyond the one that strains some member by several times its length.
    found: Modes
    bar_factors: Scalars

    @property
    def first(self) -> float:
        return float(min(self.found.factors.min(initial=np.inf), self.bar_factors.min(initial=np.inf)))


def buckling_of(
    model: Model, count: int, axial_only: bool = False, divisions: Indices | None = None, bars: bool = True
) -> Steps[Buckling]:
    """Solve (K + K_G(prestress) + λ K_G(load)) u = 0 for the lowest positive λ. Without `bars`, they stay straight."""
    trial = None
    while True:
        yield Progress(0.1, "Dividing the beams")
        structure, prestress = yield from prestressed(Structure(model, divisions=divisions, thin_walled=True))
        if (prestress < 0).any() and statics.is_unstable(structure, prestress):
            return Buckling(structure, prestress)
        response = yield from statics.under_load(structure, prestress)
        if response.moving.any() or _topples(structure, response):
            return Buckling(structure, prestress, response)
        trial = yield from _Search(structure, prestress, count, axial_only, bars).critical(response, trial)
        divisions = refined(structure, wanted_divisions(structure, _highest_forces(structure, trial, count)))
        if divisions is None:
            slackened = structure.edges_of(trial.response.slack & (prestress > 0))
            bar_factors = trial.bar_factors[: len(model.edges)]
            return Buckling(structure, prestress, response, *trial.found, bar_factors, slackened)
        # A coarse structure overrates its higher factors, so it is refined in stages.
        divisions = np.minimum(divisions, 4 * structure.skeleton.divisions)


def _topples(structure: Structure, response: statics.Response) -> bool:
    """A mechanism that the load leaves alone is held, or else tipped, by its forces."""
    if not response.space.dimension:
        return False
    strain = largest(response.forces / structure.stiffnesses / structure.lengths)
    return bool(strain) and statics.is_unstable(structure, response.forces * 1e-6 / strain)


def _highest_forces(structure: Structure, trial: _Trial, count: int) -> Scalars:
    """Those at the last factor that is asked for, which is below any at which so many members buckle between clamps."""
    factors = trial.found.factors
    clamped = [family.clamped_buckling_factors(trial.rate[own], count) for family, own in structure.each()]
    bound = np.sort(np.concatenate([*clamped, np.full(count, np.inf)]))[count - 1]
    highest = min(factors[-1] if len(factors) == count else np.inf, bound, trial.most)
    is_pushed = (trial.rate[: structure.link_count] < 0).any()
    if not len(factors) and not is_pushed and (structure.skeleton.divisions > 3).any():
        highest = 0.0
    return trial.base + highest * trial.rate


class _Search:
    """Finds the load factor that is the first factor of its own eigenproblem."""

    def __init__(self, structure: Structure, prestress: Scalars, count: int, axial_only: bool, bars: bool) -> None:
        self.structure = structure
        self.prestress = prestress
        self.count = count
        self.axial_only = axial_only
        self.euler_loads = structure.euler_loads if bars else np.full(len(prestress), np.inf)
        self.is_tight = structure.deformations(structure.drawn) > -_TIGHT * structure.lengths

    def critical(self, response: statics.Response, coarser: _Trial | None) -> Steps[_Trial]:
        """From the response to the given load, and what a coarser division gave."""
        structure = self.structure
        guess = float(coarser.found.factors[0]) if coarser and len(coarser.found.factors) else None
        trial = yield from self._trial(1.0, response, guess)
        if not structure.has_corners or not statics.initial_forces(structure).any():
            return trial  # The forces are in proportion to the load.
        stable = 0.0
        unstable = None
        for attempt in range(_TRIALS):
            if trial.first > trial.load_factor:
                stable = trial.load_factor
            else:
                unstable = trial
            ceiling = unstable.load_factor if unstable else np.inf
            if abs(trial.first - trial.load_factor) < _CLOSE * trial.load_factor or min(trial.first, ceiling) == np.inf:
                return trial
            if unstable and (ceiling < (1 + _CLOSE) * stable or ceiling < 1e-6):
                return _not_below(unstable, stable)
            factor = trial.first
            if unstable and (attempt % 2 or not max(stable, ceiling / 100) < factor < ceiling):
                factor = float(np.sqrt(stable * ceiling)) or ceiling / 10
            yield Progress(0.5, f"Following the cables, load factor {factor:.4g}")
            response = yield from statics.under_load(structure, self.prestress, factor)
            if factor == trial.first and _goes_on(trial, factor, response):
                return trial
            trial = yield from self._trial(factor, response, None)
        return replace(trial, found=trial.found._replace(complete=False))

    def _trial(self, factor: float, response: statics.Response, guess: float | None) -> Steps[_Trial]:
        structure = self.structure
        drawn = structure.drawn
        idle = structure.tension_only & (response.forces <= 1e-9 * largest(response.forces))
        moduli = structure.stiffnesses * response.shares * ~idle
        least = 1e-12 * largest(structure.stiffnesses) * bool(response.space.dimension or idle.any())
        floor = least * sparse.identity(structure.dof_count)
        base: Scalars = self.prestress * ~idle
        stiffness = structure.stiffness(drawn, moduli, base) + floor
        if (base != self.prestress).any() and structure.factoriser.positive(stiffness) is None:
            base = 0 * base  # Without the cables that have gone slack, the prestress alone would not stand.
            stiffness = structure.stiffness(drawn, moduli, base) + floor
        rate: Scalars = (response.forces - base) / factor * (structure.is_elongation | (not self.axial_only))
        rate[np.abs(rate) * factor < 1e-10 * largest(response.forces)] = 0.0
        if structure.wrinkles:  # Fabric does not buckle: it keeps what tension it has left at this factor.
            growing = structure.tensile(rate)
            base = structure.tensile(base + factor * (rate - growing))
            rate = growing
            stiffness = structure.stiffness(drawn, moduli, base) + 1e-12 * structure.laplacian(moduli) + floor
        most = 10 / (largest(rate / (structure.stiffnesses * structure.lengths)) or np.inf) or 1.0
        if response.moving.any():
            found = Modes(np.zeros(1), response.driving[:, None], True)
        else:
            geometric = structure.stiffness(drawn, np.zeros(len(rate)), rate)
            is_followed = not self.axial_only and not structure.wrinkles  # Fabric answers pressure by stretching.
            if is_followed and (following := structure.load_stiffness(drawn)) is not None:
                geometric = geometric - following
            pencil = Pencil(stiffness, geometric, self.count, most, guess)
            found = yield from lowest_modes(structure, pencil, idle & self.is_tight)
        reserve = (self.euler_loads + base).clip(min=0)
        bar_factors = np.divide(reserve, -rate, out=np.where(reserve > 0, np.inf, 0.0), where=rate < 0)
        return _Trial(factor, response, base, rate, most, found, bar_factors)


def _goes_on(trial: _Trial, factor: float, response: statics.Response) -> bool:
    """Whether the response at another factor is what the trial foresaw."""
    counted = trial.rate != 0
    missed = largest((trial.base + factor * trial.rate - response.forces)[counted])
    return np.array_equal(response.shares, trial.response.shares) and missed < _CLOSE * largest(response.forces)


def _not_below(trial: _Trial, factor: float) -> _Trial:
    """Modes that cables held until they went slack come at that factor."""
    return replace(trial, found=trial.found._replace(factors=trial.found.factors.clip(min=factor)))
