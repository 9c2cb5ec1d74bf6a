"""Settings of analyses and generators, as the library, the command line and the add-on all check and show them."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from .errors import InputError
from .model.schema import suggestion

_LARGEST = 1e30


@dataclass(frozen=True)
class Option:
    """One setting. Its default gives its type."""

    name: str
    label: str
    help: str
    default: bool | int | float | str
    least: float = 0
    most: float = math.inf
    unit: str = ""  # "ratio", "length", "angle" or "force"
    choices: tuple[str, ...] = ()
    automatic: bool = False  # If it is left out or None, the analysis chooses a value.

    def checked(self, value: Any) -> Any:
        """The value, if it is one that the option takes."""
        if value is None and self.automatic:
            return None
        if isinstance(self.default, str):
            if not isinstance(value, str) or (self.choices and value not in self.choices):
                raise InputError(f"The option '{self.name}' cannot be {value!r}. {suggestion(value, self.choices)}")
            return value
        kind: type = type(self.default)
        is_of_kind = isinstance(value, Real if kind is float else Integral)
        if not is_of_kind or not self.least <= value <= min(self.most, _LARGEST):
            raise InputError(f"The option '{self.name}' must be {self._wanted}, not {reprlib.repr(value)}.")
        return kind(value)

    @property
    def _wanted(self) -> str:
        if isinstance(self.default, bool):
            return "true or false"
        number = "a whole number" if isinstance(self.default, int) else "a number"
        if self.most == math.inf:
            return f"{number} of {self.least:g} or more"
        return f"{number} from {self.least:g} to {self.most:g}"


def checked(owner: str, options: Iterable[Option], given: Mapping[str, object]) -> dict[str, Any]:
    """A value for every option: the one given, or its default."""
    known = {option.name: option for option in options}
    for name in given.keys() - known.keys():
        raise InputError(f"'{owner}' has no option '{name}'. {suggestion(name, known)}")
    defaults = {name: None if option.automatic else option.default for name, option in known.items()}
    return {name: option.checked(given.get(name, defaults[name])) for name, option in known.items()}
