"""A drawing gives the lines that it shows, and lists every other entity."""

import ezdxf
import pytest
from ezdxf.xclip import XClip

import limitlp
from limitlp.model.description import lengths

pytestmark = pytest.mark.filterwarnings("ignore::limitlp.ModelWarning")


@pytest.fixture
def drawing():
    """One line 6 units long, and a block of two more that is not yet inserted."""
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_line((0, 0), (6, 0), dxfattribs={"layer": "IPE 300"})
    for x in (0, 6):
        (drawing.blocks.get("POSTS") or drawing.blocks.new("POSTS")).add_line((x, 0), (x, 4), dxfattribs={"layer": "P"})
    return drawing


@pytest.fixture
def converted(drawing, tmp_path):
    def convert():
        drawing.saveas(tmp_path / "d.dxf")
        return limitlp.convert(tmp_path / "d.dxf", tmp_path / "m.toml"), limitlp.load(tmp_path / "m.toml")

    return convert


@pytest.mark.parametrize(("hide", "members"), [("freeze", 1), ("off", 3)])
def test_freezing_a_blocks_layer_hides_it_all_and_turning_it_off_does_not(hide, members, drawing, converted):
    getattr(drawing.layers.add("OPTION"), hide)()
    drawing.modelspace().add_blockref("POSTS", (0, 0), dxfattribs={"layer": "OPTION"})
    assert converted()[0].members == members


def test_invisible_entities_are_left_out(drawing, converted):
    drawing.modelspace().add_blockref("POSTS", (0, 0), dxfattribs={"invisible": 1})
    drawing.modelspace().add_lwpolyline([(0, 0), (3, 3), (6, 0)], dxfattribs={"invisible": 1})
    conversion, _ = converted()
    assert (conversion.members, "invisible" in conversion.left_out[0]) == (1, True)


def test_a_clipped_block_gives_what_its_boundary_shows(drawing, converted):
    XClip(drawing.modelspace().add_blockref("POSTS", (0, 0))).set_block_clipping_path([(-1, -1), (3, 2.5)])
    _, frame = converted()
    assert (sorted(lengths(frame).values()), "clipping" in frame.idealised[0]) == ([2.5, 6], True)


def test_a_spline_through_a_polyline_is_not_its_corners(drawing, converted):
    drawing.modelspace().add_polyline2d([(0, 0), (3, 3), (6, 0)]).dxf.flags = 4
    conversion, frame = converted()
    assert (conversion.members, "curves" in frame.idealised[0]) == (1, True)


def test_an_external_reference_is_said_to_be_missing(drawing, converted):
    drawing.add_xref_def("roof.dxf", "ROOF")
    drawing.modelspace().add_blockref("ROOF", (0, 0))
    assert "ROOF" in converted()[1].idealised[0]


def test_survey_feet_are_feet(drawing, converted):
    drawing.header["$INSUNITS"] = 21
    _, frame = converted()
    assert (frame.units.length, lengths(frame)["M1"]) == ("ft", pytest.approx(6.000012, rel=1e-8))


def test_metres_that_are_marked_as_millimetres_are_noticed(drawing, converted):
    drawing.header["$INSUNITS"] = 4
    conversion, _ = converted()
    assert "shorter than its section is deep" in conversion.warnings[0]
    assert "short-members" in [caution.kind for caution in conversion.cautions]
