"""The manual's snippets and the examples run, and say what the manual says they do."""

import inspect
import json
import re
import shutil
import tomllib

import pytest
import typer

import limitlp
from docs.generated import api_page, commands_page
from docs.renew import printed
from docs.snippets import followed
from limitlp.cli import app
from tests.frames import EXAMPLES, PATHS, ROOT, example
from tests.promises.offered import flags

REFERENCE = ROOT / "docs" / "reference"
PAGES = [*sorted(ROOT.glob("*.md")), EXAMPLES / "README.md", ROOT / "docs" / "index.md"]
PAGES += sorted((ROOT / "docs").glob("[!_]*/*.md"))
FIGURE = r"\d+\.?\d*(?:e[-+]\d+)?"


def read(page):
    return page.read_text("utf-8")


def script(name, *arguments):
    return printed(EXAMPLES / name, *arguments)


def assert_alike(text, page, rel):
    """Word for word, but for the last digits of its figures."""
    assert re.sub(FIGURE, "", text).split() == re.sub(FIGURE, "", page).split()
    ours, shown = ([*map(float, re.findall(FIGURE, each))] for each in (text, page))
    assert ours == pytest.approx(shown, rel=rel)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in ("shed.md", "building.md")))
        for page in PAGES
        if re.search("```(console|python)", read(page))
    ],
)
def test_a_page_that_is_followed_prints_what_it_shows(page, tmp_path, monkeypatch):
    if page.parent.name not in ("guides", "tutorial"):  # those must work in an empty folder
        shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert_alike(followed(read(page)), read(page), rel=2e-3)


@pytest.mark.parametrize("page", ["model.md", "design.md"])
def test_model_snippets_read(page):
    snippets = re.findall(r"^```toml\n(.*?)^```", read(REFERENCE / page), re.DOTALL | re.MULTILINE)
    assert snippets
    for text in snippets:
        assert not limitlp.Frame.from_dict(example("portal-design") | tomllib.loads(text)).warnings


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)[#)]", read(page))]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_the_generated_pages_are_current():
    assert (read(REFERENCE / "api.md"), read(REFERENCE / "commands.md")) == (api_page(), commands_page())


@pytest.mark.parametrize("name", limitlp.__all__)
def test_the_reference_describes_every_export_and_every_argument(name):
    offered, page = getattr(limitlp, name), read(REFERENCE / "api.md")
    assert f"### {name}\n" in page or f"| `{name}` |" in page
    if inspect.isfunction(offered):
        said = page.split(f"### {name}\n")[1].split("\n##")[0]
        assert [each for each in inspect.signature(offered).parameters if f"- `{each}`:" not in said] == []
        assert "**Returns:**" in said


def test_the_reference_has_every_command_and_flag():
    page = read(REFERENCE / "commands.md")
    for fact in flags(typer.main.get_command(app)):
        command, word = re.fullmatch(r"`limitlp ?(.*)` takes (.*)", fact).groups()
        if word.startswith("-"):
            own = page.partition(f"### {command}\n")[2].split("\n##")[0]
            assert f"`{word}" in own or f"{word}`" in page.split("\n##")[0], fact
        elif command in ("", "new"):
            assert f"### {command} {word}".replace("  ", " ") in page, fact


def test_the_reference_has_every_key_of_the_model():
    def keys(part):
        for key, inner in part.items() if isinstance(part, dict) else enumerate(part) if isinstance(part, list) else ():
            yield from inner if key == "properties" else ()
            yield from keys(inner)

    in_code = " ".join(re.findall(r"```.*?```|`[^`]+`", read(REFERENCE / "model.md"), re.DOTALL))
    wanted = set(keys(json.loads(read(ROOT / "docs" / "model.schema.json"))))
    assert len(wanted) > 100
    assert wanted - set(re.findall(r"[$\w]+", in_code)) == set()


def test_the_release_has_one_number():
    assert f"\nversion: {limitlp.__version__}\n" in read(ROOT / "CITATION.cff")
    assert re.search("## (.*)", read(ROOT / "CHANGELOG.md"))[1] == limitlp.__version__


@pytest.mark.parametrize(("name", "factor"), [("bare-portal", 600 / 300), ("two-storey", 1600 / 760)])
def test_the_manuals_own_frames_collapse_as_worked_by_hand(name, factor):
    assert limitlp.collapse(limitlp.load(PATHS[name])).load_factor == pytest.approx(factor)


def test_the_validation_page_is_what_its_script_prints():
    assert_alike(script("papers/validation.py"), read(REFERENCE / "validation.md"), rel=1e-4)


def test_armoutis_capacities_are_near_his_own():
    pairs = re.findall(r"([\d.]+) \(([\d.]+)\)", script("papers/armouti.py"))
    assert len(pairs) == 24
    assert all(float(ours) == pytest.approx(float(his), rel=0.025) for ours, his in pairs)


def test_the_probability_example_runs():
    assert re.match(r"\d+ of 200 collapse", script("structures/collapse_probability.py", "200"))


@pytest.mark.slow
def test_the_six_storey_redesign_meets_each_criterion_even_when_hurried():
    rows = [line.split("|")[3:6] for line in script("structures/six_storey_design.py", "1").splitlines()[3:]]
    assert [float(row[column]) >= 1 for column, row in enumerate(rows)] == [True] * 3
