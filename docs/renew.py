"""Rewrite all in the manual that comes from the code: python -m docs.renew [PAGE ...]"""

import contextlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from docs.generated import api_page, commands_page
from docs.snippets import followed

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent / "examples"


def printed(*arguments):
    command = [sys.executable, "-X", "utf8", *arguments]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def renew(page):
    """Its output, and the pictures that its own snippets draw."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(EXAMPLES, "examples")
        page.write_text(text := followed(page.read_text("utf-8")), "utf-8")
        for picture in filter(Path.exists, map(Path, re.findall(r"images/([\w-]+\.png)", text))):
            shutil.copy(picture, HERE / "images")


if __name__ == "__main__":
    for name, text in {
        "reference/api.md": api_page(),
        "reference/commands.md": commands_page(),
        "reference/validation.md": printed(EXAMPLES / "papers" / "validation.py"),
        "model.schema.json": printed("-m", "limitlp", "schema"),
    }.items():
        (HERE / name).write_text(text, "utf-8")
    for each in sys.argv[1:] or HERE.glob("*/*.md"):
        renew(Path(each).resolve())
