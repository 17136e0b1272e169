"""The command that gives the verdict."""

from typing import Annotated

import typer

import limitlp
from limitlp.cli.app import (
    AllRows,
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


@command("assess shed.toml --plot verdict.png")
def assess(
    model: Model,
    spread: Annotated[bool, typer.Option("--spread", help="The frame must also stand with spread of yield.")] = False,
    time_limit: Annotated[float, typer.Option(help="Then list what is left unchecked.", metavar="SECONDS")] = 600.0,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    floor: FloorView = None,
    gridline: Gridline = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """Check the frame to its design code; exit 1 unless it passes."""
    frame = read(model, self_weight)
    with status_line() as progress:
        result = limitlp.assess(frame, spread=spread, time_limit=time_limit, progress=progress)
    show(result, as_json, plot, all_rows, output, floor=floor, gridline=gridline)
    if result.verdict != "passes":
        raise typer.Exit(1)
    hold_to(strict, result)
