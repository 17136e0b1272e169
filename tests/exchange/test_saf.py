"""The Structural Analysis Format. The samples are written here from its specification."""

import pytest

import limitlp
from tests.exchange.books import write_book
from tests.frames import PATHS

pytestmark = pytest.mark.filterwarnings("ignore::limitlp.ModelWarning")

FIXED = dict.fromkeys(("ux", "uy", "uz", "fix", "fiy", "fiz"), "Rigid")
# A rectangle 200 × 50 mm in steel of 200 MPa has Mp = 100 kN m, and 25 on its side.
STEEL = {"Name": "S", "Type": "Steel", "E modulus [MPa]": 200000, "Design properties": "1|200"}
BAR = {"Name": "CS", "Material": "S", "Cross-section type": "Parametric", "Shape": "Rectangle"}
LINE = {"Name": "F", "Force action": "On beam", "Member": "B1", "Direction": "Z", "Value 1": -10, "Load case": "G"}


def node(name, x, y, z):
    return {"Name": name, "Coordinate X": x, "Coordinate Y": y, "Coordinate Z": z}


def fixed_beam(member=(), **changes):
    """4 m long under 10 kN/m, so that it collapses at 16 × 100 / (10 × 16) = 10."""
    return {
        "Model": [["Global coordinate system", "Z vertical"], ["System of units", "Metric"]],
        "StructuralMaterial": [STEEL],
        "StructuralCrossSection": [BAR | {"Parameters [mm]": "200;50"}],
        "StructuralPointConnection": [node("N1", 0, 0, 0), node("N2", 4, 0, 0)],
        "StructuralCurveMember": [{"Name": "B1", "Cross section": "CS", "Nodes": "N1; N2", **dict(member)}],
        "StructuralPointSupport": [{"Name": f"S{end}", "Node": f"N{end}", **FIXED} for end in "12"],
        "StructuralLoadCase": [{"Name": "G", "Load group": "LG"}],
        "StructuralCurveAction": [LINE],
    } | changes


@pytest.fixture
def opened(tmp_path):
    return lambda sheets: limitlp.load(write_book(tmp_path / "saf.xlsx", sheets))


@pytest.mark.parametrize(
    ("sheets", "factor"),
    [
        (fixed_beam(), 10),
        (fixed_beam({"LCS Rotation [deg]": 90}), 2.5),
        (fixed_beam({"LCS": "y by vector", "Coordinate X": 0, "Coordinate Y": 0, "Coordinate Z": 1}), 2.5),
        (fixed_beam(StructuralPointConnection=[node("N1", 0, 0, 5), node("N2", 2.4, 3.2, 5)]), 10),
        (
            fixed_beam(
                RelConnectsStructuralMember=[{"Name": "H", "Member": "B1", "Position": "End", **FIXED, "fiy": "Free"}]
            ),
            (6 + 4 * 2**0.5) * 100 / 160,
        ),
        (
            fixed_beam(
                {"Internal nodes": "N3"},
                StructuralPointConnection=[node("N1", 0, 0, 0), node("N2", 4, 0, 0), node("N3", 2, 0, 0)],
                StructuralPointSupport=[{"Name": f"S{end}", "Node": f"N{end}", **FIXED} for end in "123"],
            ),
            40,
        ),
        (
            fixed_beam(
                StructuralCurveAction=[],
                StructuralPointAction=[
                    {"Name": "P", "Force action": "On beam", "Reference member": "B1", "Direction": "Z"}
                    | {"Value [kN]": -10, "Load case": "G", "Coordinate definition": "Relative", "Position x": 0.25}
                ],
            ),
            2 * 100 * 4 / (1 * 3) / 10,
        ),
    ],
    ids=["plain", "turned", "local axes", "skew on plan", "release", "internal node", "point load"],
)
def test_a_beam_in_one_plane_is_a_plane_frame_with_its_closed_form(sheets, factor, opened):
    frame = opened(sheets)
    assert (frame.in_space, limitlp.collapse(frame).load_factor) == (False, pytest.approx(factor, rel=1e-4))


def test_a_load_out_of_the_plane_makes_a_space_frame(opened):
    frame = opened(fixed_beam(StructuralCurveAction=[LINE | {"Direction": "Y"}]))
    assert (frame.in_space, limitlp.collapse(frame).load_factor) == (True, pytest.approx(2.5, rel=1e-4))


def test_the_same_load_is_in_the_plane_where_y_is_vertical(opened):
    settings = [["Global coordinate system", "Y vertical"], ["System of units", "Metric"]]
    frame = opened(fixed_beam(Model=settings, StructuralCurveAction=[LINE | {"Direction": "Y"}]))
    assert not frame.in_space
    assert not any("coordinate system" in line for line in frame.idealised)


def test_an_imperial_file(opened):
    """6 × 2 inches at 36 ksi has Mp = 54 kip ft."""
    sheets = fixed_beam(
        Model=[["System of units", "Imperial"]],
        StructuralMaterial=[{"Name": "S", "Type": "Steel", "E modulus [ksi]": 29000, "Design properties": "1|36"}],
        StructuralCrossSection=[BAR | {"Parameters [in]": "6;2"}],
    )
    assert limitlp.collapse(opened(sheets)).load_factor == pytest.approx(16 * 54 / 160, rel=1e-4)


def test_a_taper_hinges_where_strength_and_moment_meet(opened):
    """A cantilever three times as deep at its root: M/Mp is greatest where the depth is twice the tip's."""
    sheets = fixed_beam(
        {"Arbitrary definition": "T"},
        StructuralCrossSection=[BAR | {"Parameters": "300;50"}, BAR | {"Name": "tip", "Parameters": "100;50"}],
        StructuralCurveMemberVarying=[{"Name": "T", "Cross sections 1": "CS, tip", "Span 1": 1}],
        StructuralPointSupport=[{"Name": "S", "Node": "N1", **FIXED}],
        StructuralCurveAction=[],
        StructuralPointAction=[
            {"Name": "P", "Force action": "In node", "Reference node": "N2", "Direction": "Z"}
            | {"Value": -10, "Load case": "G"}
        ],
    )
    assert limitlp.collapse(opened(sheets)).load_factor == pytest.approx(100 / (10 * 2), rel=1e-4)


def test_en_1990s_combinations_are_generated(opened):
    groups = {"G": ("Permanent", None), "Q": ("Variable", "Offices"), "W": ("Variable", "Wind")}
    sheets = fixed_beam(
        StructuralLoadGroup=[
            {"Name": name, "Load group type": kind, "Load type": use} for name, (kind, use) in groups.items()
        ],
        StructuralLoadCase=[{"Name": name, "Load group": name} for name in groups],
        StructuralCurveAction=[LINE | {"Name": name, "Load case": name} for name in groups],
        StructuralLoadCombination=[
            {"Name": "ULS", "Category": "According national standard", "National standard": "EN-ULS (STR/GEO) Set B"}
            | {f"Load case name {number}": name for number, name in enumerate(groups, 1)}
        ],
    )
    found = [dict(factors) for factors in opened(sheets).combinations.values()]
    for wanted in ({"G": 1.35, "Q": 1.5, "W": 0.9}, {"G": 1.35, "Q": 1.05, "W": 1.5}, {"G": 1.0, "W": 1.5}):
        assert wanted in found
    assert limitlp.collapse(opened(sheets)).load_factor == pytest.approx(10 / 3.9, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"StructuralSurfaceMember": [{"Name": "S1", "Type": "Plate"}]}, "slabs and walls"),
        ({"StructuralCurveActionFree": [{"Name": "F2", "Value 1": -5}]}, "loads are not read"),
        ({"StructuralCurveAction": [LINE, LINE | {"Name": "F2", "Force action": "On edge"}]}, "cannot be placed"),
    ],
)
def test_what_could_change_the_answer_is_refused_until_it_is_converted(changes, reason, cli, tmp_path):
    path = write_book(tmp_path / "saf.xlsx", fixed_beam(**changes))
    run = cli("collapse", path)
    assert (run.status, reason in run.err, "limitlp convert" in run.err) == (2, True, True)
    assert reason in " ".join(cli("convert", path, tmp_path / "m.toml", "--json").json["left_out"])
    assert reason in (tmp_path / "m.toml").read_text()
    assert cli("collapse", tmp_path / "m.toml", "--json").json["load_factor"] == pytest.approx(10, rel=1e-4)


def test_a_small_eccentricity_is_a_caution(opened):
    frame = opened(fixed_beam({"Analysis Z Eccentricity of Beg Node [mm]": 100}))
    assert "idealised" in [caution.kind for caution in limitlp.collapse(frame).cautions]


def test_an_error_names_the_sheet_and_cell(opened):
    with pytest.raises(limitlp.InputError, match=r"StructuralCurveMember!C2.*N9"):
        opened(fixed_beam({"Nodes": "N1; N9"}))


@pytest.mark.parametrize("name", ["two-span-w18", "biaxial-column", "tapered-cantilever", "tube-cantilever"])
def test_out_and_in_again_collapses_at_the_same_load(name, tmp_path):
    assert limitlp.convert(PATHS[name], tmp_path / "saf.xlsx", to="saf").serious == ()
    before, after = (limitlp.collapse(limitlp.load(p)) for p in (PATHS[name], tmp_path / "saf.xlsx"))
    assert after.load_factor == pytest.approx(before.load_factor, rel=2e-4)


def test_what_the_format_cannot_hold_is_listed(tmp_path):
    assert "haunch" in limitlp.convert(PATHS["haunched-portal"], tmp_path / "saf.xlsx", to="saf").serious[0]
