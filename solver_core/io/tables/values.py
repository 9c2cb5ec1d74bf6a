"""What the values in a row, or in a Rhino object's user text, say of a node, a member or a face."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...errors import InputError
from ...model.joints import CATALOGUE
from ...model.parts import AXES
from ...model.profiles import profile_named
from ...model.sections import MATERIALS, SHAPES, SectionKeys
from ..drawing.drawing import Cloth, Drawing, Load
from ..drawing.member_types import NO_MATERIAL
from ..ledger import Ledger, Topic, quoted
from .csv_text import as_typed
from .kinds import DISTRIBUTED, FLAGS, FORCE, MOMENT, OF_EDGE, OF_FABRIC, OF_MEMBRANE, OF_SECTION, ON_FACES, SPAN, UP

FLAG_WORDS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "x", "fixed", "fix"), True),
    **dict.fromkeys(("", "0", "0.0", "0,0", "false", "no", "free", "none", "-"), False),
}
_FIXES = {
    **{word: () for word, is_held in FLAG_WORDS.items() if not is_held},
    **dict.fromkeys(("pin", "pinned", "hinge", "hinged", "1", "1.0", "1,0", "true", "yes"), AXES[:3]),
    **dict.fromkeys(("fixed", "clamp", "clamped"), AXES),
}
_KINDS = {"bar": "bar", "truss": "bar", "strut": "bar", "cable": "cable", "beam": "beam", "frame": "beam"}
_MATERIALS = {"aluminum": "aluminium", "alu": "aluminium", "wood": "timber", "c24": "timber", "strand": "rope"}
_SHAPES = {"chs": "tube", "pipe": "tube", "rod": "bar", "round": "bar", "rhs": "box", "shs": "box"}
_UNKNOWN = Topic("skipped", "These values are not known, and were not read: {}.")
_OVERRULED = Topic("skipped", "A member's length can be given in one way only, so these were not read: {}.")


class Values(NamedTuple):
    """The cells that hold something, by their quantities: numbers in N and m, and words."""

    numbers: Mapping[str, float]
    words: Mapping[str, str]

    def over(self, others: "Values") -> "Values":
        """These, and the others where these are silent."""
        return Values({**others.numbers, **self.numbers}, {**others.words, **self.words})

    def vector(self, names: Iterable[str]) -> list[float]:
        return [self.numbers.get(name, 0.0) for name in names]

    def keys(self, quantities: Mapping[str, tuple[str, ...]]) -> dict[str, float | list[float]]:
        """Each key that any of its quantities is given for: one number, or a list of several."""
        given = {key: self.vector(names) for key, names in quantities.items() if self.numbers.keys() & names}
        return {key: numbers if len(numbers) > 1 else numbers[0] for key, numbers in given.items()}

    def name(self, quantity: str) -> str:
        """Names that look alike are alike, whichever system stored their accents and spaces."""
        return as_typed(unicodedata.normalize("NFC", self.words.get(quantity, "")).replace("\xa0", " "))

    def keyword(self, quantity: str) -> str:
        return unicodedata.normalize("NFKC", self.words.get(quantity, "")).lower()

    def flag(self, quantity: str) -> bool:
        return FLAG_WORDS[self.words.get(quantity, "").lower()]


def id_of(cell: str) -> str:
    """A spreadsheet may have turned 7 into 7.0 or 007."""
    if cell.isascii() and cell.isdecimal():
        return cell.lstrip("0") or "0"
    cell = unicodedata.normalize("NFKC", cell)
    whole = re.fullmatch(r"(\d+)(?:[.,]0{1,2})?", cell)
    return whole[1].lstrip("0") or "0" if whole else cell.casefold()


def describe_point(drawing: Drawing, point: int, values: Values) -> None:
    """Add its support and its load."""
    held = {
        *_fix(values.keyword("fix")),
        *(axis for axis, flag in zip(AXES, FLAGS, strict=True) if values.flag(flag)),
    }
    if held:
        drawing.supports.append((point, tuple(axis for axis in AXES if axis in held)))
    force = values.vector(FORCE)
    moment = values.vector(MOMENT)
    if any(force) or any(moment):
        load = Load(point, values.name("case"), {"force": force})
        load.keys.update({"moment": moment} if any(moment) else {})
        drawing.point_loads.append(load)


def describe_lines(drawing: Drawing, lines: range, values: Values) -> None:
    """Add each one's own keys, and its load."""
    own: dict[str, float | list[float]] = {name: values.numbers[name] for name in OF_EDGE if name in values.numbers}
    if not own.get("sag"):
        own.pop("sag", None)
    for name in [name for name in ("rest_length", "sag", "tension") if name in own][1:]:
        if own.pop(name):
            drawing.ledger.enter(_OVERRULED, f"of the {name}s", 1)
    if any(up := values.vector(UP)):
        own["up"] = up
    if own:
        drawing.line_values.update(dict.fromkeys(lines, own))
    if any(load := values.vector(DISTRIBUTED)):
        drawing.line_loads += [Load(line, values.name("case"), {"distributed": load}) for line in lines]


def describe_faces(drawing: Drawing, faces: range, values: Values) -> None:
    """Add whether they are panels or fabric, and their load."""
    cloth = Cloth(values.name("membrane"), values.name("fabric"), values.keys(OF_MEMBRANE), values.keys(OF_FABRIC))
    if cloth.fabric:
        drawing.cloths.update(dict.fromkeys(faces, cloth))
    elif faces and any(cloth):
        raise InputError("A membrane needs a fabric. Give its name under 'fabric'.", "file")
    if values.flag("panel"):
        drawing.panels += faces
    load: dict[str, float | list[float]] = {name: values.numbers[name] for name in ON_FACES if values.numbers.get(name)}
    if load:
        load |= {"span": span} if any(span := values.vector(SPAN)) else {}
        drawing.face_loads += [Load(face, values.name("case"), load) for face in faces]


def type_of(drawing: Drawing, name: str, values: Values) -> int:
    """The number of the member type with this name and these values."""
    keys: dict[str, str | bool] = {}
    if kind := values.keyword("kind"):
        if kind not in _KINDS:
            raise InputError(f"{quoted(kind)} is no kind of member. Use bar, cable or beam.", "file")
        keys["kind"] = _KINDS[kind]
    if joint := _one_of(values, "joint", CATALOGUE, {"pinned": "hinged"}, drawing.ledger):
        keys["joint"] = joint
    if values.flag("keep_length"):
        keys["keep_length"] = True
    return drawing.types.number(name, keys, _section(values, drawing.ledger))


def _section(values: Values, ledger: Ledger) -> SectionKeys:
    """Tables hold 0 for a dimension that a shape does not have."""
    section: SectionKeys = {
        name: value
        for name, value in values.numbers.items()
        if name in OF_SECTION and (value or name in ("E", "area", "weight", "expansion", "Iw"))
    }
    if grade := re.fullmatch(r"s\s?(235|275|355|420|460)", values.keyword("material")):
        section["material"] = "steel"
        section.setdefault("strength", 1e6 * int(grade[1]))
    elif material := _one_of(values, "material", [*MATERIALS, NO_MATERIAL], _MATERIALS, ledger):
        section["material"] = material
    if shape := _one_of(values, "shape", SHAPES, _SHAPES, ledger):
        section["shape"] = shape
    if typed := values.name("profile"):
        try:
            section["profile"] = profile_named(typed).name
        except ValueError:
            ledger.enter(_UNKNOWN, f"the profile {quoted(typed)}")
    return section


def _one_of(values: Values, quantity: str, known: Iterable[str], aliases: Mapping[str, str], ledger: Ledger) -> str:
    """A known name in any capitals, or nothing."""
    if quantity not in values.words:
        return ""
    word = values.keyword(quantity)
    name = next((name for name in known if name.lower() == word), aliases.get(word, ""))
    if not name:
        ledger.enter(_UNKNOWN, f"the {quantity} {quoted(values.words[quantity])}")
    return name


def _fix(text: str) -> tuple[str, ...]:
    if text in _FIXES:
        return _FIXES[text]
    if not re.fullmatch(r"([\s,;+]*[ru]?[xyz])+", text):
        raise InputError(f"{quoted(text)} is no support. Use pin, clamp, or axes such as 'x z'.", "file")
    return tuple(re.findall("r?[xyz]", text))
