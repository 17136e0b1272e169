"""Follow a page as its reader would: save its files, make its edits, and run its commands and its Python."""

import contextlib
import io
import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from limitlp.cli import app

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(\n```text\n(?s:.*?)^```\n)?", re.DOTALL | re.MULTILINE)


def followed(page):
    """The page, with the true output wherever it shows any. It writes into the current folder."""

    def follow(block):
        language, text, printed = block.groups(default="")
        if language == "console":
            text = "".join(map(_command, re.split(r"(?m)^\$ ", text)[1:]))
        elif language == "toml" and (name := re.match(r"# (\S+\.toml)\n", text)):
            Path(name[1]).write_text(text, "utf-8")
        elif language == "diff":
            _edit(*text.splitlines())
        elif language == "python":
            text, printed = _python(text, printed)
        return f"```{language}\n{text}```\n{printed}"

    return BLOCK.sub(follow, page)


def _command(shown):
    line, output = shown.split("\n", 1)
    typed, _, status = line.partition("  # exits ")
    command, _, target = typed.partition(" > ")
    run = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False, env={"COLUMNS": "100"})
    assert run.exit_code == int(status or 0), f"{line}\n{run.output}"
    if target:
        Path(target).write_text(run.stdout, "utf-8")
    return f"$ {line}\n{run.stdout if output else ''}"


def _edit(heading, *lines):
    path = Path(heading.removeprefix("--- "))
    old, new = ("\n".join(line[1:] for line in lines if line[0] == sign) for sign in "-+")
    assert old in path.read_text("utf-8"), old
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def _python(code, printed):
    """What it prints is in a block of text below it, or else in a comment beside each `print`."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(code, {"__name__": "__main__"})
    if printed:
        return code, f"\n```text\n{output.getvalue()}```\n"
    lines = iter(output.getvalue().splitlines())
    return re.sub(r"(?m)^( *print\(.*\)  # ).*", lambda shown: shown[1] + next(lines), code), ""
