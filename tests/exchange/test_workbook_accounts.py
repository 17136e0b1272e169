"""Every filled cell of our own workbook is carried, listed or refused."""

import math

import openpyxl
import pytest
from pytest import approx

import limitlp
from tests.exchange.books import rewrite_parts, write_book

pytestmark = pytest.mark.filterwarnings("ignore::limitlp.ModelWarning")


def two_spans(**changes):
    return {
        "Model": [["setting", "value"], ["units force", "kN"], ["units length", "m"]],
        "Nodes": [["name", "x", "y"], ["A", 0, 0], ["B", 6, 0], ["C", 12, 0]],
        "Supports": [["node", "held"], ["A", "fixed"], ["B", "roller"], ["C", "fixed"]],
        "Sections": [["name", "Mp"], ["s", 90]],
        "Members": [["name", "start", "end", "section"], ["AB", "A", "B", "s"], ["BC", "B", "C", "s"]],
        "Loads": [["member", "wy"], ["AB", -10], ["BC", -30]],
    } | changes


@pytest.fixture
def opened(tmp_path):
    def load(sheets, **merged):
        book = openpyxl.load_workbook(path := write_book(tmp_path / "m.xlsx", sheets))
        for name, ranges in merged.items():
            for cells in ranges.split():
                book[name].merge_cells(cells)
        book.save(path)
        return limitlp.load(path)

    return load


def test_a_merged_cell_holds_for_all_its_rows(opened):
    frame = opened(two_spans(Loads=[["member", "wy"], ["AB", -10], ["BC"]]), Loads="B2:B3")
    assert [load.wy for load in frame.loads] == [(-10, -10)] * 2


def test_a_row_that_is_only_twice_as_high_is_one_row(opened):
    assert len(opened(two_spans(Loads=[["member", "wy"], ["AB", -10]]), Loads="A2:A3 B2:B3").loads) == 1


def test_a_track_merged_over_its_axles_is_one_train(opened):
    trains = [["over", "case", "at", "fy"], ["AB; BC", "crane", 0, -10], [None, None, 2, -10]]
    (train,) = opened(two_spans(Trains=trains), Trains="A2:A3 B2:B3").trains
    assert (len(train.axles), train.case) == (2, "crane")


def test_a_number_merged_across_two_columns_is_refused(opened):
    with pytest.raises(limitlp.InputError, match=r"Loads!B2.*merged across"):
        opened(two_spans(Loads=[["member", "wx", "wy"], ["AB", -10]]), Loads="B2:C2")


def test_a_formula_that_was_never_calculated_is_refused(tmp_path):
    path = write_book(tmp_path / "m.xlsx", two_spans(Loads=[["member", "wy"], ["AB", -10], ["BC", "=3*B2"]]))
    rewrite_parts(path, lambda part: part.replace(b"<v />", b"<v>0</v>").replace(b"<v></v>", b"<v>0</v>"))
    with pytest.raises(limitlp.InputError, match=r"Loads!B3.*no saved value"):
        limitlp.load(path)
    rewrite_parts(path, lambda part: part.replace(b'fullCalcOnLoad="1"', b""))
    assert limitlp.load(path).loads[1].wy == (0, 0)


@pytest.mark.parametrize(("first", "second"), [(-10, "-1,250 kN/m"), ("-2,5", "-1.250"), ("-2,5 kN/m", "-1.250 kN/m")])
def test_a_mark_that_may_part_thousands_is_refused(first, second, opened):
    with pytest.raises(limitlp.InputError, match=r"Loads!B3.*separator"):
        opened(two_spans(Loads=[["member", "wy"], ["AB", first], ["BC", second]]))


@pytest.mark.parametrize(
    ("typed", "meant"), [("-1,250.5 kN/m", -1250.5), ("-1.250,5 N/mm", -1250.5), ("-1.250", -1.25)]
)
def test_a_clear_number_reads_with_or_without_its_unit(typed, meant, opened):
    assert opened(two_spans(Loads=[["member", "wy"], ["AB", typed]])).loads[0].wy[0] == approx(meant)


def test_a_headings_unit_always_applies(opened):
    frame = opened(
        two_spans(
            Model=[["units force", "kN"], ["units length", "m"], ["lean (%)", 0.5]],
            Sections=[["name", "Mp", "mass (lb/ft)", "expansion (1/°F)"], ["s", 90, 100, 5e-6]],
            Supports=[["node", "held", "angle (rad)"], ["A", "fixed"], ["B", "y", math.pi / 6]],
            Loads=[["node", "member", "drz (deg)", "temperature (°F)"], ["A", None, 1], [None, "AB", None, 18]],
        )
    )
    section = frame.sections["s"]
    found = frame.lean, section.mass, section.expansion, frame.supports["B"].angle, frame.loads[0].drz
    assert (*found, frame.loads[1].temperature) == approx((0.005, 148.816, 9e-6, 30, math.pi / 180, 10), rel=1e-5)


def test_a_headings_unit_of_the_wrong_kind_is_refused(opened):
    with pytest.raises(limitlp.InputError, match=r"Sections!C1.*mass per length"):
        opened(two_spans(Sections=[["name", "Mp", "mass (kN)"], ["s", 90, 100]]))


def test_a_misspelt_heading_is_caught_wherever_it_stands(opened):
    with pytest.raises(limitlp.InputError, match=r'Loads!F1.*Did you mean "wy"'):
        opened(two_spans(Loads=[["member", "wx", "notes", None, None, "wyy"], ["AB", 1, None, None, None, -30]]))


def test_a_sheet_of_load_combinations_is_read(opened):
    sheets = two_spans(Loads=[["member", "wy", "case"], ["AB", -10, "live"]])
    sheets["Load combinations"] = [["name", "case", "factor"], ["uls", "live", 1.5]]
    assert opened(sheets).combinations == {"uls": {"live": 1.5}}


@pytest.mark.parametrize(
    "changes",
    [
        {"Loads": [["member", "wy", "udl"], ["AB", -10, -30]]},
        {"Loads": [["member", "wy"], ["AB", -10, None, -30]]},
        {"Loads": [["BC", -30], ["member", "wy"], ["AB", -10]]},
        {"Wind": [["node", "fx"], ["B", 30]]},
        {"Model": [["units force", "kN"], ["units length", "m"], ["safety", 1.5]]},
    ],
)
def test_whatever_is_passed_over_is_a_caution_for_every_reader_of_the_result(changes, cli, tmp_path):
    path = write_book(tmp_path / "m.xlsx", two_spans(**changes))
    assert cli("collapse", path, "--strict", "--self-weight").status == 1
    for name in ("m.toml", "again.xlsx"):
        limitlp.convert(path, tmp_path / name)
        assert [caution.kind for caution in limitlp.check(limitlp.load(tmp_path / name)).cautions] == ["idealised"]


def test_notes_are_no_caution(opened):
    sheets = two_spans(Loads=[["Second floor"], ["member", "wy", "notes"], ["AB", -10, 12, None, "see drawing"]])
    assert opened(sheets | {"Notes": [["slab", 0.2]], "Cover": [["Job", "Shed"]]}).idealised == ()
