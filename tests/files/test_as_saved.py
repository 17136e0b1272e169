import contextlib
import copy
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

import limitlp
from limitlp.files import text
from limitlp.model.reading.opening import from_text
from tests.frames import PATHS, ROOT, frame

FOLLETT = PATHS["follett"].read_text()
EVERY_KEY = (ROOT / "tests" / "promises" / "format-1" / "model.toml").read_text()
FUZZ = settings(
    max_examples=300, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_usual_encoding_reads_like_a_clean_file(encoding, newline, tmp_path):
    accented = (
        FOLLETT.replace("Follett's", "Größe – été")
        .replace("\nbeam =", '\n"poutre é" =')
        .replace('"beam"', '"poutre é"')
    )
    (tmp_path / "m.toml").write_bytes(accented.replace("\n", newline).encode(encoding))
    assert limitlp.load(tmp_path / "m.toml") == from_text(accented, "m.toml")


def test_loose_spelling_reads_like_strict():
    loose = FOLLETT.replace('"fixed"', '"Fixed"').replace("Mp = 1000", 'mp = "1000"').replace("[nodes]", "[Nodes]")
    assert from_text(loose.replace("at = ", "at\u00a0= "), "m.toml") == frame("follett")
    numbered = (
        limitlp.FrameBuilder().node("1", 0, 0).node("節点", 1, 0).section("s", Mp=1).member("m", 1, "節点", "s").build()
    )
    assert numbered.members["m"].start == "1"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FOLLETT.replace("E = [120, 0]", "E = [120, 0]\nE = [1, 1]"), "line 9: .*given twice"),
        (FOLLETT.replace("fx = 1", "fx = 1,5"), "decimals with a point"),
        (FOLLETT.replace('"fixed"', "“fixed”"), "straight quotes"),
        (
            FOLLETT.replace("at = 60", "at = 600"),
            rf"loads\[1\]\.at: .*\(line {FOLLETT[: FOLLETT.index('at = 60')].count(chr(10)) + 1}\)",
        ),
        ('{"nodes": {"A": [0, 0],\n"A": [1, 1]}}', 'line 2: "A" is given twice'),
        ('{"nodes": }', "line 1: this is not valid JSON"),
        ("a = " + "[" * 100_000, "nests deeper"),
        ("a." * 5000 + "a = 1", "nests deeper"),
        ("", "empty"),
        ("\x7fELF\2\1\1\0\0\0\0\0\0\0\0", "not a text file"),
    ],
    ids=range(10),
)
def test_a_faulty_file_is_refused_with_its_cause_and_line(content, message, tmp_path):
    (tmp_path / "m.toml").write_text(content, "utf-8")
    with pytest.raises(limitlp.InputError, match=rf"m\.toml: .*{message}"):
        limitlp.load(tmp_path / "m.toml")


def test_a_file_past_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 100)
    with pytest.raises(limitlp.InputError, match="larger than the limit"):
        limitlp.load(PATHS["follett"])


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "m.toml").write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(limitlp.InputError, match="No space left"):
        frame("follett").save(tmp_path / "m.toml")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("m.toml", "old")]


def designed(content, tmp_path, encoding="utf-8"):
    (tmp_path / "stock.csv").write_bytes(content.encode(encoding))
    return limitlp.design(frame("portal-design"), catalogue=tmp_path / "stock.csv")


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("name,mass,Mp\nléger,20.5,80\nmoyen,30.5,95.5\nlourd,50,200\n", "utf-8"),
        (
            "Stock, 2026\r\n\r\nName;Mass (kg/m);MP [kNm];\r\nléger;20,5;80;\r\n;;;\r\nmoyen;30,5;95,5\r\nlourd;50;200",
            "cp1252",
        ),
        (
            'shape\tweight\tZ (cm3)\tfy (MPa)\n"léger"\t20.5\t400\t200\n'
            "moyen\t30.5\t477.5\t200\nlourd\t50\t1 000\t200\n",
            "utf-16",
        ),
    ],
)
def test_a_catalogue_reads_however_a_spreadsheet_saved_it(content, encoding, tmp_path):
    result = designed(content, tmp_path, encoding)  # both groups need 91.44
    assert (result.mass, result.sections["beam"].shape) == (approx(16 * 30.5), "moyen")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,mass,Mp\na,1,2\nA,3,4\n", "line 3: .*twice, first on line 2"),
        ("name;mass;Mp\na;20.5;1,250\n", "line 2, Mp: .*ambiguous"),
        ("name,mass,Mp\na,20,5,100\n", "line 2: there are more cells"),
        ("name,mass,Mp\na,20,nan\n", "line 2, Mp"),
        ("name,h,b,tw,tf\na,300,150,7,11\n", r"line 2: .*h \(mm\)"),
        ("name,Mp\na,100\n", "line 2: .*no mass"),
        ("1,2,3\n", "no header"),
    ],
)
def test_a_doubtful_catalogue_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(limitlp.InputError, match=message):
        designed(content, tmp_path)


def places(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


WORDS = st.sampled_from(
    ["A", "AB", "inf", "1 m", "0", "1e-320 m", "1e400 kN", "ft^0", "fixed", "dead", "column", "²", "5 degC"]
)
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | WORDS
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS | st.just("Mp"), inner, max_size=2),
    max_leaves=4,
)


@FUZZ
@given(st.data())
def test_any_values_give_a_frame_that_writes_back_or_an_error_of_ours(data):
    model = copy.deepcopy(from_text(EVERY_KEY, "m.toml").to_dict())
    for _ in range(data.draw(st.integers(1, 2))):
        spots = list(places(model))
        table, key = spots[data.draw(st.integers(0, len(spots) - 1))]
        table[key] = data.draw(VALUES)
    with contextlib.suppress(limitlp.LimitLPError):
        read = from_text(json.dumps(model), "m.json")
        assert limitlp.Frame.from_dict(read.to_dict()) == read
        assert all(isinstance(slip, str) for slip in read.warnings)


@pytest.mark.filterwarnings("ignore::limitlp.ModelWarning")
@FUZZ
@given(st.integers(0, len(EVERY_KEY)), st.integers(0, 40), st.binary(max_size=6))
def test_any_bytes_give_a_frame_or_an_error_that_names_the_file(tmp_path, start, length, noise):
    raw = EVERY_KEY.encode()
    (tmp_path / "m.toml").write_bytes(raw[:start] + noise + raw[start + length :])
    try:
        assert from_text(text.read_text(tmp_path / "m.toml"), tmp_path / "m.toml").members
    except limitlp.InputError as error:
        assert "m.toml" in str(error)
