"""Wind, snow and combinations, the catalogue, and a closer look at a check."""

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, StringProperty

import solver_core
from solver_core import InputError, Model
from solver_core.host import (
    ANALYSES,
    DIAGRAMS,
    FAMILIES,
    Steps,
    action_of,
    counted,
    is_usual,
    note,
    ribbons_of,
    series,
    weather,
)

from ..options import options_of
from ..present import diagrams
from ..scene import combinations, entries, marks, member_types, records, screen, solving, structure
from ..scene.attributes import gather
from ..scene.screen import forms, stand_ins
from ..scene.session import SET_UP
from ..scene.structure import typed
from ..scene.to_model import read_model
from ..ui.messages import paragraph
from .base import DialogOperator, EditOperator, StructureOperator, findings_of
from .stepping import SteppingOperator

_PROFILES = [(profile.name, profile.name, "") for family in FAMILIES for profile in series(family)]
_CALCULATION = "Pantaform calculation"


def _store(obj: bpy.types.Object, chosen: combinations.Combinations) -> None:
    """On a copy's originals too, so that they outlast its renewal."""
    if obj.type == "MESH" and not obj.data.library:
        combinations.write(obj.data, chosen)
    for source in stand_ins.sources_of(obj):
        _store(source, chosen)


class PANTAFORM_OT_make_combinations(EditOperator):
    """Combine the load cases as EN 1990 does, for strength and for service. A case's name says what kind it is"""

    bl_idname = "pantaform.make_combinations"
    bl_label = "Make Combinations"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        _store(context.object, made := combinations.with_usual(mesh))
        cases = ", ".join(f"{case or 'no case'} ({action_of(case)})" for case in combinations.cases_of(mesh))
        self.notes = (note(SET_UP, f"{counted(len(made), 'combination')} of {cases}."),)


class PANTAFORM_OT_add_combination(DialogOperator):
    """Keep the load cases' present factors as a combination"""

    bl_idname = "pantaform.add_combination"
    bl_label = "Add Combination"

    name: StringProperty(name="Name", description="One that begins with SLS or Service is for service", default="ULS")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        if not self.name.strip():
            raise InputError("The combination needs a name. Give it one.")
        set_to = {case.name: typed(case.factor) for case in mesh.pantaform.cases}
        factors = {case: set_to.get(case, 1.0) for case in combinations.cases_of(mesh)}
        _store(context.object, combinations.read(mesh) | {self.name: factors})


class PANTAFORM_OT_remove_combination(EditOperator):
    """Remove this combination"""

    bl_idname = "pantaform.remove_combination"
    bl_label = "Remove Combination"

    name: StringProperty(name="Name", description="Empty for all of the usual ones")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        present = combinations.read(mesh)
        gone = [self.name] if self.name else list(filter(is_usual, present))
        if self.name and self.name not in present:
            raise InputError(f"There is no combination '{self.name}'.")
        _store(context.object, {name: factors for name, factors in present.items() if name not in gone})


class _Weather(DialogOperator):
    """A whole load case, on the structure as it is shown. It replaces the case of its name."""

    def run(self, context: bpy.types.Context) -> None:
        screen.structure_of(context)
        super().run(context)

    def loading(self, model: Model) -> tuple[weather.Loading, str]:
        """The load, and what it assumes."""
        raise NotImplementedError

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        placement = structure.Placement.of(context.object, context.scene)
        (key, record), assumed = self.loading(read_model(context.object, context.scene))
        case = record["case"]
        if key == "edge_loads":
            record |= {"edges": member_types.member_edges(mesh), "distributed": record["distributed"] @ placement.turn}
        loads = marks.read(mesh, "loads", "edge_loads", "face_loads")
        for uid in [mark.uid for mark, other in loads if other.get("case") == case]:
            marks.remove(mesh, uid)
        entries.add(mesh, key, record, f"{self.bl_label} {self.pressure:.3g} kN/m², {case}")
        if any(map(is_usual, combinations.read(mesh))):
            _store(context.object, combinations.with_usual(mesh))
        self.notes = (note(SET_UP, f"The case '{case}': {assumed}"),)


class PANTAFORM_OT_add_wind(_Weather):
    """Load the whole structure with wind from one direction"""

    bl_idname = "pantaform.add_wind"
    bl_label = "Wind"

    pressure: FloatProperty(name="Pressure (kN/m²)", description="The peak velocity pressure", default=0.6, min=1e-3)
    direction: FloatProperty(name="Toward", description="In plan, from the world's X", subtype="ANGLE", step=1500)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "pressure")
        self.layout.prop(self, "direction")
        has_faces = len(context.object.data.polygons) > 0
        paragraph(self.layout, context, weather.WIND_ASSUMES if has_faces else weather.WIND_ON_MEMBERS_ASSUMES)

    def loading(self, model: Model) -> tuple[weather.Loading, str]:
        loading = weather.wind(model, structure.newtons(self.pressure), self.direction % (2 * np.pi))
        return loading, weather.WIND_ASSUMES if model.faces else weather.WIND_ON_MEMBERS_ASSUMES


class PANTAFORM_OT_add_snow(_Weather):
    """Load the whole roof, or half of it, with snow"""

    bl_idname = "pantaform.add_snow"
    bl_label = "Snow"

    pressure: FloatProperty(name="Snow (kN/m²)", description="On each square metre of plan", default=0.75, min=1e-3)
    side: EnumProperty(
        name="On",
        items=[(side, "The Whole Roof" if side == "all" else f"The Half Toward {side}", "") for side in weather.SIDES],
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "pressure")
        self.layout.prop(self, "side")
        paragraph(self.layout, context, weather.SNOW_ASSUMES)

    def loading(self, model: Model) -> tuple[weather.Loading, str]:
        return weather.snow(model, structure.newtons(self.pressure), self.side), weather.SNOW_ASSUMES


class PANTAFORM_OT_choose_profile(EditOperator):
    """Give this member type a section of the catalogue"""

    bl_idname = "pantaform.choose_profile"
    bl_label = "Choose a Profile"
    bl_property = "profile"

    profile: EnumProperty(name="Profile", items=_PROFILES)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.invoke_search_popup(self)
        return {"RUNNING_MODAL"}

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        member_types.complete(mesh)
        item = member_types.chosen(mesh)
        if item is None:
            raise InputError("There is no member type. Add one first.")
        item.profile = self.profile


class PANTAFORM_OT_show_calculation(SteppingOperator, StructureOperator):
    """Write the check of the selected member line by line, as a text. With none selected, of the one used most"""

    bl_idname = "pantaform.show_calculation"
    bl_label = "Calculation"

    def work(self) -> Steps[None]:
        context = bpy.context
        obj = context.object
        result = findings_of(context)
        if "calculation" not in result.tables:
            raise InputError("This result is no check. Solve Check or Size first.")
        with structure.object_mode(obj):
            is_selected = gather(obj.data.edges, "select", np.bool_)[member_types.member_edges(obj.data)]
            model = result.model or read_model(obj, context.scene)
        if is_selected.any() and (not is_selected.all() or len(is_selected) == 1):
            options = options_of("check", solving.settings_of(obj), context.scene)
            options["member"] = int(np.where(is_selected, np.nan_to_num(result.states[-1].utilisation), -1).argmax())
            result = yield from solver_core.steps("check", model, **options)
        text = bpy.data.texts.get(_CALCULATION) or bpy.data.texts.new(_CALCULATION)
        rows = result.tables["calculation"].rows
        lines = (
            f"{symbol:<20}{'' if value is None else value!s:>12} {unit:<6}{how}" + f"  [{clause}]" * bool(clause)
            for symbol, value, unit, how, clause in rows
        )
        text.from_string("\n".join([obj.name, *ANALYSES["check"].assumptions, "", *lines, ""]))
        text.cursor_set(0)
        if not bpy.app.background and self.options.is_invoke:
            bpy.ops.wm.window_new()
            area = context.window_manager.windows[-1].screen.areas[0]
            area.type = "TEXT_EDITOR"
            area.spaces.active.text = text
        self.report({"INFO"}, f"The calculation of {rows[0][1]} is in the text '{text.name}'")


class PANTAFORM_OT_show_diagram(StructureOperator):
    """Stand a diagram of the governing combination on the members"""

    bl_idname = "pantaform.show_diagram"
    bl_label = "Diagram"

    diagram: EnumProperty(
        name="Diagram", items=[*((name.upper(), label, "") for name, label in DIAGRAMS.items()), ("NONE", "None", "")]
    )

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        if self.diagram == "NONE":
            diagrams.remove(obj)
            return
        result = findings_of(context)
        with structure.object_mode(obj):
            ribbons = ribbons_of(read_model(obj, context.scene), result.states[-1], self.diagram.lower())
        if ribbons is None:
            raise InputError(f"This result has no {DIAGRAMS[self.diagram.lower()].lower()} to draw. Solve Check first.")
        shift = forms.shift_since(np.array(records.findings_record(obj.data).get("origin")), obj, context.scene)
        diagrams.show(obj, ribbons.quads / structure.metres_per_unit(context.scene) + shift, ribbons.shares)
        self.report({"INFO"}, ribbons.caption)
