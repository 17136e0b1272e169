"""A SAF file's every cell is carried, listed or refused; and its sections face the way that its annex draws them."""

import copy

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp.model.description import properties
from limitlp.model.members.axes import member_axes
from tests.exchange.books import write_book
from tests.exchange.test_saf import FIXED, node

pytestmark = pytest.mark.filterwarnings("ignore::limitlp.ModelWarning")

SETTINGS = {
    "Global coordinate system": "Z vertical",
    "LCS of cross-section": "ZYX",
    "System of units": "Metric",
    "National code": "EC-Standard-EN",
}
ON_BEAM = {"Force action": "On beam", "Load case": "G", "Coordinate definition": "Absolute", "Origin": "From start"}
POINT = ON_BEAM | {"Name": "P", "Reference member": "B1", "Position x": 1, "Repeat (n)": 2, "Delta x": 0.5}
ALONG = ON_BEAM | {"Name": "W", "Member": "B1", "Start point": 0, "End point": 4}
SPRINGS = {f"Stiffness {way}": 50 for way in ("X", "Y", "Z", "Fix", "Fiy", "Fiz")}


def cantilever(section=None, settings=(), load="(0;0;-10)", **sheets):
    """4 m along x, with local z up, and a load at its tip."""
    section = section or {"Cross-section type": "Manufactured", "Profile": "IPE300", "Form code": 1}
    member = {"Name": "B1", "Cross section": "CS", "Nodes": "N1; N2", "LCS": "z by vector", "Coordinate Z": 1}
    tip = {"Name": "F", "Direction": "Vector", "Force action": "In node", "Reference node": "N2", "Load case": "G"}
    return {
        "Model": [list(pair) for pair in (SETTINGS | dict(settings)).items()],
        "StructuralMaterial": [{"Name": "S", "Type": "Steel", "Quality": "S235", "E modulus": 210000}],
        "StructuralCrossSection": [{"Name": "CS", "Material": "S", **section}],
        "StructuralPointConnection": [node("N1", 0, 0, 0), node("N2", 4, 0, 0), node("N3", 2, 0, 0)],
        "StructuralCurveMember": [member],
        "StructuralPointSupport": [{"Name": "S1", "Node": "N1", **FIXED}],
        "StructuralLoadGroup": [{"Name": "LG", "Load group type": "Permanent", "Relation": "Standard"}],
        "StructuralLoadCase": [{"Name": "G", "Action type": "Permanent", "Load group": "LG", "Load type": "Others"}],
        "StructuralPointAction": [tip | {"Vector (X;Y;Z)": load}],
    } | sheets


@pytest.fixture
def opened(tmp_path):
    return lambda sheets: limitlp.load(write_book(tmp_path / "saf.xlsx", sheets))


def whole_file():
    """With a row on every sheet that is read, and each row in the state that makes most of its columns count."""
    flexible = dict.fromkeys(FIXED, "Flexible") | SPRINGS
    on_beam = {"Boundary condition": "On beam", "Member": "B1", "Position x": 1}
    trapezoid = {"Distribution": "Trapez", "Direction": "Z", "Value 1": -1, "Value 2": -2}
    ultimate = {"Category": "ULS (Ultimate Limit State)", "Load factor 1": 1.35, "Load case name 1": "G"}
    sheets = cantilever(
        StructuralPointSupport=[{"Name": "S1", **on_beam, **flexible, "Stiffness X": 60}],
        RelConnectsStructuralMember=[
            {"Name": "H", "Member": "B1", "Position": "End", **FIXED, "fiy": "Flexible", "fiz": "Flexible", **SPRINGS}
        ],
        StructuralPointAction=[POINT | {"Direction": "Y", "Value": -1}],
        StructuralPointMoment=[POINT | {"Direction": "My", "Value": -1}],
        StructuralCurveAction=[ALONG | trapezoid],
        StructuralCurveActionThermal=[ALONG | {"Variation": "Constant", "deltaT": 5}],
        StructuralPointSupportDef=[
            {"Name": "D", "Point support": "S1", "Direction": "Z", "Translation value": 1, "Load case": "G"}
        ],
        StructuralLoadCombination=[{"Name": "ULS", **ultimate}],
    )
    sheets["StructuralCurveMember"][0] |= {"Nodes": "N1; N2", "LCS Rotation": 10}
    return sheets


PLACES = {"Origin": "From end", "Coordinate definition": "Relative", "Position x": 0.7}
POINT_COLUMNS = PLACES | {"Force action": "In node", "Reference member": "B9", "Value": 7, "Load case": "Q"}
POINT_COLUMNS |= {"Coordinate system": "Local", "Repeat (n)": 3, "Delta x": 0.3}
LINE_COLUMNS = {"Force action": "On rib", "Member": "B9", "Load case": "Q", "Start point": 1, "End point": 3}
LINE_COLUMNS |= {"Coordinate definition": "Relative"}
# For each sheet of the specification that is read: its columns that can matter, each with a value that does.
COLUMNS = {
    "StructuralMaterial": {
        **{"Type": "Timber", "Subtype": "Stainless steel", "Quality": "S355", "Unit mass": 2700, "E modulus": 70000},
        **{"G modulus": 26000, "Poisson Coefficient": 0.45, "Thermal expansion": 2e-5, "Design properties": "1|200"},
    },
    "StructuralCrossSection": {
        **{"Material": "X", "Cross-section type": "Compound", "Profile": "IPE200", "Form code": 6},
        **{"A": 0.004, "Iy": 6e-5, "Iz": 4e-6, "Wply": 5e-4, "Wplz": 1e-4},
    },
    "StructuralPointConnection": {"Coordinate X": 0.2, "Coordinate Y": 0.2, "Coordinate Z": 0.2},
    "StructuralCurveMember": {
        **{"Cross section": "X", "Arbitrary definition": "X", "Nodes": "N2; N1", "Segments": "Circular Arc"},
        **{"Internal nodes": "N3", "Length": 5, "Geometrical shape": "Bezier", "LCS": "y by vector"},
        **{"LCS Rotation": 45, "Coordinate Y": 1, "Coordinate Z": -1, "System line": "Top"},
        **{f"Analysis {way} Eccentricity of {end} Node": 75 for way in "YZ" for end in ("Beg", "End")},
        **{"Behaviour in analysis": "Compression only"},
    },
    "StructuralPointSupport": {
        **{"Boundary condition": "In node", "Member": "B9", "Coordinate system": "Local", **PLACES},
        **dict.fromkeys(FIXED, "Compression only"),
        **dict.fromkeys(SPRINGS, 7),
    },
    "RelConnectsStructuralMember": {
        **{"Member": "B9", "Position": "Begin", "Stiffness Fiy": 7, "Stiffness Fiz": 7},
        **dict.fromkeys(FIXED, "Free"),
    },
    "StructuralLoadCase": {"Load type": "Self weight"},
    "StructuralLoadCombination": {
        **{"Category": "SLS (Serviceability Limit State)", "Load factor 1": 1.5, "Multiplier 1": 0.9},
        **{"Load case name 1": "Q"},
    },
    "StructuralPointAction": POINT_COLUMNS | {"Direction": "X"},
    "StructuralPointMoment": POINT_COLUMNS | {"Direction": "Mx"},
    "StructuralCurveAction": {
        **LINE_COLUMNS,
        **{"Distribution": "Uniform", "Direction": "X", "Value 1": 7, "Value 2": 7, "Coordinate system": "Local"},
        **{"Location": "Projection", "Origin": "From end", "Extent": "Span"},
        **{"Eccentricity ey": 50, "Eccentricity ez": 50},
    },
    "StructuralCurveActionThermal": LINE_COLUMNS | {"Variation": "Linear", "deltaT": 7},
    "StructuralPointSupportDef": {"Point support": "S9", "Direction": "X", "Translation value": 7, "Load case": "Q"},
}
EACH_COLUMN = [(sheet, key, value) for sheet, own in COLUMNS.items() for key, value in own.items()]
EACH_COLUMN += [(sheet, "A column from a later version", 7) for sheet in COLUMNS]


@pytest.fixture(scope="module")
def as_it_was(tmp_path_factory):
    frame = limitlp.load(write_book(tmp_path_factory.mktemp("saf") / "saf.xlsx", whole_file()))
    assert frame.idealised == ()
    return frame


@pytest.mark.parametrize(("sheet", "key", "value"), EACH_COLUMN)
def test_a_filled_column_changes_the_model_or_is_a_caution_or_is_refused(sheet, key, value, as_it_was, opened):
    sheets = copy.deepcopy(whole_file())
    sheets[sheet][0][key] = value
    try:
        frame = opened(sheets)
    except limitlp.InputError:
        return
    assert frame != as_it_was


def test_what_cannot_affect_the_structure_changes_nothing(as_it_was, opened):
    sheets = whole_file()
    sheets["StructuralCurveMember"][0] |= {"Type": "Beam", "Layer": "L1", "Color": "#FFFFFF", "Id": "x", "Length": 4}
    sheets["StructuralCurveMember"][0] |= {"Structural Y Eccentricity of Beg Node [mm]": 150}
    sheets["StructuralLoadCase"][0] |= {"Description": "dead", "Duration": "Long"}
    assert opened(sheets) == as_it_was


def heel_of(frame):
    """The signs of the direction, in the file's y and z, from an angle's centroid to its heel."""
    (section,) = properties(frame).values()
    points = section.steel.form.edges().centred().start
    corners = np.array(
        [[y, z] for y in (min(points[:, 0]), max(points[:, 0])) for z in (min(points[:, 1]), max(points[:, 1]))]
    )
    heel = corners[np.linalg.norm(corners, axis=1).argmin()]
    return np.sign(heel @ member_axes(frame)[0, 1:])[1:].tolist()


@pytest.mark.parametrize(
    ("system", "up", "right"),
    [
        ("ZYX", [0, 1], [1, 0]),
        ("MinusYZX", [-1, 0], [0, 1]),
        ("MinusZMinusYX", [0, -1], [-1, 0]),
        ("YMinusZX", [1, 0], [0, -1]),
        ("YZMinusX", [1, 0], [0, 1]),
        ("MinusZYMinusX", [0, -1], [1, 0]),
        ("MinusYMinusZMinusX", [-1, 0], [0, -1]),
        ("ZMinusYMinusX", [0, 1], [-1, 0]),
    ],
)
@pytest.mark.parametrize(
    ("code", "heel"), [(None, (-1, -1)), (4, (-1, -1)), (10, (-1, 1)), (11, (1, -1)), (12, (1, 1))]
)
def test_an_angle_faces_as_the_annex_draws_it(system, up, right, code, heel, opened):
    section = {"Cross-section type": "Manufactured", "Profile": "L100x100x10", "Form code": code}
    if code is None:
        section = {"Cross-section type": "Parametric", "Shape": "Angle", "Parameters": "100;100;10;12;6"}
    frame = opened(cantilever(section, {"LCS of cross-section": system}))
    assert heel_of(frame) == (heel[0] * np.array(up) + heel[1] * np.array(right)).tolist()


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("axis", ["strong", "weak"])
def test_an_angle_that_is_written_faces_the_same_way_when_it_is_read(mirrored, axis, tmp_path):
    model = limitlp.FrameBuilder(units={"force": "kN", "length": "m"}, up="z").node("A", 0, 0, 0).node("B", 4, 0, 0)
    model.section("s", shape="L 150x100x10", grade="S235", mirrored=mirrored, axis=axis).member("AB", "A", "B", "s")
    before = model.support("A").load(node="B", fz=-1, fy=1).build()
    before.save(tmp_path / "m.toml")
    limitlp.convert(tmp_path / "m.toml", tmp_path / "saf.xlsx", to="saf")
    after = limitlp.load(tmp_path / "saf.xlsx")
    assert (heel_of(after), after.idealised) == (heel_of(before), ())


@pytest.mark.parametrize(
    ("shape", "sizes", "flange_up"), [("T Section", "200;200;15;10", True), ("T tee", "200;200;15;10;0", False)]
)
def test_each_tee_has_its_flange_where_the_annex_does(shape, sizes, flange_up, opened):
    frame = opened(cantilever({"Cross-section type": "Parametric", "Shape": shape, "Parameters": sizes}))
    heights = properties(frame)["CS"].steel.form.edges().centred().start[:, 0]
    assert (heights.max() < -heights.min()) == flange_up


@pytest.mark.parametrize(("system", "modulus"), [("ZYX", 7.62e-4), ("YMinusZX", 1.21e-4)])
def test_stated_properties_are_about_the_members_own_axes(system, modulus, opened):
    strong, weak = {"y": (9.8e-5, 7.62e-4)}, {"z": (4.51e-6, 1.21e-4)}
    about = strong | weak if system == "ZYX" else {"y": weak["z"], "z": strong["y"]}
    section = {"Cross-section type": "Manufactured", "Profile": "X 300", "A": 0.0069}
    section |= {name + way: own for way, pair in about.items() for name, own in zip(("I", "Wpl"), pair)}
    frame = opened(cantilever(section, {"LCS of cross-section": system}))
    assert limitlp.collapse(frame).load_factor == approx(modulus * 225e3 / 40, rel=1e-4)


@pytest.mark.parametrize("material", ["S", None])
def test_a_clockwise_contour_is_an_opening(material, opened):
    contours = {"Name": "G", "Material name 1": "S", "Polygon contour 1": "-50;-100|50;-100|50;100|-50;100"}
    contours |= {"Material name 2": material, "Polygon contour 2": "-42;-92|-42;92|42;92|42;-92"}
    frame = opened(cantilever({"Cross-section type": "General", "Profile": "G"}, CompositeShapeDef=[contours]))
    modulus = (0.1 * 0.2**2 - 0.084 * 0.184**2) / 4
    assert limitlp.collapse(frame).load_factor == approx(modulus * 235e3 / 40, rel=1e-4)


@pytest.mark.parametrize("sign", [{"Description ID of the profile": 84}, {"A": 0.00272}, {"Profile": "CFSHS100x100x8"}])
def test_a_cold_formed_tube_has_its_rounder_corners(sign, opened):
    """EN 10219-2 tabulates 91.1 cm³, where the hot-finished tube has 98.2."""
    frame = opened(cantilever({"Cross-section type": "Manufactured", "Profile": "SHS100x100x8", "Form code": 2} | sign))
    assert limitlp.collapse(frame).load_factor == approx(91.1e-6 * 235e3 / 40, rel=2e-3)


def by_the_standard(groups, settings=()):
    """`groups` has each one's type, relation, kind of load, and its cases' loads at the tip."""
    sheets, names = cantilever(settings=settings), [case for *_, loads in groups.values() for case in loads]
    sheets["StructuralLoadGroup"] = [
        {"Name": name, "Load group type": kind, "Relation": relation, "Load type": use}
        for name, (kind, relation, use, _) in groups.items()
    ]
    cases = [(case, name, load) for name, (*_, loads) in groups.items() for case, load in loads.items()]
    sheets["StructuralLoadCase"] = [{"Name": case, "Load group": name} for case, name, _ in cases]
    tip = sheets["StructuralPointAction"][0]
    sheets["StructuralPointAction"] = [
        tip | {"Load case": case, "Vector (X;Y;Z)": f"(0;0;{fz})"} for case, _, fz in cases
    ]
    combination = {
        "Name": "U",
        "Category": "According national standard",
        "National standard": "EN-ULS (STR/GEO) Set B",
    }
    sheets["StructuralLoadCombination"] = [combination | {f"Load case name {i}": n for i, n in enumerate(names, 1)}]
    return sheets


MP = 628.4e-6 * 235e3  # of an IPE 300


def test_tensioning_may_be_absent(opened):
    groups = {
        "G": ("Permanent", "Standard", None, {"G": -20}),
        "T": ("Tensioning", "Exclusive", None, {"A": 5, "B": 5}),
    }
    assert limitlp.collapse(opened(by_the_standard(groups))).load_factor == approx(MP / (4 * 27), rel=1e-3)


@pytest.mark.parametrize(("national", "psi"), [("EC-Standard-EN", 0.6), ("EC-NS-EN (Norwegian NA)", 0.7)])
def test_nordic_snow_accompanies_at_seven_tenths(national, psi, opened):
    groups = {"S": ("Variable", "Standard", "Snow", {"G": -10}), "W": ("Variable", "Standard", "Wind", {"W": -10})}
    frame = opened(by_the_standard(groups, {"National code": national}))
    assert limitlp.collapse(frame).load_factor == approx(MP / (4 * 15 * (1 + psi)), rel=1e-3)


def test_an_imperial_file_heats_in_fahrenheit_and_follows_aisc(opened):
    sheets = cantilever(settings={"System of units": "Imperial", "National code": "IBC"})
    sheets["StructuralMaterial"][0]["E modulus"] = 29000
    sheets["StructuralCurveActionThermal"] = [ALONG | {"Variation": "Constant", "deltaT": 90}]
    frame = opened(sheets)
    assert (limitlp.elastic(frame).displacements["N2"][0], frame.code) == (approx(4 * 50 * 12e-6), "aisc")


def test_constant_self_weight_is_listed_as_lost(tmp_path):
    model = limitlp.new("beam").to_dict() | {"self_weight": {"constant": True}}
    limitlp.Frame.from_dict(model).save(tmp_path / "m.toml")
    assert "self_weight" in limitlp.convert(tmp_path / "m.toml", tmp_path / "saf.xlsx", to="saf").serious[0]
