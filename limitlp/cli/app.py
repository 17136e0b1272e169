"""What every command shares: its options, its output and its way of failing."""

import functools
import inspect
import json
import logging
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import limitlp
from limitlp.errors import InputError, LimitLPError, ModelWarning, listed
from limitlp.files.text import write_atomically

TASKS = {
    "Most jobs need only these": ("assess", "design", "report"),
    "Make and look at a model": ("new", "check", "convert", "shapes", "schema"),
    "Collapse, and its proof": ("collapse", "verify", "mechanisms", "shakedown"),
    "How the frame moves": ("elastic", "pushover", "buckling", "deflections", "vogel"),
    "Many methods, or many frames": ("compare", "batch"),
}


class _ByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(f"{name:11}", self.commands[name].get_short_help_str(100)) for name in names])


app = typer.Typer(
    cls=_ByTask, add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


def _result_file(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".xlsx", ".json"):
        raise typer.BadParameter("end its name in .xlsx or .json.")
    return path


Model = Annotated[
    Path,
    typer.Argument(help="The model: TOML, JSON, or a workbook of ours or SAF's.", metavar="MODEL", show_default=False),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
AllRows = Annotated[bool, typer.Option("--all", help="Print every row of long tables.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the result to a .png, .svg or .pdf.", metavar="FILE")]
Saved = Annotated[
    Path | None,
    typer.Option("--output", help="Also write the result: .xlsx or .json.", metavar="FILE", callback=_result_file),
]
Combination = Annotated[str | None, typer.Option(help="Default: the one that collapses first.", metavar="NAME")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit 1 if there is any caution.")]
Each = Annotated[str | None, typer.Option("--combination", help="Default: all of them.", metavar="NAME")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show each route, round and step on standard error.")]
FloorView = Annotated[str | None, typer.Option("--floor", help="Plot only this floor, on plan.", metavar="NAME")]
Gridline = Annotated[str | None, typer.Option("--gridline", help="Plot only this line, in elevation.", metavar="x=6")]
SelfWeight = Annotated[bool, typer.Option("--self-weight", help="Add the members' own weight to the loads.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"limitlp {limitlp.__version__}")
        raise typer.Exit


@app.callback(epilog="\b\nTo start:\n  limitlp new shed > shed.toml\n  limitlp assess shed.toml")
def _top(
    verbose: Verbose = False,
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Whether a steel frame passes its code, at what load it collapses, and the lightest frame that will do.

    Exit status: 0 answered; 1 a requirement failed; 2 the input is at fault; 3 there is no answer.
    """
    _show_working(verbose)


def _show_working(verbose: bool) -> None:
    logger = logging.getLogger("limitlp")
    if verbose and not logger.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("%(relativeCreated)7.0f ms  %(message)s"))
        logger.addHandler(handler)
        logger.setLevel(logging.DEBUG)


def command(example: str, parent: typer.Typer = app) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command whose errors become a message and an exit status."""

    def register(function: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(function)
        def guarded(verbose: bool = False, **arguments: Any) -> None:
            _show_working(verbose)
            with warnings.catch_warnings():
                warnings.simplefilter("always", ModelWarning)
                warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
                try:
                    _protect_inputs(arguments)
                    function(**arguments)
                    sys.stdout.flush()
                except (typer.Exit, typer.Abort, BrokenPipeError):
                    raise
                except Exception as error:
                    raise typer.Exit(_report(error, str(arguments.get("model") or ""))) from None

        # Typer reads a command's options from its signature, so the one that all of them share is added there.
        signature = inspect.signature(function)
        shared = inspect.Parameter("verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Verbose)
        vars(guarded)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), shared])
        guarded.__annotations__ = function.__annotations__ | {"verbose": Verbose}
        return parent.command(epilog=f"\b\nExample:\n  limitlp {example}")(guarded)

    return register


def _report(error: Exception, model: str) -> int:
    if not isinstance(error, LimitLPError):
        if os.environ.get("LIMITLP_TRACEBACK"):
            raise error
        error = LimitLPError(
            f"limitlp failed unexpectedly ({type(error).__name__}: {error}). "
            "Please report it with this model; LIMITLP_TRACEBACK=1 shows where."
        )
    error.file = error.file or model
    print(error, file=sys.stderr)
    return error.exit_status


def _protect_inputs(arguments: dict[str, Any]) -> None:
    """Refuse a wrong output name before the work is done, and never write over an input."""
    inputs = [Path(str(arguments.get(key))) for key in ("model", "catalogue")]
    for option in ("plot", "csv", "output", "schedule"):
        if (path := arguments.get(option)) is None:
            continue
        if not path.parent.is_dir() or path.is_dir():
            raise InputError("it cannot be written. Name a file in a folder that exists.", file=str(path))
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is the input, which would be lost. Name another file.", f"--{option}")
        if option == "plot" and path.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise InputError(f"{path} is not a kind of picture. End its name in .png, .svg or .pdf.", "--plot")


def read(model: Path, self_weight: bool = False) -> limitlp.Frame:
    frame = limitlp.load(model)
    if self_weight and not frame.self_weight:
        before = frame.warnings
        frame = limitlp.Frame.from_dict(frame.to_dict() | {"self_weight": True})
        for slip in set(frame.warnings) - set(before):
            warnings.warn(f"{model}: {slip}", ModelWarning, stacklevel=1)
    return frame


def show(
    result: Any,
    as_json: bool,
    plot: Path | None = None,
    all_rows: bool = False,
    output: Path | None = None,
    **view: str | None,
) -> None:
    """`view` has the keywords of the result's `plot`."""
    view = {key: value for key, value in view.items() if value is not None}
    if view and not plot:
        raise InputError("this chooses what is drawn. Add --plot FILE.", f"--{next(iter(view))}")
    if output:
        result.save(output)
    if plot:
        from limitlp.drawing.figures import as_bytes

        write_atomically(plot, as_bytes(result.plot(**view), plot.suffix.lower()[1:]))
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False))
        return
    from limitlp.results.base import MOST_ROWS, as_text

    bold = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    print(as_text(result, None if all_rows else MOST_ROWS, min(shutil.get_terminal_size((100, 24)).columns, 110), bold))


def hold_to(strict: bool, result: Any) -> None:
    if strict and result.cautions:
        print(
            f"--strict: there are cautions: {listed(dict.fromkeys(each.kind for each in result.cautions))}.",
            file=sys.stderr,
        )
        raise typer.Exit(1)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line of progress on a terminal, which is gone when the work ends."""
    if not sys.stderr.isatty():
        yield lambda message: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("", spinner="line") as status:
        yield lambda message: status.update(Text(message))
