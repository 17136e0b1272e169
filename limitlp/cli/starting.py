"""The commands for looking at a model, converting it and writing it up."""

import json
import sys
from pathlib import Path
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
    SelfWeight,
    Strict,
    command,
    hold_to,
    read,
    show,
    status_line,
)
from limitlp.errors import InputError
from limitlp.model.frame import json_schema


@command("check portal.toml --plot frame.png")
def check(
    model: Model,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    floor: FloorView = None,
    gridline: Gridline = None,
    case: Annotated[str | None, typer.Option(help="Plot only this load case.", metavar="NAME")] = None,
    all_rows: AllRows = False,
) -> None:
    """Read a model, and draw it, without analysing it."""
    result = limitlp.check(read(model))
    show(result, as_json, plot, all_rows, floor=floor, gridline=gridline, case=case)
    hold_to(strict, result)


@command("convert hall.xlsx hall.toml\n  limitlp convert portal.toml portal.xlsx --to saf")
def convert(
    model: Annotated[Path, typer.Argument(help="TOML, JSON, a workbook of ours or SAF's, or DXF.", metavar="IN")],
    output: Annotated[Path, typer.Argument(help="A .toml, .json or .xlsx.", metavar="OUT")],
    to: Annotated[str | None, typer.Option(help="saf, for the Structural Analysis Format.")] = None,
    as_json: Json = False,
) -> None:
    """Turn a model into another kind of file, and list what is not carried over."""
    conversion = limitlp.convert(model, output, to=to)
    for slip in conversion.warnings if as_json else ():
        print(f"warning: {model}: {slip}", file=sys.stderr)
    show(conversion, as_json)


@command("shapes W18x55\n  limitlp shapes HEB")
def shapes(
    name: Annotated[list[str] | None, typer.Argument(help='A shape, a series such as "W14", or a family.')] = None,
    as_json: Json = False,
) -> None:
    """Look up rolled shapes."""
    from limitlp.drawing.text import laid_out
    from limitlp.results.description import family_table, shape_tables
    from limitlp.sections.shapes import FAMILIES, I_FAMILIES

    found = limitlp.shapes(" ".join(name or ()) or ",".join(I_FAMILIES if as_json else FAMILIES))
    if as_json:
        print(json.dumps({"units": {"length": "m", "mass": "kg/m"}, "shapes": [shape.to_dict() for shape in found]}))
    else:
        print(laid_out(shape_tables(found) if name else [family_table(found), "Name one, as in `limitlp shapes HEB`."]))


@command("schema > limitlp.schema.json")
def schema() -> None:
    """Print the model format's JSON Schema, for editors."""
    print(json.dumps(json_schema(), indent=1))


@command("report portal.toml --output portal.html")
def report(
    model: Model,
    output: Annotated[
        Path | None, typer.Option(help="Default: the model's name, with .html.", metavar="FILE.html")
    ] = None,
    time_limit: Annotated[float, typer.Option(help="For the second-order paths.", metavar="SECONDS")] = 45,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
) -> None:
    """Write the verdict and its whole calculation as one HTML file."""
    frame = read(model, self_weight)
    output = output or model.with_suffix(".html")
    if output == model:
        raise InputError("the report would replace the model. Name another file.", "--output")
    with status_line() as progress:
        result = limitlp.report(frame, output, progress=progress, time_limit=time_limit)
    show(result, as_json)
    if not as_json:
        print(f"\nWritten to {output}")
    if strict and (result.verdict == "fails" or not result.carries):
        why = "fails a check" if result.carries else "does not carry its loads"
        print(f"--strict: the frame {why}.", file=sys.stderr)
        raise typer.Exit(1)
    hold_to(strict, result)
