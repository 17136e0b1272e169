import copy
import math

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp import units
from limitlp.sections.forms import Plates
from limitlp.sections.profile import core, second_moment
from tests.frames import PATHS, ROOT, example, frame, irregular

EVERY_KEY = ROOT / "tests" / "promises" / "format-1" / "model.toml"


def changed(path, value, base="follett"):
    model = inner = copy.deepcopy(example(base))
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    for key in parents:
        inner = inner[key]
    inner[last] = value
    return model


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (
            "members.BD.section",
            "baem",
            r'members\.BD\.section: there is no section "baem"\. Did you mean "beam"\?',
        ),
        ("members.BD.pined", ["end"], r'members\.BD\.pined: .*Did you mean "pinned"'),
        ("suports", {}, 'Did you mean "supports"'),
        ("supports.A", "fixd", r'supports\.A: .*Did you mean "fixed"'),
        ("supports.Z", "fixed", r"supports\.Z: there is no node"),
        ("nodes.D", [0, 60], r"members\.BD: .*zero length"),
        ("nodes.D", [math.nan, 60], r"nodes\.D\[0\]: nan"),
        ("nodes.D", [1, 2, 3], r"nodes\.D: this has 3 coordinates"),
        ("nodes.D", [True, 2], r"nodes\.D\[0\]: found True"),
        ("sections.beam.Mp", -5, r"sections\.beam\.Mp: -5 is not allowed"),
        ("sections.beam.Mp", "5 kN", "does not measure a moment"),
        ("sections.beam.Mp", "1,5", "decimal point"),
        ("sections.beam.Mp", "9 m**9**9**9", "not a known unit"),
        ("sections.beam.mp", 7, "given twice"),
        ("sections.beam.interaction", "aisc", r"sections\.beam\.Np: interaction needs"),
        ("sections.beam.interaction", "ec3", "needs the section's dimensions"),
        ("sections.beam.interaction", [[0.5, 0.2]], "not convex"),
        ("sections.beam", {"shape": "W18x56", "fy": 1}, r'shape: .*Did you mean "W18x'),
        ("sections.beam", {"shape": "W18x55"}, r"sections\.beam\.fy"),
        ("sections.beam", {"plates": {"h": 1, "b": 1, "tw": 1, "tf": 1}, "fy": 1}, "make no I"),
        ("loads.1.at", 121, r"loads\[1\]\.at: 121 lies beyond the ends of BD"),
        ("loads.1.wy", -1, "mixes a point load"),
        ("loads.0.wy", -1, r"loads\[0\]\.wy"),
        ("loads.0.member", "BD", "exactly one"),
        ("loads.0", {"member": "BD", "fy": 1}, "needs its distance"),
        ("loads.0", {"member": "BD", "wy": 1, "over": [5, 2]}, "covers no length"),
        ("combinations", {"storm": {"wind": 1}}, r"combinations\.storm\.wind: there is no load case"),
        ("units.force", "m", r"units\.force: .*does not measure a force"),
        ("format", 2, "format 2.*Upgrade"),
    ],
)
def test_bad_input_names_the_place_and_the_cure(path, value, message):
    with pytest.raises(limitlp.InputError, match=message):
        frame(changed(path, value))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("nodes.F", [0, 60], "B and F are at one point"),
        ("nodes.F", [30, 60], "F lies on BD but is not joined"),
        ("members.twin", {"start": "B", "end": "A", "section": "beam"}, "same nodes as AB"),
        ("sections.beam", {"shape": "W18x55", "fy": 50}, "no steel has"),
    ],
)
def test_a_probable_slip_is_warned_of(path, value, message, saved):
    with pytest.warns(limitlp.ModelWarning) as caught:
        limitlp.load(saved(changed(path, value)))
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize("suffix", [".toml", ".json"])
@pytest.mark.parametrize("source", [EVERY_KEY, *PATHS.values()], ids=lambda path: path.stem)
def test_a_model_is_written_back_without_loss(source, suffix, tmp_path):
    model = limitlp.load(source)
    model.save(tmp_path / f"copy{suffix}")
    again = limitlp.load(tmp_path / f"copy{suffix}")
    assert again == model
    assert again.to_dict() == model.to_dict()
    assert not model.warnings


def test_a_quantity_is_written_back_as_it_was_typed():
    assert limitlp.load(EVERY_KEY).to_dict()["sections"]["other"]["Mp"] == [180, "150 kNm"]


def test_the_builder_and_a_dictionary_make_the_same_frame():
    built = limitlp.FrameBuilder().node("A", 0, 0).node("B", np.float32(4), np.int64(0)).support("A")
    built.section("s", Mp=10).member("AB", "A", "B", "s").load(node="B", fy=-1)
    assert limitlp.collapse(built.build()).load_factor == approx(2.5)
    with pytest.raises(limitlp.InputError, match=r"nodes\.A: this name is given twice"):
        built.node("A", 1, 1)
    assert limitlp.Frame.from_dict(frame(irregular(5)).to_dict()) == frame(irregular(5))


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("50 ksi", units.STRESS, 344737.86),
        ("355 N/mm2", units.STRESS, 355e3),
        ("355 N/mm²", units.STRESS, 355e3),
        ("18 ft", units.LENGTH, 5.4864),
        ("200 kNm", units.MOMENT, 200),
        ("200 kN·m", units.MOMENT, 200),
        ("1 kip-ft", units.MOMENT, 1.3558179),
        ("1 klf", units.LINE_LOAD, 14.593903),
        ("1000 lb", units.FORCE, 4.4482216),
        ("2e4 kN m^2", units.BENDING_STIFFNESS, 2e4),
    ],
)
def test_quantities_are_read_as_engineers_write_them(text, dimension, value):
    assert units.read_quantity(text, dimension, units.Units("kN", "m")) == approx(value, rel=1e-7)


def test_the_short_table_of_units_agrees_with_pint():
    for dimension, sizes in units.USUAL.items():
        assert {name: units.unit_size(f"{name}^1", dimension) for name in sizes} == approx(sizes, rel=1e-14)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        *((typed, "W18x55") for typed in ("W18X55", "w 18 x 55", "W18×55")),
        *((typed, "HEB 300") for typed in ("HE 300 B", "heb300", "HE300-B", "HE-B 300")),
        *((typed, "UB 457x191x67") for typed in ("457x191x67 UB", "UKB457×191×67", "457x191 UB 67")),
    ],
)
def test_a_shape_is_found_however_it_is_typed(typed, name):
    assert [shape.name for shape in limitlp.shapes(typed)] == [name]


@pytest.mark.parametrize(
    ("name", "area", "inertia", "modulus"),  # cm², cm⁴, cm³, from the producers' tables
    [
        ("IPE 300", 53.81, 8356, 628.4),
        ("HEA 200", 53.83, 3692, 429.5),
        ("HEB 300", 149.1, 25170, 1869),
        ("HEM 200", 131.3, 10640, 1135),
        ("UB 457x191x67", 85.5, 29400, 1470),
        ("UC 254x254x73", 93.1, 11400, 992),
    ],
)
def test_computed_properties_match_the_published_tables(name, area, inertia, modulus):
    (shape,) = limitlp.shapes(name)
    assert approx((area, inertia, modulus), rel=1.5e-3) == (shape.A * 1e4, shape.I * 1e8, shape.Z * 1e6)


def test_the_fillet_formulas_match_a_sum_of_thin_strips():
    plates, y = Plates(300, 150, 7, 11, 15), (np.arange(150_000) + 0.5) / 1000
    fillet = 15 - np.sqrt(225 - np.clip(y - 124, 0, 15) ** 2)
    strips = 2e-3 * np.where(y > 139, 150, 7 + 2 * fillet)
    for reach in (50, 130, 145, 150):
        assert core(plates, reach) == approx((strips[y < reach].sum(), (strips * y)[y < reach].sum()), rel=1e-6)
    assert second_moment(plates) == approx((strips * y * y).sum(), rel=1e-6)


def test_a_new_beam_has_the_dimensions_asked_for():
    model = limitlp.new("Beam", spans=[10], ends="fixed", beam=100, gravity=2)
    assert limitlp.collapse(model).load_factor == approx(16 * 100 / (2 * 10**2))
