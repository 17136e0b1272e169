"""The commands that size a frame."""

from pathlib import Path
from typing import Annotated

import typer

import limitlp
from limitlp.cli.app import AllRows, Json, Model, Plot, SelfWeight, Strict, command, hold_to, read, show, status_line
from limitlp.errors import InputError


@command("design shed.toml --catalogue UB --assess --stays --output sized.toml")
def design(
    model: Model,
    catalogue: Annotated[
        str | None, typer.Option(help="A family, such as W, IPE, HEB, UB, SHS or HSS; or a CSV.", metavar="NAME")
    ] = None,
    assess: Annotated[bool, typer.Option("--assess", help="Find the lightest frame that `assess` passes.")] = False,
    stays: Annotated[bool, typer.Option("--stays", help="With --assess: add the fewest stays that it needs.")] = False,
    stay_mass: Annotated[
        float, typer.Option(help="With --assess: the steel that a stay is worth.", metavar="KG")
    ] = 0.0,
    elastic: Annotated[bool, typer.Option("--elastic", help="With --assess: no hinge at the design loads.")] = False,
    schedule: Annotated[
        Path | None, typer.Option(help="Write the result's tables as a workbook.", metavar="FILE.xlsx")
    ] = None,
    factor: Annotated[float, typer.Option(help="The load factor that every combination must reach.")] = 1.0,
    second_order: Annotated[bool, typer.Option("--second-order", help="Size for the second-order peak.")] = False,
    spread: Annotated[bool, typer.Option("--spread", help="Find that peak with spread of yield.")] = False,
    drift: Annotated[float | None, typer.Option(help="Limit storey drift at working load: 400 means h/400.")] = None,
    gap: Annotated[float | None, typer.Option(help="Stop at this proved gap, such as 0.01.")] = None,
    time_limit: Annotated[float, typer.Option(help="Then return the best safe design.", metavar="SECONDS")] = 120.0,
    output: Annotated[Path | None, typer.Option(help="Write the sized model.", metavar="MODEL")] = None,
    self_weight: SelfWeight = False,
    strict: Strict = False,
    as_json: Json = False,
    plot: Plot = None,
    all_rows: AllRows = False,
) -> None:
    """Size the sections that have no strength, for the least weight."""
    if schedule and (schedule.suffix.lower() != ".xlsx" or schedule == output):
        raise InputError("end its name in .xlsx, and keep it apart from the sized model.", "--schedule")
    frame = read(model, self_weight)
    with status_line() as progress:
        result = limitlp.design(
            frame,
            catalogue=catalogue,
            factor=factor,
            second_order=second_order,
            spread=spread,
            drift=drift,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
            assess=assess,
            stays=stays,
            stay_mass=stay_mass,
            elastic=elastic,
        )
    if output:
        result.frame.save(output)
    show(result, as_json, plot, all_rows, schedule)
    hold_to(strict, result)
