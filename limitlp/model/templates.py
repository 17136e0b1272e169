"""Common frames from a few dimensions, in kN and m. Gravity and wind loads are magnitudes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

from limitlp.errors import InputError, chosen
from limitlp.model.builder import FrameBuilder
from limitlp.model.frame import Frame
from limitlp.model.parts import ENDS
from limitlp.sections.shapes import find_shape, is_family

SPAN_OVER_DEPTH = 60  # usual for a portal's rafter, and used to lay out one that is not yet chosen
MOST_MEMBERS = 100_000
Strength = str | float


def new(kind: str, **dimensions: Any) -> Frame:
    """Start a model, in kN and m.

    Args:
        kind: "portal", "shed", "beam", "tower", "building" or "grillage".
        dimensions: The options of `limitlp new KIND`, with underscores for hyphens. A building is bare unless
            `floors=True`.

    Returns:
        The model.

    Raises:
        InputError: If the kind is unknown, or a size is not above zero.
    """
    builders: dict[str, Callable[..., Frame]] = {
        each.__name__: each for each in (portal, shed, beam, tower, building, grillage)
    }
    return builders[chosen(kind, builders, "kind")](**dimensions)


def portal(
    span: float = 12.0,
    height: float = 5.0,
    rise: float = 0.0,
    *,
    bases: str = "fixed",
    column: Strength = "HEB 240",
    beam: Strength = "IPE 400",
    gravity: float = 18.0,
    wind: float = 30.0,
    haunch: float = 0.0,
    haunch_depth: float = 0.35,
) -> Frame:
    """Start a portal, flat or pitched, in kN and m.

    Args:
        span: Between the columns.
        height: To the eaves.
        rise: From the eaves to the ridge.
        bases: "fixed" or "pinned".
        column: A rolled shape in S355, a family for `design` to choose from, or a plastic moment.
        beam: Likewise.
        gravity: The load on each metre of plan.
        wind: The load at the left eaves.
        haunch: The length of a haunch at each eaves.
        haunch_depth: What the haunch adds to the depth there.

    Returns:
        The model, with a gravity and a storm combination.

    Raises:
        InputError: If a size is not above zero.
    """
    _positive(span=span, height=height)
    frame = _started("Portal frame", column=column, beam=beam).node("A", 0, 0).node("B", 0, height)
    if rise:
        frame.node("C", span / 2, height + rise)
    frame.node("D", span, height).node("E", span, 0).support("A", bases).support("E", bases)
    frame.member("AB", "A", "B", "column")
    for name in ("BC", "CD") if rise else ("BD",):
        eaves = {end: {"length": haunch, "depth": haunch_depth} for end, node in zip(ENDS, name) if node != "C"}
        frame.member(name, name[0], name[1], "beam", **({"haunch": eaves} if haunch else {}))
        frame.load(member=name, wy=-gravity, projected=bool(rise), case="dead")
    frame.member("ED", "E", "D", "column").load(node="B", fx=wind, case="wind")
    return _with_combinations(frame)


def shed(
    span: float = 24.0,
    height: float = 6.0,
    *,
    pitch: float = 6.0,
    spacing: float = 6.0,
    column: str = "UB 457x191x67",
    rafter: str = "UB 406x178x54",
    snow: float = 0.6,
    wind: float = 0.7,
) -> Frame:
    """A haunched portal on pinned bases, with purlins, side rails, stays, load cases and limits.

    `pitch` is in degrees, and `spacing` is between frames. `snow` and `wind` are pressures, in kN/m².
    """
    _positive(span=span, height=height, pitch=pitch, spacing=spacing)
    if pitch > 45:
        raise InputError("give the roof's slope in degrees, up to 45.", "pitch")
    slope = math.radians(pitch)
    length = span / 2 / math.cos(slope)
    haunch = round(span / 10, 2)
    depth = span / SPAN_OVER_DEPTH if is_family(rafter) else find_shape(rafter).form.depth()
    cutting = round(0.93 * depth, 2)  # what is left of the rafter's own shape once a flange is cut off
    # The haunch makes the top of the column rigid, so the hinge forms beneath it, where a stay holds it.
    under_haunch = round(height - cutting - depth / 2, 2)
    _positive(height=under_haunch)
    settings = {"code": "ec3", "self_weight": {"case": "dead"}, "combinations": "EN 1990"}
    limits = {"imposed_deflection": 200, "drift": 150}
    frame = FrameBuilder(
        f"Shed, {span:g} m by {height:g} m", units={"force": "kN", "length": "m"}, limits=limits, **settings
    )
    frame.section("column", **_rolled(column), grade="S355").section("rafter", **_rolled(rafter), grade="S355")
    frame.node("A", 0, 0).node("B", 0, height).node("C", span / 2, round(height + length * math.sin(slope), 3))
    frame.node("D", span, height).node("E", span, 0).support("A", "pinned").support("E", "pinned")
    rails = round(under_haunch / math.ceil(under_haunch / 1.4), 3)
    purlins = haunch / math.ceil(haunch / 1.6)
    for name, outside in (("AB", "left"), ("ED", "right")):
        stays = [round(under_haunch - rails, 2), under_haunch]
        held = [{"every": rails, "flange": outside}, {"at": stays}]
        frame.member(
            name, name[0], name[1], "column", rigid_ends={"end": round(height - under_haunch, 2)}, restraints=held
        )
    places = [purlins * count for count in range(1, math.ceil(length / purlins - 0.2))]  # from the eaves
    stays = [at for at in places if math.isclose(at, haunch) or math.isclose(at, haunch + 2 * purlins)] + places[-2:-1]
    for name, eaves in (("BC", "start"), ("CD", "end")):
        top, both = (
            sorted({round(at if eaves == "start" else length - at, 2) for at in own}) for own in (places, stays)
        )
        held = [{"at": top, "flange": "top"}, {"at": both}]
        frame.member(
            name, name[0], name[1], "rafter", haunch={eaves: {"length": haunch, "depth": cutting}}, restraints=held
        )
        frame.load(member=name, wy=round(-0.3 * spacing, 3), case="dead")
        frame.load(member=name, wy=round(-snow * spacing, 3), projected=True, case="snow")
    for case, way, windward, leeward in (("wind_left", 1, "AB BC", "ED CD"), ("wind_right", -1, "ED CD", "AB BC")):
        for names, on_wall, on_roof in ((windward, 0.7, 0.7), (leeward, 0.3, 0.4)):
            wall, roof = names.split()
            frame.load(member=wall, wx=round(way * on_wall * wind * spacing, 3), case=case)
            frame.load(member=roof, wn=round(on_roof * wind * spacing, 3), case=case)
    return (
        frame.case("dead", "permanent")
        .case("snow", "snow")
        .case("wind_left", "wind")
        .case("wind_right", "wind")
        .build()
    )


def beam(
    spans: Sequence[float] = (6.0, 6.0),
    *,
    ends: str = "pinned",
    beam: Strength = "IPE 300",
    gravity: float = 30.0,
) -> Frame:
    """Start a continuous beam, in kN and m.

    Args:
        spans: Their lengths.
        ends: "pinned" or "fixed".
        beam: A rolled shape in S355, a family for `design` to choose from, or a plastic moment.
        gravity: The load on each metre.

    Returns:
        The model, with a load case for each span.

    Raises:
        InputError: If a size is not above zero.
    """
    _positive(spans=min(spans, default=0))
    frame = _started("Continuous beam", beam=beam).node("S0", 0, 0).support("S0", ends)
    x = 0.0
    for i, span in enumerate(spans, 1):
        x += span
        frame.node(f"S{i}", x, 0).support(f"S{i}", ends if i == len(spans) and ends != "pinned" else "roller")
        frame.member(f"span{i}", f"S{i - 1}", f"S{i}", "beam").load(member=f"span{i}", wy=-gravity, case=f"span{i}")
    return frame.build()


def tower(
    storeys: int = 4,
    bays: int = 2,
    *,
    span: float = 6.0,
    height: float = 3.5,
    bases: str = "fixed",
    column: Strength = "HEB 240",
    beam: Strength = "IPE 330",
    gravity: float = 30.0,
    wind: float = 15.0,
) -> Frame:
    """Start a regular multi-storey plane frame, in kN and m.

    Args:
        storeys: How many.
        bays: How many.
        span: Of each bay.
        height: Of each storey.
        bases: "fixed" or "pinned".
        column: A rolled shape in S355, a family for `design` to choose from, or a plastic moment.
        beam: Likewise.
        gravity: The load on each metre of every beam.
        wind: The load at every floor.

    Returns:
        The model, with a gravity and a storm combination.

    Raises:
        InputError: If a size is not above zero.
    """
    _positive(storeys=storeys, bays=bays, span=span, height=height)
    if storeys * (2 * bays + 1) > MOST_MEMBERS:
        raise InputError(f"this makes more than {MOST_MEMBERS:,} members. Ask for fewer.", "storeys")
    frame = _started(f"Frame of {_counted(storeys, 'storey')} and {_counted(bays, 'bay')}", column=column, beam=beam)
    for floor in range(storeys + 1):
        for line in range(bays + 1):
            node = f"N{floor}-{line}"
            frame.node(node, line * span, floor * height)
            if not floor:
                frame.support(node, bases)
                continue
            frame.member(f"C{floor}-{line}", f"N{floor - 1}-{line}", node, "column")
            if line:
                frame.member(f"B{floor}-{line}", f"N{floor}-{line - 1}", node, "beam")
                frame.load(member=f"B{floor}-{line}", wy=-gravity, case="dead")
            else:
                frame.load(node=node, fx=wind, case="wind")
    return _with_combinations(frame)


def building(
    storeys: int = 3,
    bays: int = 2,
    bays_deep: int = 2,
    *,
    span: float = 6.0,
    height: float = 3.5,
    bases: str = "fixed",
    column: Strength = "HEB 300",
    beam: Strength = "IPE 360",
    gravity: float = 25.0,
    wind: float = 15.0,
    floors: bool = False,
) -> Frame:
    """A regular space frame, with `gravity` per metre on every beam; or with `floors`, a braced office.

    `wind` acts at each floor of each column in the windward face, along x or along z.
    """
    _positive(storeys=storeys, bays=bays, bays_deep=bays_deep, span=span, height=height)
    if 3 * storeys * (bays + 1) * (bays_deep + 1) > MOST_MEMBERS:
        raise InputError(f"this makes more than {MOST_MEMBERS:,} members. Ask for fewer.", "storeys")
    if floors:
        return _office(storeys, bays, bays_deep, span, height, bases, column, beam, wind)
    frame = _started(
        f"Building of {_counted(storeys, 'storey')} and {bays} x {bays_deep} bays", True, column=column, beam=beam
    )
    for node, floor, i, k in _column_heads(frame, storeys, bays, bays_deep, span, height, bases):
        for way, place, before in (("x", i, f"N{floor}-{i - 1}-{k}"), ("z", k, f"N{floor}-{i}-{k - 1}")):
            if place:
                frame.member(name := f"{way.upper()}{node[1:]}", before, node, "beam")
                frame.load(member=name, wy=-gravity, case="dead")
            else:
                frame.load(node=node, case=f"wind {way}", **{f"f{way}": wind})
    frame.combination("gravity", {"dead": 1.4})
    for way in "xz":
        frame.combination(f"storm {way}", {"dead": 1.2, f"wind {way}": 1.6})
    return frame.build()


def _column_heads(
    frame: FrameBuilder, storeys: int, bays: int, bays_deep: int, span: float, height: float, bases: str
) -> Iterator[tuple[str, int, int, int]]:
    """Adds a grid's bases and columns, and yields each column's top node with its floor and its lines along x and z."""
    for floor, i, k in product(range(storeys + 1), range(bays + 1), range(bays_deep + 1)):
        frame.node(node := f"N{floor}-{i}-{k}", i * span, floor * height, k * span)
        if not floor:
            frame.support(node, bases)
            continue
        frame.member(f"C{node[1:]}", f"N{floor - 1}-{i}-{k}", node, "column")
        yield node, floor, i, k


def _office(
    storeys: int,
    bays: int,
    bays_deep: int,
    span: float,
    height: float,
    bases: str,
    column: Strength,
    beam: Strength,
    wind: float,
) -> Frame:
    """Moment frames along x, pin-ended beams and braced end walls along z, and slabs that span both ways."""
    title = f"Braced building of {_counted(storeys, 'storey')} and {bays} x {bays_deep} bays"
    pinned = ["start", "end"]
    limits = {"imposed_deflection": 360, "drift": 300}
    settings = {"self_weight": {"case": "dead"}, "combinations": "EN 1990", "limits": limits}
    frame = _started(title, True, settings, column=column, beam=beam, brace="SHS 140x140x8")
    for node, floor, i, k in _column_heads(frame, storeys, bays, bays_deep, span, height, bases):
        if i:
            frame.member(f"X{node[1:]}", f"N{floor}-{i - 1}-{k}", node, "beam")
        if k:
            frame.member(f"Z{node[1:]}", f"N{floor}-{i}-{k - 1}", node, "beam", pinned=pinned)
        if k == 1 and i in (0, bays):
            frame.member(f"D{node[1:]}", f"N{floor - 1}-{i}-0", node, "brace", pinned=pinned)
    for floor in range(1, storeys + 1):
        name, is_roof = f"L{floor}", floor == storeys
        frame.floor(name, level=floor * height, holds_beams=True).load(floor=name, pressure=-4.0, case="dead")
        frame.load(floor=name, pressure=-0.8 if is_roof else -3.0, case="snow" if is_roof else "live")
        frame.load(floor=name, fx=wind * (bays_deep + 1), case="wind_x").load(
            floor=name, fz=wind * (bays + 1), case="wind_z"
        )
    frame.case("dead", "permanent").case("live", "office").case("snow", "snow")
    return frame.case("wind_x", "wind", reverses=True).case("wind_z", "wind", reverses=True).build()


def grillage(
    bays: int = 4,
    bays_deep: int = 3,
    *,
    span: float = 3.0,
    edges: str = "pinned",
    beam: Strength = "IPE 300",
    gravity: float = 12.0,
) -> Frame:
    """Beams that cross at right angles, `span` apart and held at both ends, with `gravity` per metre on each."""
    _positive(span=span)
    if min(bays, bays_deep) < 2 or 2 * bays * bays_deep > MOST_MEMBERS:
        raise InputError(f"give at least two bays each way, and at most {MOST_MEMBERS:,} members.", "bays")
    frame = _started(f"Grillage of {bays} x {bays_deep} bays", True, beam=beam)
    for i, k in product(range(bays + 1), range(bays_deep + 1)):
        along_x, along_z = 0 < k < bays_deep, 0 < i < bays
        if along_x or along_z:
            frame.node(node := f"N{i}-{k}", i * span, 0, k * span)
        if along_x != along_z:
            frame.support(node, edges)
        for way, runs, before in (("X", along_x and i, f"N{i - 1}-{k}"), ("Z", along_z and k, f"N{i}-{k - 1}")):
            if runs:
                frame.member(way + node[1:], before, node, "beam").load(member=way + node[1:], wy=-gravity)
    return frame.build()


def _started(
    title: str, in_space: bool = False, settings: dict[str, Any] | None = None, /, **sections: Strength
) -> FrameBuilder:
    """Each section is a rolled shape's name, in S355 steel, or a plastic moment, in space about both axes."""
    frame = FrameBuilder(title, units={"force": "kN", "length": "m"}, **(settings or {}))
    for name, given in sections.items():
        is_shape = isinstance(given, str) and any(letter.isalpha() for letter in given)
        keys: dict[str, Any] = {**_rolled(str(given)), "fy": "355 MPa"} if is_shape else {"Mp": given}
        frame.section(name, **keys, **({"Mp_weak": given} if in_space and not is_shape else {}))
    return frame


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}" + "s" * (number != 1)


def _rolled(name: str) -> dict[str, str]:
    """A family's name, such as "UB", leaves the shape for `design` to choose."""
    return {"family" if is_family(name) else "shape": name}


def _with_combinations(frame: FrameBuilder) -> Frame:
    return frame.combination("gravity", {"dead": 1.4}).combination("storm", {"dead": 1.2, "wind": 1.6}).build()


def _positive(**sizes: float) -> None:
    for name, size in sizes.items():
        if not size > 0:
            raise InputError(f"{size:g} is not allowed. Give a value greater than zero.", name)
