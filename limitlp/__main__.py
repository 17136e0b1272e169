"""The `limitlp` command."""

import gc
import io
import sys


def main() -> None:
    # Most of a short run is imports, which make no garbage: collecting during them, and at exit, is wasted.
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show must not be fatal
            stream.reconfigure(errors="backslashreplace")
    from limitlp.cli import app

    try:
        app(prog_name="limitlp")
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
