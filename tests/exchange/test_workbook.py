"""Our own workbook."""

import openpyxl
import pytest

import limitlp
from limitlp.files import sheets
from tests.exchange.books import rewrite_parts, write_book
from tests.frames import PATHS, example, frame


def fixed_beam(**changes):
    """It collapses at 16 Mp / (w L²) = 16 × 90 / (2.5 × 36) = 16."""
    return {
        "Model": [["units force", "kN"], ["units length", "m"]],
        "Nodes": [["name", "x", "y"], ["A", 0, 0], ["B", 6, 0]],
        "Supports": [["node", "held"], ["A", "fixed"], ["B", "fixed"]],
        "Sections": [["name", "Mp"], ["beam", 90]],
        "Members": [["name", "start", "end", "section"], ["AB", "A", "B", "beam"]],
        "Loads": [["member", "wy"], ["AB", -2.5]],
    } | changes


@pytest.mark.parametrize("path", PATHS.values(), ids=lambda path: path.stem)
def test_there_and_back_loses_nothing(path, tmp_path):
    assert limitlp.convert(path, tmp_path / "m.xlsx").left_out == ()
    assert limitlp.load(tmp_path / "m.xlsx") == limitlp.load(path)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"Model": [["Value", None, "Setting"], ["kN", None, "units force"], ["m", None, "units length"]]},
        {"Nodes": [["Job 12: nodes"], [], [None, "NAME", " X ", "Y"], [None, "A", 0, 0], [], [None, "B", 6, 0]]},
        {"Nodes": [["name", "x (mm)", "y [mm]"], ["A", 0, 0], ["B", 6000, 0]]},
        {"Loads": [["member", "wy", None, None, "ask the architect"], ["AB", "-2,5", None, None, "roof"]]},
        {"Loads": [["Member", "WY", "Notes"], ["AB ", " −2.5", "roof"]]},
        {"Sections": [["name", "Mp"], ["beam", "90 kNm"]]},
        {"Supports": [["node", "held"], ["A", "FIXED"], ["B", "x; y; RZ"]]},
    ],
)
def test_a_workbook_reads_as_people_keep_it(changes, tmp_path):
    model = limitlp.load(write_book(tmp_path / "m.xlsx", fixed_beam(**changes)))
    assert limitlp.collapse(model).load_factor == pytest.approx(16)


def test_a_formula_is_read_by_its_saved_value(tmp_path):
    path = write_book(tmp_path / "m.xlsx", fixed_beam(Sections=[["name", "Mp"], ["beam", "=2*45"]]))
    with pytest.raises(limitlp.InputError, match=r"Sections!B2.*no saved value"):
        limitlp.load(path)
    rewrite_parts(path, lambda part: part.replace(b"<v />", b"<v>90</v>").replace(b"<v></v>", b"<v>90</v>"))
    assert limitlp.collapse(limitlp.load(path)).load_factor == pytest.approx(16)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Members": [["name", "start", "end", "section"], ["AB", "A", "C", "beam"]]}, "Members!C2"),
        ({"Nodes": [["name", "x", "y"], ["A", 0, 0], ["B", "six", 0]]}, "Nodes!B3"),
        ({"Nodes": [["name", "x", "y"], ["A", 0, 0], ["B", "6,000", 0]]}, "Nodes!B3.*decimal comma"),
        ({"Nodes": [["name", "x", "y"], ["A", 0, 0], ["A", 6, 0]]}, "Nodes!A3.*twice"),
        ({"Model": [], "Nodes": [["name", "x (m)", "y (m)"], ["A", 0, 0]]}, "Nodes!B1.*sheet Model"),
        ({"Sections": [["name", "Mp"], ["beam", "#REF!"]]}, "Sections!B2.*error"),
        ({"Loads": [["member", "wy", "constnat"], ["AB", -2.5, True]]}, 'Loads!C1.*"constant"'),
    ],
)
def test_an_error_names_the_sheet_and_cell(changes, message, tmp_path):
    with pytest.raises(limitlp.InputError, match=message):
        limitlp.load(write_book(tmp_path / "m.xlsx", fixed_beam(**changes)))


def test_a_misspelt_sheet_is_not_passed_over(tmp_path):
    book = fixed_beam(Combinatons=[["name", "case", "factor"], ["ULS", "dead", 1.5]])
    with pytest.raises(limitlp.InputError, match="Combinations"):
        limitlp.load(write_book(tmp_path / "m.xlsx", book))


def test_a_new_workbook_has_units_and_lists(cli, tmp_path):
    assert cli("new", "portal", "--output", tmp_path / "m.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "m.xlsx")
    assert [cell.value for cell in book["Nodes"][1]] == ["name", "x (m)", "y (m)"]
    assert "fixed,pinned,roller" in book["Supports"].data_validations.dataValidation[0].formula1
    assert limitlp.load(tmp_path / "m.xlsx") == limitlp.portal()


def test_results_go_to_a_workbook_and_names_stay_text(cli, saved, tmp_path):
    model = example("follett") | {"title": "=1+1"}
    model["members"]["=1+1"] = model["members"].pop("ED")
    assert cli("collapse", saved(model), "--output", tmp_path / "r.xlsx").status == 0
    frame(model).save(tmp_path / "m.xlsx")
    for name in ("r.xlsx", "m.xlsx"):
        cells = [cell for page in openpyxl.load_workbook(tmp_path / name) for row in page for cell in row]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert dict(openpyxl.load_workbook(tmp_path / "r.xlsx")["summary"].values)["load_factor"] == pytest.approx(50)
    assert cli("collapse", saved(model), "--output", tmp_path / "r.csv").status == 2


def test_a_design_is_saved_as_a_workbook(cli, tmp_path):
    assert cli("design", PATHS["portal-design"], "--output", tmp_path / "m.xlsx").status == 0
    assert cli("collapse", tmp_path / "m.xlsx", "--json").json["load_factor"] == pytest.approx(1, rel=1e-5)


def test_a_workbook_beyond_the_limits_or_damaged_is_refused(tmp_path, monkeypatch):
    path = write_book(tmp_path / "m.xlsx", fixed_beam())
    (tmp_path / "cut.xlsx").write_bytes(path.read_bytes()[:2000])
    with pytest.raises(limitlp.InputError, match="damaged"):
        limitlp.load(tmp_path / "cut.xlsx")
    monkeypatch.setattr(sheets, "MOST_CELLS", 10)
    with pytest.raises(limitlp.InputError, match="limit of 10 cells"):
        limitlp.load(path)
    monkeypatch.setattr(sheets, "MOST_UNPACKED", 2**20)
    with pytest.raises(limitlp.InputError, match="unpacks to more than the limit of 1 MB"):
        limitlp.load(rewrite_parts(path, lambda part: part + b" " * 2**20))
