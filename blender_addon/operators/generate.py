"""The generators in the Add menu."""

import bpy

from solver_core import generate
from solver_core.host import GENERATORS, Generator

from ..options import option_property, option_value
from ..scene import from_model, structure
from .base import Operator


class _Generate(Operator):
    generator = next(iter(GENERATORS.values()))  # Each generator's own operator replaces it.

    def run(self, context: bpy.types.Context) -> None:
        generator = self.generator
        unit = structure.metres_per_unit(context.scene)
        for option in generator.options:  # Defaults are in metres, whatever the scene's unit.
            if option.unit == "length" and not self.properties.is_property_set(option.name):
                setattr(self, option.name, option.default / unit)
        values = {
            option.name: option_value(option, getattr(self, option.name), context.scene) for option in generator.options
        }
        obj = from_model.add_object(context, generate(generator.name, **values), generator.label)
        obj.location += context.scene.cursor.location
        for name, value in {"analysis": generator.analysis.upper(), **generator.settings}.items():
            setattr(obj.data.pantaform, name, value)
        obj.show_wire = obj.show_all_edges = True
        self.look_at_selection(context)


def _operator(generator: Generator) -> type:
    fields = {option.name: option_property(option) for option in generator.options}
    keys = {
        "bl_idname": f"pantaform.add_{generator.name}",
        "bl_label": generator.label,
        "bl_description": generator.help.rstrip("."),
    }
    return type(
        f"PANTAFORM_OT_add_{generator.name}", (_Generate,), {**keys, "generator": generator, "__annotations__": fields}
    )


GENERATED = [_operator(generator) for generator in GENERATORS.values()]
