"""How finely each member must be described for waves of a given frequency, to an error of about 0.1%."""

import numpy as np

from ..arrays import Floats, Indices, Scalars
from ..model import Model

# The phase of a wave that one part may span, in rad
_BENDING = 1.0
_STRETCHING = 0.2
_STRING = 0.2

_UNFELT = 15.0  # A bar whose own frequency is so many times higher moves as a rigid one.
_MOST = 400


class Waves:
    """`masses` and `tensions` are each edge's."""

    def __init__(self, model: Model, lengths: Scalars, masses: Scalars, tensions: Scalars) -> None:
        values = {name: model.section_values(name) for name in ("E", "G", "area", "J", "Iy", "Iz")}
        self._lengths = lengths
        self._is_beam = model.is_kind("beam")
        self._is_cable = model.is_kind("cable")
        self._per_metre = masses / lengths
        self._bending = np.nan_to_num(values["E"] * np.minimum(values["Iy"], values["Iz"])) * ~self._is_cable
        # A bar of which no second moment is known is a string if it is pulled, and else stays straight.
        self._tensions = np.where(
            self._bending > 0, tensions, tensions * (tensions > 1e-6 * model.rigidities * ~self._is_cable)
        )
        self._is_flexible = (self._bending > 0) | (self._tensions > 0)
        twisting = values["G"] * values["J"] * values["area"] / (values["Iy"] + values["Iz"])
        self._slowness = np.sqrt(self._per_metre / np.fmin(model.rigidities, twisting))

    def _squares(self, half_waves: Floats) -> Floats:
        """ω² of each member with so many half waves in it, shape (waves, edges)."""
        wave = (np.pi * half_waves[:, None] / self._lengths) ** 2
        stiffness = (self._bending * wave + self._tensions) * wave
        is_felt = self._is_flexible & (self._per_metre > 0)
        return np.divide(stiffness, self._per_metre, out=np.full(stiffness.shape, np.inf), where=is_felt)

    def ceiling(self, count: int) -> float:
        """An ω above the structure's lowest `count`: that of as many modes of its members, with their ends held."""
        squares = np.sort(self._squares(np.arange(1, count + 1) + 0.6).ravel())
        return float(np.sqrt(max(squares[count - 1], 0.0))) if len(squares) >= count else np.inf

    def _phases(self, omega: float) -> Scalars:
        """k L, from EI k⁴ + N k² = m ω²."""
        inertia = self._per_metre * omega**2
        root = np.sqrt(self._tensions**2 + 4 * self._bending * inertia) + self._tensions
        return self._lengths * np.sqrt(np.divide(2 * inertia, root, out=np.zeros_like(root), where=root > 0))

    def divisions(self, omega: float) -> Scalars:
        """Of each beam, as a real number."""
        stretching = self._lengths * omega * self._slowness / _STRETCHING
        return self._is_beam * np.maximum(self._phases(omega) / _BENDING, stretching)

    def pieces(self, omega: float) -> Indices:
        """Of each cable."""
        return np.ceil(self._is_cable * self._phases(omega) / _STRING).clip(1, _MOST).astype(np.int64)

    def bows(self, omega: float) -> Indices:
        """How many sine waves each bar needs. One that is beyond its Euler load has some in any case."""
        is_felt = ~self._is_beam & ~self._is_cable & (self._squares(np.ones(1))[0] < (_UNFELT * omega) ** 2)
        waves = 1.5 * self._phases(omega) / np.pi + np.where(self._bending > 0, 0.5, 5)
        return is_felt * np.ceil(waves).clip(1, _MOST).astype(np.int64)
