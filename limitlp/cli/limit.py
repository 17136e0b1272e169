"""The commands of rigid-plastic analysis."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

import limitlp
from limitlp.cli.app import (
    AllRows,
    Combination,
    Each,
    FloorView,
    Gridline,
    Json,
    Model,
    Plot,
    Saved,
    SelfWeight,
    Strict,
    command,
    hold_to,
    read,
    show,
    status_line,
)
from limitlp.drawing.blocks import down


@command("collapse portal.toml --require 1.7 --plot collapse.png")
def collapse(
    model: Model,
    method: Annotated[
        str | None, typer.Option(help="static, kinematic, mechanisms or conic. Default: the quickest.")
    ] = None,
    require: Annotated[float | None, typer.Option(help="Exit 1 if the factor is lower.", metavar="FACTOR")] = None,
    combination: Each = None,
    every: Annotated[
        bool, typer.Option("--every", help="Solve all of a code's combinations, not just enough.")
    ] = False,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    floor: FloorView = None,
    gridline: Gridline = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """Find the collapse load factor and its mechanism, with a proof."""
    if require is not None and not 0 <= require < math.inf:
        raise limitlp.InputError("give the load factor that the frame must reach, such as 1.7.", "--require")
    frame = read(model, self_weight)
    with status_line() as progress:
        result = limitlp.collapse(frame, method=method, combination=combination, every=every, progress=progress)
    show(result, as_json, plot, all_rows, output, floor=floor, gridline=gridline)
    if require is not None and not result.reaches(require):
        print(
            f"{model}: the load factor {down(result.load_factor, 8)} is below the required {require}.",
            file=sys.stderr,
        )
        raise typer.Exit(1)
    hold_to(strict, result)


@command("collapse portal.toml --json > result.json\n  limitlp verify portal.toml result.json")
def verify(
    model: Model,
    result: Annotated[Path, typer.Argument(help="What `collapse --json` printed.", metavar="RESULT.json")],
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    all_rows: AllRows = False,
) -> None:
    """Recheck a saved collapse result against the model as it now stands."""
    verdict = limitlp.verify(read(model, self_weight), result)
    show(verdict, as_json, None, all_rows)
    if not verdict.valid:
        raise typer.Exit(1)
    hold_to(strict, verdict)


@command("mechanisms portal.toml --top 3")
def mechanisms(
    model: Model,
    top: Annotated[int, typer.Option(help="How many mechanisms to rank.", metavar="K")] = 3,
    combination: Combination = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """Rank the lowest mechanisms, and show the working of each."""
    result = limitlp.mechanisms(read(model, self_weight), top=top, combination=combination)
    show(result, as_json, plot, all_rows, output)
    hold_to(strict, result)
