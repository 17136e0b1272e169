import json
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import jsonschema
import pytest
import typer
from matplotlib.figure import Figure

import limitlp
from limitlp.cli import app
from tests.frames import PATHS, ROOT, example, frame

NASTY = r"</script><img src=x onerror=document.title=1> $\frac{ [bold red]é 梁 & $"


def nasty():
    model = example("follett") | {"title": NASTY}
    model["members"][NASTY] = model["members"].pop("ED")
    return model


@pytest.mark.parametrize(
    "line",
    [
        *(f"{command} follett" for command in ("check", "collapse", "mechanisms", "elastic", "pushover", "buckling")),
        *(f"{command} follett" for command in ("deflections", "vogel", "compare")),
        "collapse fixed-uniform",
        "check pitched-portal",
        "design portal-design",
        "shakedown two-span-shakedown",
    ],
)
def test_every_command_draws_its_result(line, cli, tmp_path):
    command, name = line.split()
    assert cli(command, PATHS[name], "--plot", tmp_path / "p.svg").status == 0
    assert example(name)["title"][:10] in "".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_names_stay_text_in_a_plot_and_on_the_terminal(suffix, start, cli, saved, tmp_path):
    run = cli("collapse", saved(nasty()), "--plot", tmp_path / f"p.{suffix}")
    assert (tmp_path / f"p.{suffix}").read_bytes().startswith(start)
    assert run.out.count(NASTY) == 2


def test_a_result_draws_on_the_callers_axes_and_shows_itself_in_a_notebook():
    ax, result = Figure().add_subplot(), limitlp.collapse(frame("follett"))
    assert result.plot(ax) is ax.figure
    assert len(ax.collections[-1].get_offsets()) == 4
    assert result._repr_png_().startswith(b"\x89PNG")


def test_sagging_moments_are_drawn_below_the_beam():
    moments = limitlp.collapse(frame("fixed-uniform")).plot().axes[1].collections[2].get_paths()[0].vertices
    assert moments[moments[:, 1].argmin()][0] == pytest.approx(9)


def test_an_ascii_terminal_gets_the_answer(saved):
    done = subprocess.run(
        [sys.executable, "-m", "limitlp", "collapse", saved(nasty())],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0
    assert b"load factor 50" in done.stdout


@pytest.mark.parametrize(
    "line",
    ["portal", "portal --rise 1.5 --bases pinned", "beam --span 5 --span 7 --ends fixed", "tower --beam 300"],
)
def test_a_new_model_is_commented_and_runs(line, cli, tmp_path):
    (tmp_path / "m.toml").write_text(printed := cli("new", *line.split()).out)
    run = cli("collapse", tmp_path / "m.toml")
    assert (run.status, run.err, "# name = [x, y]" in printed) == (0, "", True)


def test_the_published_schema_is_current_and_fits_the_examples(cli):
    schema = cli("schema").json
    assert json.loads((ROOT / "docs" / "model.schema.json").read_text()) == schema
    for path in [*PATHS.values(), ROOT / "tests" / "promises" / "format-1" / "model.toml"]:
        jsonschema.validate(limitlp.load(path).to_dict(), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(example("follett") | {"suports": {}}, schema)


def test_shapes_are_looked_up_in_their_own_units(cli):
    assert cli("shapes", "w18X55").out.split()[-3:] == ["16.2", "890", "112"]
    assert cli("shapes", "HE", "300", "B", "--json").json["shapes"][0]["h"] == 0.3


def test_every_commands_help_has_an_example(cli):
    commands = re.findall(r"(?m)^  ([a-z]+)  ", cli("--help").out)
    assert commands[:3] == ["assess", "design", "report"]
    assert sorted(commands) == sorted(typer.main.get_command(app).commands)
    assert all(f"limitlp {command}" in cli(command, "--help").out.split("Example:")[1] for command in commands)


def test_an_output_never_replaces_the_model(cli, saved):
    model = saved(example("portal-design"))
    assert cli("design", model, "--output", model).status == cli("report", model, "--output", model).status == 2
    assert json.loads(model.read_text()) == example("portal-design")
