"""The manual's snippets and the examples run, and say what the manual says they do."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import limitlp
from tests.frames import EXAMPLES, PATHS, ROOT, example

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


def script(name, *arguments):
    command = [sys.executable, "-X", "utf8", EXAMPLES / name, *arguments]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_python_snippets_print_what_their_comments_say(page, beside_the_examples, capsys):
    for code in blocks(page, "python"):
        exec(code, {})
        assert capsys.readouterr().out.splitlines() == re.findall(r"^print\(.*\)  # (.*)", code, re.MULTILINE)


@pages_with("console")
def test_commands_print_the_lines_shown_under_them(page, beside_the_examples, cli):
    for line in "".join(blocks(page, "console")).splitlines():
        if line.startswith("$ "):
            command, _, target = line.partition(" > ")
            run = cli(*shlex.split(command)[2:])
            assert run.status == 0, run.err
            if target:
                Path(target).write_text(run.out)
        else:
            assert line in " ".join(run.out.split())


@pages_with("toml")
def test_model_snippets_read(page):
    for text in blocks(page, "toml"):
        assert not limitlp.Frame.from_dict(example("portal-design") | tomllib.loads(text)).warnings


def test_links_lead_somewhere_and_every_public_name_is_in_the_manual():
    for page in PAGES:
        assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8"))), (
            page
        )
    api = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in limitlp.__all__ if name not in api or not getattr(limitlp, name)] == []


@pytest.mark.parametrize(("name", "factor"), [("bare-portal", 600 / 300), ("two-storey", 1600 / 760)])
def test_the_manuals_own_frames_collapse_as_worked_by_hand(name, factor):
    assert limitlp.collapse(limitlp.load(PATHS[name])).load_factor == pytest.approx(factor)


def test_the_validation_page_is_what_its_script_prints():
    figure = r"\d+\.?\d*"
    printed, page = script("validation.py"), (ROOT / "docs" / "validation.md").read_text("utf-8")
    assert re.sub(figure, "", printed) == re.sub(figure, "", page)
    assert [*map(float, re.findall(figure, printed))] == pytest.approx(
        [*map(float, re.findall(figure, page))], rel=1e-4
    )


def test_armoutis_capacities_are_near_his_own():
    pairs = re.findall(r"([\d.]+) \(([\d.]+)\)", script("armouti.py"))
    assert len(pairs) == 24
    assert all(float(ours) == pytest.approx(float(his), rel=0.025) for ours, his in pairs)


def test_the_probability_example_runs():
    assert re.match(r"\d+ of 200 collapse", script("collapse_probability.py", "200"))


def test_the_six_storey_redesign_meets_each_criterion_even_when_hurried():
    rows = [line.split("|")[3:6] for line in script("six_storey_design.py", "1").splitlines()[3:]]
    assert [float(row[column]) >= 1 for column, row in enumerate(rows)] == [True] * 3
