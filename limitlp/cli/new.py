"""The commands that start a model."""

from pathlib import Path
from typing import Annotated, Any

import typer

import limitlp
from limitlp.cli.app import app, command
from limitlp.errors import InputError
from limitlp.files.text import write_atomically
from limitlp.files.writing import as_toml

new = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
app.add_typer(
    new,
    name="new",
    help="Print a commented model to start from.",
    epilog="\b\nExample:\n  limitlp new portal --span 20 > portal.toml",
)

COMMENTS = {
    "format": "Edit this model, draw it with `limitlp check FILE --plot frame.png`, then run `limitlp assess FILE`.",
    "units": 'Bare numbers are in these units. Any quantity may also be text, such as "18 ft".',
    "nodes": "name = [x, y], with x to the right and y up",
    "supports": '"fixed", "pinned", "roller", or a list of the directions held: "x", "y", "rz"',
    "sections": "A rolled shape (see `limitlp shapes`), or { Mp = 200, EI = 20000 }.\n"
    "Leave out the strength and `limitlp design` chooses it.",
    "members": 'Add pinned = ["start"] or ["end"] for an end that carries no moment.\n'
    'restraints say where it is held sideways: [{ every = 1.8, flange = "top" }, { at = [3, 6] }].',
    "limits": "In service: a span over its deflection, and a storey's height over its sway.",
    "loads": "On a node: fx, fy, mz. On a member: at with fx, fy, mz; or wx, wy, wn per length.\n"
    "Downwards is negative. constant = true keeps a load out of the load factor.",
    "floors": 'A rigid slab over every node at its level. span = "x" makes its deck span one way.',
    "cases": "What kind of action each load case is.",
    "combinations": 'name = { case = factor }, or a code such as "EN 1990". The lowest load factor governs.',
}
IN_SPACE = {
    "nodes": "name = [x, y, z], with y up",
    "supports": '"fixed", "pinned", "roller", or a list of the directions held: "x", "y", "z", "rx", "ry", "rz"',
    "members": "A beam's web is upright, and a column's lies along x. web = [0, 0, 1] points one along z.",
    "loads": "On a node: fx, fy, fz, mx, my, mz. On a member: at with those; or wx, wy, wz, wn per length.\n"
    "On a floor: pressure; or fx, fz, my.\n"
    "Downwards is negative. constant = true keeps a load out of the load factor.",
}

Output = Annotated[Path | None, typer.Option(help="Write a .toml, .json or .xlsx, and print nothing.", metavar="FILE")]
Span = Annotated[float, typer.Option(help="In m.")]
Held = Annotated[str, typer.Option(help="fixed or pinned.")]
Size = Annotated[str, typer.Option(help="A rolled shape, a family to choose from, or Mp in kN m.")]
Gravity = Annotated[float, typer.Option(help="Downwards, in kN/m.")]
Wind = Annotated[float, typer.Option(help="Sideways at each floor, in kN.")]


def _start(kind: str, output: Path | None, **dimensions: Any) -> None:
    frame = limitlp.new(kind, **dimensions)
    text = as_toml(frame.to_dict(), COMMENTS | (IN_SPACE if frame.in_space else {}))
    if output is None:
        print(text, end="")
    elif output.exists():
        raise InputError(f"{output} exists already, and would be lost. Name a new file.", "--output")
    elif output.suffix.lower() == ".toml":
        write_atomically(output, text)
    else:
        frame.save(output)


@command("new portal --span 20 --height 6 --rise 1.5 > portal.toml", new)
def portal(
    span: Span = 12,
    height: Span = 5,
    rise: Span = 0,
    bases: Held = "fixed",
    column: Size = "HEB 240",
    beam: Size = "IPE 400",
    gravity: Gravity = 18,
    wind: Wind = 30,
    haunch: Annotated[float, typer.Option(help="The length of a haunch at each eaves, in m.")] = 0,
    haunch_depth: Annotated[float, typer.Option(help="The depth that it adds, in m.")] = 0.35,
    output: Output = None,
) -> None:
    """A portal frame, flat or pitched."""
    parts = {"bases": bases, "column": column, "beam": beam, "haunch": haunch, "haunch_depth": haunch_depth}
    _start("portal", output, span=span, height=height, rise=rise, gravity=gravity, wind=wind, **parts)


@command("new shed --span 30 --height 7 > shed.toml", new)
def shed(
    span: Span = 24,
    height: Annotated[float, typer.Option(help="To the eaves, in m.")] = 6,
    pitch: Annotated[float, typer.Option(help="In degrees.")] = 6,
    spacing: Annotated[float, typer.Option(help="Between frames, in m.")] = 6,
    column: Annotated[str, typer.Option(help="A rolled shape, or a family to choose from.")] = "UB 457x191x67",
    rafter: Annotated[str, typer.Option(help="A rolled shape, or a family to choose from.")] = "UB 406x178x54",
    snow: Annotated[float, typer.Option(help="On the roof, in kN/m2.")] = 0.6,
    wind: Annotated[float, typer.Option(help="The peak pressure, in kN/m2.")] = 0.7,
    output: Output = None,
) -> None:
    """A haunched portal with purlins, rails, stays and load cases, ready to assess."""
    sizes = {"span": span, "height": height, "pitch": pitch, "spacing": spacing}
    _start("shed", output, column=column, rafter=rafter, snow=snow, wind=wind, **sizes)


@command("new beam --span 6 --span 8 > beam.toml", new)
def beam(
    span: Annotated[list[float] | None, typer.Option(help="In m; once for each span.  [default: 6, 6]")] = None,
    ends: Held = "pinned",
    beam: Size = "IPE 300",
    gravity: Gravity = 30,
    output: Output = None,
) -> None:
    """A continuous beam."""
    _start("beam", output, spans=span or (6.0, 6.0), ends=ends, beam=beam, gravity=gravity)


@command("new tower --storeys 6 --bays 3 > tower.toml", new)
def tower(
    storeys: int = 4,
    bays: int = 2,
    span: Span = 6,
    height: Span = 3.5,
    bases: Held = "fixed",
    column: Size = "HEB 240",
    beam: Size = "IPE 330",
    gravity: Gravity = 30,
    wind: Wind = 15,
    output: Output = None,
) -> None:
    """A regular multi-storey frame."""
    sizes = {"span": span, "height": height, "bases": bases, "column": column, "beam": beam}
    _start("tower", output, storeys=storeys, bays=bays, gravity=gravity, wind=wind, **sizes)


@command("new building --storeys 5 --bays 3 --bays-deep 3 > building.toml", new)
def building(
    storeys: int = 3,
    bays: Annotated[int, typer.Option(help="Along x.")] = 2,
    bays_deep: Annotated[int, typer.Option(help="Along z.")] = 2,
    span: Span = 6,
    height: Span = 3.5,
    bases: Held = "fixed",
    column: Size = "HEB 300",
    beam: Size = "IPE 360",
    gravity: Annotated[
        float | None, typer.Option(help="In kN/m on each beam of a bare frame, in place of floors.")
    ] = None,
    wind: Annotated[float, typer.Option(help="At each floor of each windward column, in kN.")] = 15,
    output: Output = None,
) -> None:
    """A braced building, with floors and the combinations of EN 1990."""
    sizes = {"span": span, "height": height, "bases": bases, "column": column, "beam": beam, "wind": wind}
    loads = {"floors": True} if gravity is None else {"gravity": gravity}
    _start("building", output, storeys=storeys, bays=bays, bays_deep=bays_deep, **sizes, **loads)


@command("new grillage --bays 4 --bays-deep 3 > deck.toml", new)
def grillage(
    bays: Annotated[int, typer.Option(help="Along x.")] = 4,
    bays_deep: Annotated[int, typer.Option(help="Along z.")] = 3,
    span: Annotated[float, typer.Option(help="Between beams, in m.")] = 3,
    edges: Held = "pinned",
    beam: Size = "IPE 300",
    gravity: Gravity = 12,
    output: Output = None,
) -> None:
    """A floor or deck of beams that cross."""
    _start("grillage", output, bays=bays, bays_deep=bays_deep, span=span, edges=edges, beam=beam, gravity=gravity)
