"""A model, set out for a person to check."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from typing import Any

from limitlp.drawing.blocks import Block, Table
from limitlp.errors import listed
from limitlp.model.description import lengths, properties, tilts, vertical
from limitlp.model.floors.levels import floor_nodes
from limitlp.model.floors.panels import plan_of
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import bent_members, described
from limitlp.model.parts import Support
from limitlp.model.reading.format import MEMBER, SECTION
from limitlp.results.tables import unit
from limitlp.sections.shapes import FAMILIES, INCH, Shape
from limitlp.units import POUND


def overview(frame: Frame) -> str:
    counts: dict[str, Sized] = {
        "node": frame.nodes,
        "member": frame.members,
        "support": frame.supports,
        "load": frame.loads,
    }
    parts = ", ".join(f"{len(each)} {name}{'s' * (len(each) != 1)}" for name, each in counts.items())
    units = f"in {frame.units.force} and {frame.units.length}" if frame.units else "in any consistent units"
    return (
        f"{parts}, {units}."
        + f" It leans by {listed(f'{each:g}' for each in tilts(frame) if each)}." * bool(frame.lean)
        + " Self-weight is added." * bool(frame.self_weight)
    )


def floor_table(frame: Frame) -> Table:
    """The area is given only for a floor that carries a pressure, since another need have no panels."""
    pressed = {load.floor for load in frame.loads if load.pressure is not None}
    rows = []
    for name, floor in frame.floors.items():
        nodes = floor_nodes(frame)[name]
        panels = plan_of(frame, name).panels if name in pressed else None
        figures = (None, None) if panels is None else (len(panels), sum(panel.area for panel in panels))
        level = frame.nodes[nodes[0]][vertical(frame)]
        spans = f"along {floor.span}" if floor.span else "both ways"
        rows.append((name, level, len(nodes), *figures, spans, "yes" if floor.rigid else "no"))
    return Table("Floors", ("name", "level", "nodes", "panels", "area", "spans", "rigid"), rows)


def is_to_be_sized(frame: Frame, name: str) -> bool:
    """Whether a section has no strength. A squash load is strength enough for bars that nothing bends."""
    section, bent = frame.sections[name], bent_members(frame)
    own = {key: member for key, member in frame.members.items() if member.section == name}
    only_bars = all((member.goes_slack or len(member.pinned) == 2) and key not in bent for key, member in own.items())
    return section.unsized and not (section.Np and only_bars)


def _in_words(value: Any) -> str:
    """A key's value, without the brackets and quotes of a file."""
    if isinstance(value, Mapping):
        return "(" + ", ".join(f"{key} {_in_words(item)}" for key, item in value.items()) + ")"
    if isinstance(value, list):
        return "(" + ", ".join(map(_in_words, value)) + ")"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def section_table(frame: Frame) -> Table:
    rows = []
    for name, section in frame.sections.items():
        found = properties(frame)[name]
        figures = [found.sagging, found.hogging, found.Np, found.EI, found.EA] + [
            found.Mp_weak,
            found.Tp,
        ] * frame.in_space
        source = section.shape or section.label or next(iter(section.forms()), None)
        if source is None and section.unsized:
            source = "to be sized" if is_to_be_sized(frame, name) else "bar"
        rule = found.rule if isinstance(found.rule, str) else "points"
        rows.append((name, source, *(None if math.isnan(x) else x if x < math.inf else "inf" for x in figures), rule))
    headers = (
        "name",
        "shape",
        "Mp+" + unit(frame, "moment"),
        "Mp-",
        "Np" + unit(frame, "force"),
        "EI",
        "EA",
        *("Mp_weak", "Tp") * frame.in_space,
        "interaction",
    )
    return Table("Sections (resistance factors applied)", headers, rows)


def model_tables(frame: Frame) -> Iterator[Block]:
    length = unit(frame, "length")
    nodes = [(name, *point, _support(frame.supports.get(name, ()))) for name, point in frame.nodes.items()]
    yield Table("Nodes", ("name", *(way + length for way in "xyz"[: 2 + frame.in_space]), "held in"), nodes)
    yield section_table(frame)
    given = [
        (name, ", ".join(f"{key} = {_in_words(value)}" for key, value in SECTION.write(s).items()))
        for name, s in frame.sections.items()
    ]
    yield Table("Sections, as given", ("name", "keys"), given)
    members = []
    for name, member in frame.members.items():
        joints = [f"{end} pinned" for end in member.pinned]
        joints += [
            f"{end} Mp {Mp:g}"
            for end, Mp in (vars(member.joint_Mp) if member.joint_Mp else {}).items()
            if Mp is not None
        ]
        parts = MEMBER.write(member)
        joints += [
            f"{key} = {_in_words(parts[key])}"
            for key in parts
            if key not in ("start", "end", "section", "pinned", "joint_Mp")
        ]
        section = member.section + f" to {member.end_section}" * bool(member.end_section)
        members.append((name, member.start, member.end, section, lengths(frame)[name], ", ".join(joints)))
    yield Table("Members", ("name", "start", "end", "section", "length" + length, "connections and parts"), members)
    if frame.floors:
        yield floor_table(frame)
    loads = [(described(load), load.case, "constant" if load.constant else "grows") for load in frame.loads]
    for train in frame.trains:
        axles = "; ".join(
            ", ".join(f"{key} = {value:g}" for key, value in vars(axle).items() if value is not None)
            for axle in train.axles
        )
        loads.append(
            (f"a train over {', '.join(train.over)}: {axles}", train.case, "constant" if train.constant else "grows")
        )
    yield Table("Loads", ("load", "case", "with the load factor"), loads)
    sums = [
        (name, " + ".join(f"{factor:g} {case}" for case, factor in each.items()))
        for name, each in frame.combinations.items()
    ]
    yield Table("Combinations", ("name", "sum"), sums)


def _support(support: Iterable[str]) -> str:
    if not isinstance(support, Support):
        return ", ".join(support)
    springs = [f"{way} on a spring of {stiffness:g}" for way, stiffness in support.springs.items()]
    return ", ".join([*support.held, *springs]) + f", turned by {support.angle:g} degrees" * bool(support.angle)


def shape_tables(shapes: Sequence[Shape]) -> Iterator[Table]:
    """American shapes in inches, and the others in the units of their own tables."""
    for (american, _), alike in itertools.groupby(shapes, lambda shape: (shape.american, type(shape.form))):
        size, large, mass = (INCH, INCH, POUND / (12 * INCH)) if american else (1e-3, 1e-2, 1.0)
        sizes, big, weight = ("in", "in", "lb/ft") if american else ("mm", "cm", "kg/m")
        own = list(alike)
        keys = [key for key in vars(own[0].form) if key in ("h", "b", "d", "tw", "tf", "t")]
        headers = ("shape", weight, *(f"{key} ({sizes})" for key in keys), f"A ({big}2)", f"I ({big}4)", f"Z ({big}3)")
        rows = [
            (
                s.name,
                round(s.mass / mass, 1),
                *(getattr(s.form, key) / size for key in keys),
                s.A / large**2,
                s.I / large**4,
                s.Z / large**3,
            )
            for s in own
        ]
        yield Table("", headers, rows)


def family_table(shapes: Sequence[Shape]) -> Table:
    families = {family: [shape.name for shape in shapes if shape.family == family] for family in FAMILIES}
    return Table(
        "",
        ("family", "shapes", "from", "to"),
        [(name, len(own), own[0], own[-1]) for name, own in families.items()],
    )
