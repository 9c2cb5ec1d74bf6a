"""The variants of a sweep: how they are written, and how one is made and solved."""

import json
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..analyses import table as analyses
from ..errors import InputError
from ..generators.table import GENERATORS, generate
from ..model import Model, limits
from ..model.schema import suggestion
from ..progress import finish

Values = dict[str, Any]  # by the name that is varied; any JSON
Row = dict[str, int | float | str]  # by column


class Variant(NamedTuple):
    """One solve."""

    analysis: str
    source: Model | str
    values: Values


def parse_values(text: str) -> tuple[str, list[object]]:
    """NAME=a,b,c or NAME=FIRST:LAST:COUNT."""
    name, _, values = text.partition("=")
    try:
        if ":" not in values:
            return name, [
                value if value[:1].isalpha() and value not in ("true", "false") else json.loads(value)
                for value in values.split(",")
            ]
        first, last, count = values.split(":")
        limits.check(int(count), limits.VARIANTS, "variants")
        spaced = [float(f"{value:.12g}") for value in np.linspace(float(first), float(last), int(count))]
        are_whole = all(value.is_integer() for value in spaced)
        return name, [int(value) if are_whole else value for value in spaced]
    except ValueError as error:
        advice = f"Write NAME=1,2,5 or NAME=FIRST:LAST:COUNT, for up to {limits.VARIANTS:,} variants."
        raise InputError(f"Cannot vary '{text}'. {advice}") from error


def variants_of(analysis: str, source: Model | str, vary: Mapping[str, Sequence[object]]) -> list[Variant]:
    """Every combination of the values. Names that nothing takes are refused."""
    if analysis not in analyses.ANALYSES:
        raise InputError(f"There is no '{analysis}'. {suggestion(analysis, analyses.ANALYSES)}")
    if isinstance(source, str) and source not in GENERATORS:
        raise InputError(f"There is no '{source}'. {suggestion(source, GENERATORS)}")
    if not vary or not all(map(len, vary.values())):
        raise InputError("Give at least one name to vary, each with at least one value.")
    limits.check(math.prod(map(len, vary.values())), limits.VARIANTS, "variants")
    names = [*(option.name for option in analyses.ANALYSES[analysis].options), *_parameters(source)]
    for name in vary:
        if "." not in name and name not in names:
            raise InputError(
                f"Cannot vary '{name}': it is no parameter, option or path into the model. {suggestion(name, names)}"
            )
    plain_values = [np.array(values, object).tolist() for values in vary.values()]
    return [Variant(analysis, source, dict(zip(vary, values, strict=True))) for values in product(*plain_values)]


def solve(variant: Variant) -> Row:
    """The numbers of the summary, with the first of any list of factors."""
    analysis, source, values = variant
    parameters = {name: values[name] for name in _parameters(source) if name in values}
    paths = {name: value for name, value in values.items() if "." in name}
    options = {name: value for name, value in values.items() if name not in parameters and name not in paths}
    try:
        model = generate(source, **parameters) if isinstance(source, str) else source
        result = finish(analyses.steps(analysis, _edited(model, paths) if paths else model, **options))
    except Exception as error:  # One variant must not end the study.
        return failure(str(error) or type(error).__name__)
    firsts = {
        name: value[0] if name.endswith(("factors", "frequencies")) and value else value
        for name, value in result.summary.items()
    }
    return {
        "status": "done" if result.converged else "not reached",
        **{name: value for name, value in firsts.items() if isinstance(value, int | float | str)},
        "message": " ".join(note.text for note in result.notes),
    }


def failure(message: str) -> Row:
    """The row of a variant that gave no result."""
    return {"status": "failed", "message": message}


def _parameters(source: Model | str) -> list[str]:
    return [option.name for option in GENERATORS[source].options] if isinstance(source, str) else []


def _edited(model: Model, paths: Values) -> Model:
    data = model.to_dict()
    for path, value in paths.items():
        *parents, last = path.split(".")
        try:
            place: Any = data
            for step in parents:
                place = place[int(step)] if isinstance(place, list) else place.setdefault(step, {})
            place[int(last) if isinstance(place, list) else last] = value
        except (AttributeError, IndexError, TypeError, ValueError):
            raise InputError(f"The model has no '{path}'. Write a path such as members.0.tension.") from None
    return Model.from_dict(data)
