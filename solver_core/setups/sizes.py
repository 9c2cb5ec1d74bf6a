"""First sizes for members, rounded as a supplier would list them. An analysis says whether they do."""

import math

from ..model.sections import MATERIALS, STRAND_FILL, SectionKeys, rope_of, tube_of

_THINNEST = 0.003  # m
_ROPE_SAFETY = 2.2  # breaking load over working load, after ASCE 19


def rounded_up(size: float) -> float:
    """To a whole millimetre, and to two digits."""
    size = max(size, _THINNEST)
    step = max(10.0 ** (math.floor(math.log10(size)) - 1), 0.001)
    return round(math.ceil(size / step - 1e-3) * step, 3)


def tube(diameter: float, material: str = "steel") -> SectionKeys:
    """Of at least this diameter."""
    return tube_of(rounded_up(diameter), material)


def rope_for(tension: float) -> SectionKeys:
    """A strand with this working load."""
    area = _ROPE_SAFETY * tension / MATERIALS["rope"].strength / STRAND_FILL
    return rope_of(rounded_up(math.sqrt(4 * area / math.pi)))
