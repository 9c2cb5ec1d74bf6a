"""Sweep: copies of a structure that differ in one value, solved and stood side by side."""

import textwrap

import bpy
from bpy.props import EnumProperty, StringProperty

from solver_core import InputError, Progress
from solver_core.host import ANALYSES, Steps, parse_values

from ..options import enum_items
from ..present import display, variants
from ..scene import bake, member_types, screen, solving, structure
from ..scene.session import PLAIN, ranked
from .base import StructureOperator
from .stepping import SteppingOperator

_MOST = 12
_offered: list[tuple[str, str, str, int]] = []  # Blender keeps no copy of the texts of an enum that changes.


def _variables(settings: bpy.types.PropertyGroup) -> dict[str, tuple[bpy.types.PropertyGroup, str, str]]:
    """What can be varied, by name: where it is kept, its property, and its label."""
    analysis = ANALYSES[settings.analysis.lower()]
    found = {
        option.name: (settings, option.name, option.label + " (%)" * (option.unit == "ratio"))
        for option in analysis.options
        if isinstance(option.default, float)
    }
    for case in settings.cases:
        found[f"{case.name}.factor"] = (case, "factor", f"Factor of {case.name or 'the loads'}")
    for kind in settings.member_types:
        sizes = ["area"] if kind.shape == "none" else ["depth", *["thickness"] * (kind.shape in ("tube", "box"))]
        fields = [] if kind.profile else sizes  # A profile has its own.
        fields += ["force_density"] * (analysis.name == "formfind")
        for field in fields if kind.kind != "none" else ():
            found[f"{kind.name}.{field}"] = (kind, field, f"{kind.name}: {kind.bl_rna.properties[field].name}")
    return found


def _offer(_: object, context: bpy.types.Context | None) -> list[tuple[str, str, str, int]]:
    obj = (context or bpy.context).object
    found = _variables(obj.data.pantaform) if obj and obj.type == "MESH" else {}
    _offered[:] = enum_items((name, label, "") for name, (_, _, label) in found.items())
    return _offered


class PANTAFORM_OT_sweep(SteppingOperator, StructureOperator):
    """Solve copies of this structure with several values of one setting, and stand them side by side. Esc cancels"""

    bl_idname = "pantaform.sweep"
    bl_label = "Sweep"
    bl_options = {"UNDO"}

    vary: EnumProperty(name="Vary", items=_offer)
    numbers: StringProperty(name="Values", description="Such as 1, 1.5, 2; or FIRST:LAST:COUNT", default="1, 2, 3")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        with structure.object_mode(context.object):
            member_types.complete(context.object.data)
        offered = [name for name, *_ in _offer(self, context)]
        if offered and not (self.properties.is_property_set("vary") and self.vary in offered):
            self.vary = offered[0]
        return set(context.window_manager.invoke_props_dialog(self))

    def execute(self, context: bpy.types.Context) -> set[str]:
        """The dialog's OK comes here too."""
        return self.begin(context) if self.options.is_invoke and not bpy.app.background else super().execute(context)

    def work(self) -> Steps[None]:
        context = bpy.context
        original = context.object
        name = self.vary
        values = self._values(original)
        mode = original.mode
        if mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        if screen.hints(context) or screen.forms.shown_for(original, original.data.pantaform.analysis.lower()):
            raise InputError("A sweep copies this mesh alone, as it is drawn. Press Solve first, and sweep its copy.")
        row = variants.new_row(context.scene, f"{original.name} Sweep")
        copies: list[bpy.types.Object] = []
        labels = []
        frame = context.scene.frame_current
        selected = context.selected_objects
        try:
            for number, value in enumerate(values):
                copies.append(variants.copy_of(original, f"{original.name} {value:g}", row))
                owner, field, label = _variables(copies[-1].data.pantaform)[name]
                setattr(owner, field, value)
                progress = Progress(number / len(values), f"Solving variant {number + 1} of {len(values)}")
                outcome = yield from self._solved(copies[-1], progress)
                labels.append("\n".join([f"{label}: {value:g}", *textwrap.wrap(outcome, 34, max_lines=3)]))
                self.report({"INFO"}, f"{label}: {value:g}. {outcome}")
            yield from variants.line_up(context.scene, original, copies, labels)
        except BaseException:
            for copy in copies:
                copy.data.pantaform.solid = False
                bake.clear(copy, context.scene)
            variants.remove(row)
            structure.activate(context, original)
            for obj in selected:
                obj.select_set(True)
            display.refresh(original, context.scene)
            context.scene.frame_set(frame)
            if mode != "OBJECT":
                bpy.ops.object.mode_set(mode=mode)
            raise
        for copy in copies:
            copy.select_set(True)
        if self.options.is_invoke:
            self.look_at_selection(context)

    def _values(self, obj: bpy.types.Object) -> list[float]:
        structure.check_readable(obj)
        variables = _variables(obj.data.pantaform)
        if self.vary not in variables:
            raise InputError("Choose what to vary.")
        owner, field, label = variables[self.vary]
        limits = owner.bl_rna.properties[field]
        values = parse_values(f"{label}={self.numbers.replace(' ', '')}".replace("=", " ", label.count("=")))[1]
        numbers = [float(value) for value in values if isinstance(value, int | float)]
        if len(numbers) < len(values) or len(numbers) > _MOST:
            raise InputError(f"Give up to {_MOST} numbers, such as 1, 1.5, 2. The command's sweep takes more.")
        if wrong := [number for number in numbers if not limits.hard_min <= number <= limits.hard_max]:
            raise InputError(f"{label} cannot be {wrong[0]:g}. Give values that the panel would take.")
        return numbers

    def _solved(self, copy: bpy.types.Object, progress: Progress) -> Steps[str]:
        """Returns what is most worth knowing about it. One that fails does not end the sweep."""
        structure.activate(bpy.context, copy)
        bake.clear(copy, bpy.context.scene)
        running = solving.Solve(solving.settings_of(copy), on_screen=False).run()
        try:
            while True:
                yield progress
                next(running)
        except InputError as error:
            return error.note.text
        except StopIteration as stop:
            result, _ = stop.value
        warnings = [note.text for note in ranked(result.notes) if note.code not in PLAIN]
        if not result.converged:
            return str(next(iter(warnings), "The goal was not reached"))
        return ". ".join([*warnings[:1], *result.report[:2]])
