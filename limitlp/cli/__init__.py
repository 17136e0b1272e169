"""Arguments in, exit status out."""

import io
import sys

from limitlp.cli import limit, many, paths, sizing, starting  # noqa: F401  (importing registers the commands)
from limitlp.cli.app import app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show must not be fatal
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="limitlp")
