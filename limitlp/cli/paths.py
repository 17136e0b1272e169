"""The commands that need stiffnesses."""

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

Geometry = Annotated[str, typer.Option(help="first-order, p-delta, stability or large.")]
Watched = Annotated[
    str | None, typer.Option(help="The displacement to report: NODE:x, or MEMBER@AT:y.", metavar="NODE:x")
]


@command("elastic portal.toml --geometry stability --factor 1.5")
def elastic(
    model: Model,
    geometry: Geometry = "first-order",
    factor: Annotated[float, typer.Option(help="The load factor.", metavar="F")] = 1.0,
    combination: Combination = None,
    case: Annotated[str | None, typer.Option(help="Run this load case alone, unfactored.", metavar="NAME")] = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    floor: FloorView = None,
    gridline: Gridline = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """Elastic forces and displacements, and the load at the first hinge."""
    result = limitlp.elastic(
        read(model, self_weight), geometry=geometry, factor=factor, combination=combination, case=case
    )
    show(result, as_json, plot, all_rows, output, floor=floor, gridline=gridline)
    hold_to(strict, result)


@command("pushover portal.toml --geometry p-delta --watch B:x --csv curve.csv")
def pushover(
    model: Model,
    geometry: Annotated[
        str | None, typer.Option(help="first-order, p-delta, stability or large.  [default: first-order]")
    ] = None,
    spread: Annotated[
        bool, typer.Option("--spread", help="Yield fibre by fibre; stability is then the default.")
    ] = False,
    hardening: Annotated[bool, typer.Option("--hardening", help="Use the sections' hardening laws.")] = False,
    watch: Watched = None,
    until: Annotated[float | None, typer.Option(help="Stop at this displacement.", metavar="DISPLACEMENT")] = None,
    drop: Annotated[float, typer.Option(help="Stop on losing this much of the peak.", metavar="FRACTION")] = 0.5,
    csv: Annotated[Path | None, typer.Option(help="Write the curve.", metavar="FILE")] = None,
    combination: Each = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    floor: FloorView = None,
    gridline: Gridline = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """Trace the load-deflection curve, hinge by hinge."""
    frame = read(model, self_weight)
    with status_line() as progress:
        result = limitlp.pushover(
            frame,
            geometry=geometry,
            hardening=hardening,
            spread=spread,
            watch=watch,
            until=until,
            drop=drop,
            combination=combination,
            progress=progress,
        )
    if csv:
        result.save_csv(csv)
    show(result, as_json, plot, all_rows, output, floor=floor, gridline=gridline)
    if result.stopped == "stalled" and not result.peak_reached:
        print(
            f"{model}: the path stalled before its peak. The frame carries at least the load shown.",
            file=sys.stderr,
        )
        raise typer.Exit(3)
    hold_to(strict, result)


@command("buckling portal.toml --stages")
def buckling(
    model: Model,
    stages: Annotated[bool, typer.Option("--stages", help="Also before each hinge forms (Armouti).")] = False,
    constant: Annotated[bool, typer.Option("--constant", help="Axial forces from the constant loads alone.")] = False,
    lateral: Annotated[bool, typer.Option("--lateral", help="Sideways and by twisting, between restraints.")] = False,
    combination: Each = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    floor: FloorView = None,
    gridline: Gridline = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """The elastic critical factor and its mode."""
    result = limitlp.buckling(
        read(model, self_weight), stages=stages, constant=constant, lateral=lateral, combination=combination
    )
    show(result, as_json, plot, all_rows, output, floor=floor, gridline=gridline)
    hold_to(strict, result)


@command("deflections portal.toml")
def deflections(
    model: Model,
    prescribed: Annotated[bool, typer.Option("--prescribed", help="Use the model's [[hinges]] (Baker).")] = False,
    combination: Combination = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """Displacements and hinge rotations at the instant of collapse."""
    result = limitlp.deflections(read(model, self_weight), prescribed=prescribed, combination=combination)
    show(result, as_json, plot, all_rows, output)
    hold_to(strict, result)


@command("vogel portal.toml --peak --watch B:x")
def vogel(
    model: Model,
    geometry: Annotated[str, typer.Option(help="p-delta or large.")] = "p-delta",
    peak: Annotated[bool, typer.Option("--peak", help="Also trace the curve and find its peak.")] = False,
    watch: Watched = None,
    combination: Each = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """The load at the last hinge, on the deformed frame."""
    result = limitlp.vogel(read(model, self_weight), geometry=geometry, watch=watch, combination=combination, peak=peak)
    show(result, as_json, plot, all_rows, output)
    hold_to(strict, result)


@command("compare portal.toml")
def compare(
    model: Model,
    combination: Each = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    output: Saved = None,
) -> None:
    """Set the methods side by side; exit 1 if they disagree."""
    frame = read(model, self_weight)
    with status_line() as progress:
        result = limitlp.compare(frame, combination=combination, progress=progress)
    show(result, as_json, plot, output=output)
    if not result.agree:
        raise typer.Exit(1)
    hold_to(strict, result)


@command("shakedown two-spans.toml")
def shakedown(
    model: Model,
    combination: Each = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    output: Saved = None,
    all_rows: AllRows = False,
) -> None:
    """The greatest factor at which loads that come and go stop causing plastic flow."""
    result = limitlp.shakedown(read(model, self_weight), combination=combination)
    show(result, as_json, plot, all_rows, output)
    hold_to(strict, result)
