"""The catalogue against published tables."""

import pytest

import solver_core as pf
from solver_core.model.profiles import FAMILIES, profile_named, series
from solver_core.model.sections import Section
from tests.members import member

UNITS = {"area": 1e-4, "Iy": 1e-8, "Iz": 1e-8, "Wy": 1e-6, "Wply": 1e-6, "J": 1e-8}
# In cm, from the tables of EN 10210-2, of EN 10219-2 for the cold-formed one, and of ArcelorMittal's sales programme.
PUBLISHED = {
    "CHS 48.3x3.2": (4.53, 11.6, 11.6, 4.80, 6.52, 23.2),
    "CHS 114.3x5": (17.2, 257, 257, 45.0, 59.8, 514),
    "SHS 100x100x5": (18.7, 279, 279, 55.9, 66.4, 439),
    "SHS 100x100x5 cold-formed": (18.4, 271, 271, 54.2, 64.6, 441),
    "RHS 200x100x8": (44.8, 2234, 739, 223, 282, 1804),
    "IPE 300": (53.8, 8356, 604, 557, 628, 20.1),
    "IPE 600": (156, 92080, 3387, 3069, 3512, 165),
    "HEA 200": (53.8, 3692, 1336, 389, 429, 21.0),
    "HEB 300": (149, 25170, 8563, 1678, 1869, 185),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_properties_follow_from_the_dimensions(name):
    values = Section(profile=name).values
    assert [values[key] / unit for key, unit in UNITS.items()] == pytest.approx(PUBLISHED[name], rel=3e-3)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("chs 114,3 × 5", "CHS 114.3x5"),
        ("CHS114.3/5.0 mm", "CHS 114.3x5"),
        ("Ø114.3*5 CHS s235", "CHS 114.3x5 S235"),
        ("CFSHS 100 x 5", "SHS 100x100x5 cold-formed"),
        ("ipe-300", "IPE 300"),
        ("HE 200 B", "HEB 200"),
        ("rod ø20", "Rod 20"),
        ("spiral strand 20mm", "Strand 20"),
        ("100 x 200 c24", "C24 100x200"),
        ("Glulam 140X400", "GL24h 140x400"),
    ],
)
def test_names_are_read_as_people_type_them(typed, name):
    assert member(1.0, section={"profile": typed}).sections["all"].profile == name


def test_every_name_reads_back():
    profiles = [profile for family in FAMILIES for profile in series(family)]
    assert [profile_named(profile.name) for profile in profiles] == profiles


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"profile": "IPE 310"}, "'IPE 300' and 'IPE 330'"),
        ({"profile": "CHS 5x114.3"}, "outer size first"),
        ({"profile": "CHS 0.1143x0.005"}, "millimetres"),
        ({"profile": "UB 305"}, "Name it like"),
        ({"profile": "IPE 300", "material": "timber"}, "is of timber"),
        ({"profile": "IPE 300", "depth": 0.3}, "no use for 'depth'"),
    ],
)
def test_a_wrong_profile_is_refused_with_its_cure(section, message):
    with pytest.raises(pf.InputError, match=message):
        member(1.0, section=section)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("ending", ["json", "csv", "xlsx", "3dm"])
def test_a_profile_goes_through_files(tmp_path, ending):
    model = member(1.0, section={"profile": "GL28h 140x400"})
    pf.write_model(model, tmp_path / f"model.{ending}")
    (section,) = pf.read_model(tmp_path / f"model.{ending}").sections.values()
    assert (section.profile, section.values["E"], model.to_dict()["version"]) == ("GL28h 140x400", 1.26e10, 2)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_type_that_is_named_after_a_profile_gets_it(tmp_path):
    rows = ["x1,y1,z1,x2,y2,z2,type", "0,0,0,4,0,0,ipe 300", "4,0,0,4,3,0,Rod 2"]
    (tmp_path / "lines.csv").write_text("\n".join(rows))
    assert [section.profile for section in pf.read_model(tmp_path / "lines.csv").sections.values()] == ["IPE 300", None]
