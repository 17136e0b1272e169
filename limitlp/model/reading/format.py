"""Model format 1: every key, how it is read and what it means."""

from __future__ import annotations

from typing import Any

from limitlp.errors import InputError
from limitlp.model import parts
from limitlp.model.loads.combining import KINDS
from limitlp.model.loads.combining import RULES as COMBINATION_RULES
from limitlp.model.reading.readers import (
    NAME,
    ByName,
    Choice,
    Either,
    Flag,
    Listed,
    Number,
    Reader,
    Record,
    Text,
    is_list,
)
from limitlp.model.reading.supports import support_reader
from limitlp.sections.forms import Box, Plates, Rectangle, Tube
from limitlp.sections.interaction import RULES
from limitlp.units import (
    BENDING_STIFFNESS,
    EXPANSION,
    FORCE,
    GRADIENT,
    LENGTH,
    LINE_LOAD,
    MASS_PER_LENGTH,
    MOMENT,
    RADIANS,
    RATIO,
    STRESS,
    TEMPERATURE,
    Units,
)

FORMAT = 1

_RATIO, _LENGTH, _FORCE, _MOMENT = Number(RATIO), Number(LENGTH), Number(FORCE), Number(MOMENT)
_FACTOR, _SIZE = Number(RATIO, "positive"), Number(LENGTH, "positive")
_STRESS, _STRENGTH = Number(STRESS, "positive"), Number(MOMENT, "not negative", infinite=True)
_INTENSITY = Listed(Number(LINE_LOAD), "a number or [first, last]", 2, lone=True)
_NAMES = Listed(NAME, "a section's name or a list of them", lone=True)

UNITS = Record(Units, force=(NAME, 'the unit of force, such as "kN"'), length=(NAME, 'the unit, such as "m"'))

_DEPTH, _WIDTH, _WALL = (_SIZE, "the overall depth"), (_SIZE, "the overall width"), (_SIZE, "the wall's thickness")
_NOT_NEGATIVE = Number(LENGTH, "not negative")
_BOX = Record(
    Box,
    h=_DEPTH,
    b=_WIDTH,
    t=_WALL,
    r=(_NOT_NEGATIVE, "the corners' radius, outside"),
    ri=(_NOT_NEGATIVE, "the corners' radius, inside"),
)

_PLATES = Record(
    Plates,
    h=_DEPTH,
    b=(_SIZE, "the flange width"),
    tw=(_SIZE, "the web thickness"),
    tf=(_SIZE, "the flange thickness"),
    r=(_NOT_NEGATIVE, "the root radius"),
)

_HARDENING = Record(
    parts.Hardening,
    k=(_FACTOR, "the strain-hardening factor"),
    beta=(_FACTOR, "the moment at which hardening starts, over Mp"),
)

SECTION = Record(
    parts.Section,
    Mp=(Listed(_STRENGTH, "a number or [positive, negative]", 2, lone=True), "the plastic moment"),
    EI=(Number(BENDING_STIFFNESS, "positive"), "the bending stiffness"),
    EA=(Number(FORCE, "positive", infinite=True), "the axial stiffness; inextensible if left out"),
    Np=(Number(FORCE, "positive", infinite=True), "the squash load"),
    Nc=(Number(FORCE, "not negative", infinite=True), "a lower limit in compression"),
    Mp_weak=(_STRENGTH, "in space: the plastic moment about the weak axis"),
    EI_weak=(Number(BENDING_STIFFNESS, "positive"), "in space: the bending stiffness about the weak axis"),
    Tp=(_STRENGTH, "in space: the plastic torque"),
    GJ=(Number(BENDING_STIFFNESS, "positive"), "in space: the stiffness in uniform torsion"),
    GAs=(Number(FORCE, "positive", infinite=True), "the shear stiffness, which counts with shear_deformation"),
    GAs_weak=(Number(FORCE, "positive", infinite=True), "in space: the shear stiffness across the web"),
    interaction=(
        Either(
            Choice(*RULES),
            Listed(Listed(Number(RATIO, "not negative"), "[N/Np, M/Mp]", 2), "a rule's name or a list of points"),
        ),
        "how axial force lowers Mp",
    ),
    shape=(NAME, 'a rolled shape, such as "IPE 300"'),
    plates=(_PLATES, "the plates of a welded I"),
    rectangle=(Record(Rectangle, b=_WIDTH, h=_DEPTH), "a solid rectangle"),
    tube=(Record(Tube, d=(_SIZE, "the outside diameter"), t=_WALL), "a round tube"),
    box=(_BOX, "a rectangular tube"),
    outline=(Listed(Listed(_LENGTH, "[y, z]", 2), "a list of [y, z] points"), "any polygon, with y up its depth"),
    axis=(Choice("strong", "weak"), "the axis about which it bends in a plane frame"),
    mirrored=(Flag(), "true if an angle, a channel or an outline faces the other way across its web"),
    finish=(Choice("hot", "cold"), "how a tube was made, which sets its corners and its buckling curve"),
    expansion=(Number(EXPANSION, "not negative"), "the strain for each degree of temperature"),
    residual=(Choice("eccs", "lehigh", "none"), "the pattern of residual stress, for spread of yield"),
    fy=(_STRESS, "the yield stress"),
    grade=(NAME, 'a grade of steel, such as "S355" or "A992", which gives fy by thickness'),
    E=(_STRESS, "Young's modulus"),
    phi=(_FACTOR, "the resistance factor"),
    hardening=(Either(Choice("BS968"), _HARDENING), "the hinge's strain-hardening law"),
    rotation_capacity=(Number(RADIANS, "not negative"), "the hinge rotation available, in radians"),
    My=(Number(MOMENT, "positive"), "the yield moment, for shakedown"),
    mass=(Number(MASS_PER_LENGTH, "positive"), "the mass in kg/m"),
    label=(NAME, "the section's name in your own catalogue"),
    cost=(_FACTOR, "design: the weight of this group in the objective"),
    Mp_min=(Number(MOMENT, "not negative"), "design: the least Mp"),
    Mp_max=(_STRENGTH, "design: the greatest Mp"),
    family=(NAME, 'design: this group\'s own catalogue, such as "HEB" or "W14"'),
    max_depth=(_SIZE, "design: the greatest depth"),
)


def _at_ends(reader: Reader) -> Record:
    return Record(parts.AtEnds, start=(reader, "at the start"), end=(reader, "at the end"))


class _MemberRecord(Record):
    """A taper's two sections are one key in a file, and two fields of a member."""

    def read(self, value: Any, units: Units | None) -> parts.Member:
        values = self.values(self.spelt(value), units)
        if not isinstance(values["section"], str):
            first, last = values["section"]
            values |= {"section": first, "end_section": None if last == first else last}
        if "haunch" in values:
            real = [each if each and each.length and each.depth else None for each in vars(values["haunch"]).values()]
            values["haunch"] = parts.AtEnds(*real) if any(real) else None
        if "released" in values and not any(vars(values["released"]).values()):
            values["released"] = None
        return parts.Member(**values)

    def write(self, value: parts.Member) -> dict[str, Any]:
        return super().write(value) | ({"section": [value.section, value.end_section]} if value.end_section else {})


_HAUNCH = Record(
    parts.Haunch,
    length=(_NOT_NEGATIVE, "how far it runs along the member; 0 for no haunch"),
    depth=(_NOT_NEGATIVE, "how much depth it adds at the member's end"),
)

_RESTRAINT = Record(
    parts.Restraint,
    at=(Listed(_LENGTH, "a distance or a list of them", lone=True), "the distances from the member's start"),
    every=(_SIZE, "the spacing, counted from the member's start; with neither key, it is held all along"),
    flange=(Choice("both", "top", "bottom", "left", "right"), "the flange that is held; both also stops twist"),
)

MEMBER = _MemberRecord(
    parts.Member,
    start=(NAME, "the node at which the member starts"),
    end=(NAME, "the node at which the member ends"),
    section=(
        Either(
            NAME, Listed(NAME, "a name, or [at the start, at the end]", 2), in_file=lambda value: not is_list(value)
        ),
        "the name of the member's section, or two for a taper",
    ),
    pinned=(
        Listed(Choice(*parts.ENDS), '["start"], ["end"] or ["start", "end"]', lone=True, distinct=True),
        "the ends that carry no moment",
    ),
    joint_Mp=(_at_ends(_STRENGTH), "the strength of partial-strength connections"),
    joint_stiffness=(_at_ends(Number(MOMENT, "positive", infinite=True)), "of semi-rigid connections, per radian"),
    tension_only=(Flag(), "true for a pin-ended brace that goes slack"),
    compression_only=(Flag(), "true for a pin-ended strut that can take no tension"),
    released=(
        _at_ends(Listed(Choice(*parts.RELEASES), 'a list, such as ["strong", "torque"]', lone=True, distinct=True)),
        "the forces that are zero at each end",
    ),
    rigid_ends=(_at_ends(_NOT_NEGATIVE), "lengths that neither bend nor yield"),
    haunch=(_at_ends(_HAUNCH), "cuttings of the same shape, on the right-hand face"),
    web=(Listed(_RATIO, "a direction, [x, y, z]", 3), "in space: which way its web points"),
    restraints=(
        Listed(_RESTRAINT, 'a list, such as [{ every = 1.8, flange = "top" }]'),
        "where it is held sideways, for assess",
    ),
    load_height=(Choice("top", "centre", "bottom", center="centre"), "where its transverse loads act, for assess"),
)

_CASE, _CONSTANT = (NAME, "the load case"), (Flag(), "true if the load factor leaves it alone")

_PLAN_POINT = Listed(_LENGTH, "a point on plan, such as [3, 4.5]", 2)


class _LoadRecord(Record):
    """`at` is a distance along a member or a point on a floor, which are two fields of a load."""

    def read(self, value: Any, units: Units | None) -> parts.Load:
        values = self.values(self.spelt(value), units)
        if isinstance(values.get("at"), tuple):
            values["on_plan"] = values.pop("at")
        return parts.Load(**values)

    def write(self, value: parts.Load) -> dict[str, Any]:
        return super().write(value) | ({"at": _PLAN_POINT.write(value.on_plan)} if value.on_plan else {})


_LOAD = _LoadRecord(
    parts.Load,
    node=(NAME, "the loaded node"),
    member=(NAME, "the loaded member"),
    floor=(NAME, "the loaded floor"),
    at=(
        Either(_PLAN_POINT, _LENGTH, is_list, is_list),
        "the distance from the member's start, or a point on the floor",
    ),
    pressure=(Number(STRESS), "on a floor: the force upwards for each unit of its area"),
    fx=(_FORCE, "the force to the right"),
    fy=(_FORCE, "the force upwards"),
    fz=(_FORCE, "in space: the force along z"),
    mx=(_MOMENT, "in space: the couple about x"),
    my=(_MOMENT, "in space: the couple about y"),
    mz=(_MOMENT, "the anticlockwise couple"),
    wx=(_INTENSITY, "the force per length, to the right"),
    wy=(_INTENSITY, "the force per length, upwards"),
    wz=(_INTENSITY, "in space: the force per length, along z"),
    wn=(_INTENSITY, "the force per length, towards the member's left-hand face"),
    over=(Listed(_LENGTH, "[from, to]", 2), "the loaded stretch of the member"),
    projected=(Flag(), "true to measure wy on plan and wx on elevation"),
    dx=(_LENGTH, "how far the support settles to the right"),
    dy=(_LENGTH, "how far the support settles upwards"),
    dz=(_LENGTH, "in space: how far the support settles along z"),
    drx=(Number(RADIANS), "in space: how far the support turns about x, in radians"),
    dry=(Number(RADIANS), "in space: how far the support turns about y, in radians"),
    drz=(Number(RADIANS), "how far the support turns anticlockwise, in radians"),
    temperature=(Number(TEMPERATURE), "the member's mean rise in temperature"),
    gradient=(Number(GRADIENT), "the rise for each unit of depth, towards the left-hand face"),
    case=_CASE,
    constant=_CONSTANT,
)

_AXLE = Record(
    parts.Axle,
    at=(_NOT_NEGATIVE, "the distance behind the first axle"),
    fx=(_FORCE, "the force to the right"),
    fy=(_FORCE, "the force upwards"),
    fz=(_FORCE, "in space: the force along z"),
)

_TRAIN = Record(
    parts.Train,
    over=(Listed(NAME, "a list of members", lone=True, distinct=True), "the members that it rolls along, in order"),
    axles=(Listed(_AXLE, "a list of { at, fy } tables"), "its loads"),
    case=_CASE,
    constant=_CONSTANT,
)

_HINGE = Record(
    parts.PrescribedHinge,
    member=(NAME, "the hinge's member"),
    at=(_LENGTH, "the distance from the member's start"),
    moment=(_MOMENT, "the moment that the hinge carries"),
)

_ORDERING = Record(
    parts.Ordering,
    stronger=(_NAMES, "the sections that must be stronger"),
    weaker=(_NAMES, "the sections that must be weaker"),
    ratio=(_FACTOR, "how many times stronger"),
)

_DESIGN = Record(
    parts.DesignRules,
    order=(Listed(_ORDERING, "a list of { stronger, weaker } tables"), "ordering rules of your own"),
    columns_taper=(Flag(), "each column is at least as strong as the one above it"),
    strong_column=(_FACTOR, "at each joint, the least ratio of the columns' Mp to the beams'"),
)


_FLOOR = Record(
    parts.Floor,
    level=(_LENGTH, "its height: it covers every node there"),
    nodes=(Listed(NAME, "a list of nodes", distinct=True), "the nodes that it covers, if not all at its level"),
    rigid=(Flag(), "false if it does not move as one body in its own plane"),
    span=(Choice("x", "y", "z"), "the axis along which its deck spans; if left out, both ways"),
    openings=(Listed(_PLAN_POINT, "a list of points on plan"), "a point in each panel that carries nothing"),
    holds_beams=(Flag(), "true if it holds its beams' top flanges sideways"),
)


class _CaseRecord(Record):
    """A case's kind alone may stand for the table."""

    def read(self, value: Any, units: Units | None) -> parts.Case:
        if isinstance(value, str):
            return parts.Case(self.keys["kind"][0].read(value, units))
        return super().read(value, units)

    def write(self, value: parts.Case) -> Any:
        return value.kind if value == parts.Case(value.kind) else super().write(value)

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [self.keys["kind"][0].schema(), super().schema()]}


_LOAD_CASE = _CaseRecord(
    parts.Case,
    kind=(Choice(*KINDS), 'what kind of action it is, such as "permanent", "office" or "wind"'),
    reverses=(Flag(), "true if it may also act the other way"),
    psi=(Listed(Number(RATIO, "not negative"), "[ψ0, ψ1, ψ2]", 3), "its own combination factors"),
    group=(NAME, "cases of one group never act together"),
)

_LIMITS = Record(
    parts.ServiceLimits,
    deflection=(_FACTOR, "a span over its deflection"),
    imposed_deflection=(_FACTOR, "the same, without the permanent cases"),
    drift=(_FACTOR, "a storey's height over its sway"),
)


class _SelfWeight:
    """`true`, or a table that says how the weight acts."""

    table = Record(parts.SelfWeight, case=_CASE, constant=_CONSTANT)

    def read(self, value: Any, units: Units | None) -> parts.SelfWeight | None:
        if isinstance(value, bool | str):
            return parts.SelfWeight() if Flag().read(value, units) else None
        return self.table.read(value, units)

    def write(self, value: parts.SelfWeight) -> Any:
        return self.table.write(value) or True

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [Flag().schema(), self.table.schema()]}


class _Point(Listed):
    def read(self, value: Any, units: Units | None) -> tuple[Any, ...]:
        if is_list(value) and len(value) not in (2, 3):
            raise InputError(f"found {len(value)} values. Give {self.example}.")
        return super().read(value, units)

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"minItems": 2, "maxItems": 3}


class _Lean(Either):
    def __init__(self) -> None:
        super().__init__(Listed(_RATIO, "a number, or in space two", 2), _RATIO, is_list, is_list)

    def read(self, value: Any, units: Units | None) -> Any:
        lean = super().read(value, units)
        return lean if lean != (0, 0) else 0.0


FRAME_KEYS: dict[str, tuple[Reader, str]] = {
    "title": (Text(name=False), "a title for the output"),
    "idealised": (
        Listed(Text(name=False), "a list of sentences", lone=True),
        "how the model differs from the file that it came from; a caution until it is removed",
    ),
    "units": (UNITS, "the units of bare numbers"),
    "up": (Choice("y", "z"), "in space: the axis that points up"),
    "lean": (_Lean(), "the frame's tilt out of plumb: towards +x, or in space towards each horizontal axis"),
    "bow": (Number(RATIO, "not negative"), "each member's initial bow, over its length"),
    "code": (Choice("ec3", "aisc"), "the design code: EN 1993-1-1 or AISC 360"),
    "self_weight": (_SelfWeight(), "adds the members' own weight to the loads"),
    "shear_deformation": (Flag(), "true if members also deform in shear"),
    "nodes": (ByName(_Point(_LENGTH, "[x, y] or [x, y, z]")), "a table of name = [x, y], or [x, y, z]"),
    "supports": (ByName(support_reader(in_space=True, up="y")), 'a table of node = "fixed"'),
    "sections": (ByName(SECTION), "a table of name = { Mp = 100 }"),
    "members": (ByName(MEMBER), "a table of name = { start, end, section }"),
    "floors": (ByName(_FLOOR), "a table of name = { level = 3.5 }"),
    "loads": (Listed(_LOAD, "a list of loads: in TOML, write [[loads]] above each"), "the loads"),
    "trains": (Listed(_TRAIN, "a list of { over, axles } tables"), "loads that roll"),
    "cases": (ByName(_LOAD_CASE), 'a table of case = "permanent", or another kind'),
    "combinations": (
        Either(Choice(*COMBINATION_RULES), ByName(ByName(_RATIO))),
        "a table of name = { case = factor }, or the code that makes them from the cases",
    ),
    "service": (ByName(ByName(_RATIO)), "combinations in service; by default the characteristic ones of the cases"),
    "limits": (_LIMITS, "the limits on movement in service"),
    "partial_factors": (
        Record(
            parts.PartialFactors,
            M0=(_FACTOR, "on the resistance of sections"),
            M1=(_FACTOR, "on the resistance of members to buckling"),
        ),
        "the partial factors of EN 1993-1-1, for assess",
    ),
    "ranges": (ByName(Listed(_RATIO, "[least, greatest]", 2)), "each case's limits for shakedown"),
    "hinges": (Listed(_HINGE, "a list of hinges: in TOML, write [[hinges]]"), "hinges for Baker's method"),
    "design": (_DESIGN, "ordering rules for design"),
}


def check_format(number: Any, what: str = "model") -> None:
    """Refuse a file from a later release by name, before its new keys can look like slips."""
    if isinstance(number, bool) or not str(number).removesuffix(".0").strip().isdecimal() or not float(number):
        raise InputError(f"the format must be a whole number. Write format = {FORMAT}.", "format")
    if float(number) > FORMAT:
        raise InputError(
            f"this {what} is in format {number}, and this release reads format {FORMAT}. Upgrade limitlp.",
            "format",
        )
