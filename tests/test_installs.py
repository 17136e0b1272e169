"""What a user who installs the package gets, away from the checkout."""

import json
import shutil
import subprocess
import sys
import venv

import pytest

from tests.frames import PATHS, ROOT


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_analyses_a_rolled_shape_and_writes_a_report(source, tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    venv.create(tmp_path / "env", with_pip=True)
    tools = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    if source == "wheel":
        run(tools / "pip", "wheel", "--no-deps", ROOT)
    run(
        tools / "pip",
        "install",
        next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}",
    )
    shutil.copy(PATHS["two-span-w18"], tmp_path / "beam.toml")
    assert json.loads(run(tools / "limitlp", "collapse", "beam.toml", "--json"))["load_factor"] == pytest.approx(
        8.296296
    )
    run(tools / "limitlp", "report", "beam.toml")
    assert "8.2962" in (tmp_path / "beam.html").read_text("utf-8")
    assert list((tmp_path / "env").rglob("limitlp/py.typed"))
