"""Layers, groups and rows as member types, and what is assumed where a file gives no kind or section."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from ...model.profiles import Profile, profile_named
from ...model.sections import DEFAULT_TUBE, SHAPES, SectionKeys, rope_of
from ..ledger import Ledger, Topic, quoted

NO_MATERIAL = "none"  # says that a section is whole as it is given
DIMENSIONS = ("depth", "width", "thickness", "flange")

_CABLE = rope_of(0.02)
_KINDS = Topic("guessed", "Their names made these types cables or beams: {}.")
_TUBES = Topic("guessed", "With no size given, these types are the default tube, 48.3 × 3.2 mm: {}.")
_CABLES = Topic("guessed", "With no size given, these types are the default cable, 20 mm thick: {}.")
_ASSUMED = Topic("guessed", "Where a section does not say, it was given {}.")
_NO_SHAPE = Topic(
    "skipped", "The dimensions of these types make no shape, and were not read: {}. Give shape and sizes."
)


@dataclass(frozen=True)
class MemberType:
    """What a file says of a type. `keys` are those of `members`, such as its kind."""

    name: str
    keys: Mapping[str, str | bool] = field(default_factory=dict)
    section: Mapping[str, float | str] = field(default_factory=dict)


class MemberTypes:
    """A file's types, numbered as they come up. One name with other values is another type, as in "Strut 2"."""

    def __init__(self) -> None:
        self.listed: list[MemberType] = []
        self._numbers: dict[tuple[object, ...], int] = {}
        self._taken: set[str] = set()
        self._uses: Counter[str] = Counter()

    def number(
        self, name: str, keys: Mapping[str, str | bool] | None = None, section: Mapping[str, float | str] | None = None
    ) -> int:
        """The type's place in the list."""
        keys = keys or {}
        section = section or {}
        identity = (name, *sorted(keys.items()), *sorted(section.items()))
        if identity not in self._numbers:
            own = name
            while own in self._taken:
                self._uses[name] += 1
                own = f"{name} {self._uses[name] + 1}"
            self._taken.add(own)
            self._numbers[identity] = len(self.listed)
            self.listed.append(MemberType(own, keys, section))
        return self._numbers[identity]


def kind_by_name(name: str) -> str:
    """A name that says "cable" or "beam" gives its kind."""
    return next((kind for kind in ("cable", "beam") if re.search(f"(?<!appli){kind}", name.lower())), "bar")


def kind_of(member_type: MemberType, ledger: Ledger) -> str:
    """As given, or else by its name."""
    if "kind" in member_type.keys:
        return str(member_type.keys["kind"])
    kind = kind_by_name(member_type.name)
    if kind != "bar":
        ledger.enter(_KINDS, quoted(member_type.name))
    return kind


def section_of(member_type: MemberType, kind: str, ledger: Ledger) -> SectionKeys:
    """The keys of its section in the model."""
    section = dict(member_type.section)
    if section.get("material") == NO_MATERIAL:
        del section["material"]
        return section
    named = None if section.keys() & {"profile", "shape", "area", *DIMENSIONS} else _profile_in(member_type.name)
    if named and section.get("material", named.material) == named.material:
        section["profile"] = named.name
        ledger.enter(_ASSUMED, f"the profile {quoted(named.name)} by its name")
    if "profile" in section:
        return {key: value for key, value in section.items() if key not in ("shape", *DIMENSIONS)}
    _find_shape(section, member_type.name, ledger)
    default = _CABLE if kind == "cable" else DEFAULT_TUBE
    if section.keys() <= {"material", "strength", "expansion"}:
        ledger.enter(_CABLES if kind == "cable" else _TUBES, quoted(member_type.name))
        return default | section
    if "shape" in section and "material" not in section:
        ledger.enter(_ASSUMED, f"the material {default['material']}")
        section["material"] = default["material"]
    for givers, assumed in (
        ({"shape", "profile", "area"}, "an area of 1,000 mm²"),
        ({"material", "E"}, "the E of steel"),
        ({"material", "weight"}, "no weight"),
    ):
        if not givers & section.keys():
            ledger.enter(_ASSUMED, assumed)
    return section


def _profile_in(name: str) -> Profile | None:
    """A layer or a type is often named after its section. In "Rod 2" or "Cable 12" the number may only count."""
    with suppress(ValueError):
        profile = profile_named(name)
        return None if profile.shape == "bar" else profile
    return None


def _find_shape(section: SectionKeys, name: str, ledger: Ledger) -> None:
    """Add the shape that takes just the given dimensions, or take those away if there is none."""
    given = {dimension for dimension in DIMENSIONS if dimension in section}
    fitting = [
        shape for shape, needed in SHAPES.items() if given == set(needed) and section.get("shape", shape) == shape
    ]
    if fitting and "shape" not in section:
        section["shape"] = fitting[0]
        ledger.enter(_ASSUMED, f"the shape '{fitting[0]}' for its {' and '.join(SHAPES[fitting[0]])}")
    elif not fitting and (given or "shape" in section):
        ledger.enter(_NO_SHAPE, quoted(name))
        for key in (*given, "shape"):
            section.pop(key, None)
