"""Drawings of centre lines."""

import re

import ezdxf
import pytest

import limitlp
from limitlp.exchange import dxf_lines


def portal(units=4, size=1000):
    """A column that misses its beam by 3 mm, and a middle one that meets it in a tee."""
    drawing = ezdxf.new(units=units)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (0, 4 * size), (12 * size, 4 * size)], dxfattribs={"layer": "IPE 300"})
    space.add_line((12 * size, 0), (12 * size, 3.997 * size), dxfattribs={"layer": "posts"})
    space.add_line((6 * size, 0), (6 * size, 4 * size), dxfattribs={"layer": "posts"})
    space.add_text("Elevation")
    return drawing


def converted(drawing, folder, **how):
    drawing.saveas(folder / "d.dxf", **how)
    return limitlp.convert(folder / "d.dxf", folder / "m.toml"), limitlp.load(folder / "m.toml").to_dict()


@pytest.mark.parametrize(
    ("units", "size", "length", "form"), [(4, 1000, "m", "asc"), (6, 1, "m", "bin"), (1, 12, "ft", "asc")]
)
def test_ends_are_joined_tees_are_split_and_units_are_read(units, size, length, form, tmp_path):
    result, model = converted(portal(units, size), tmp_path, fmt=form)
    assert sorted(model["nodes"].values()) == [[x, y] for x in (0, 6, 12) for y in (0, 4)]
    assert sorted(member["section"] for member in model["members"].values()) == ["IPE 300"] * 3 + ["posts"] * 2
    assert (model["units"]["length"], model["sections"]["IPE 300"]["shape"]) == (length, "IPE 300")
    assert (result.serious, "TEXT" in result.left_out[0]) == ((), True)


def test_the_model_asks_for_supports_and_loads_and_runs_once_it_has_them(cli, tmp_path):
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_line((0, 0), (2, 0), dxfattribs={"layer": "arm"})
    converted(drawing, tmp_path)
    assert "limitlp convert" in cli("collapse", tmp_path / "d.dxf").err
    assert cli("collapse", tmp_path / "m.toml").status in (2, 3)
    text = re.sub(r"(?m)^# (\[|\w+ = )", r"\1", (tmp_path / "m.toml").read_text())
    (tmp_path / "m.toml").write_text(text.replace("arm = {}", "arm = { Mp = 60 }"))
    assert cli("collapse", tmp_path / "m.toml", "--json").json["load_factor"] == pytest.approx(60 / (10 * 2**2 / 2))


def test_blocks_are_taken_apart_and_hidden_layers_and_curves_are_listed(tmp_path):
    drawing = ezdxf.new(units=0)
    drawing.layers.add("grid").off()
    drawing.blocks.new("post").add_line((0, 0, 0), (0, 0, 3000))
    space = drawing.modelspace()
    for place in ((0, 0), (5000, 0), (0, 5000)):
        space.add_blockref("post", place, dxfattribs={"layer": "posts"})
    space.add_line((0, 0), (9000, 0), dxfattribs={"layer": "grid"})
    space.add_arc((0, 0), 2000, 0, 90)
    result, model = converted(drawing, tmp_path)
    assert (model["up"], list(model["sections"]), [5, 0, 3] in model["nodes"].values()) == ("z", ["posts"], True)
    assert all(word in " ".join(result.serious) for word in ("millimetres", "ARC"))
    assert "grid" in result.left_out[-1]


def test_an_empty_damaged_or_huge_drawing_is_refused(tmp_path, monkeypatch):
    with pytest.raises(limitlp.InputError, match="no lines"):
        converted(ezdxf.new(), tmp_path)
    (tmp_path / "d.dxf").write_bytes(b"AC1032" + bytes(range(256)))
    with pytest.raises(limitlp.InputError, match="not a DXF"):
        limitlp.convert(tmp_path / "d.dxf", tmp_path / "m.toml")
    monkeypatch.setattr(dxf_lines, "MOST_ENTITIES", 3)
    with pytest.raises(limitlp.InputError, match="limit of 3 entities"):
        converted(portal(), tmp_path)


def test_an_edited_drawing_reads_like_a_clean_one(tmp_path):
    _, clean = converted(portal(), tmp_path)
    (tmp_path / "d.dxf").write_bytes(b"\xef\xbb\xbf" + (tmp_path / "d.dxf").read_bytes().replace(b"\n", b"  \r\n"))
    limitlp.convert(tmp_path / "d.dxf", tmp_path / "m.toml")
    assert limitlp.load(tmp_path / "m.toml").to_dict() == clean
