"""A section's strengths and stiffnesses, worked out from whatever the model gives."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import lru_cache

from limitlp.errors import InputError, under_key
from limitlp.model.parts import Section
from limitlp.sections.forms import Box, Form, OnItsSide, Plates, Polygon, Tube
from limitlp.sections.grades import KSI, grade_named, yield_stress
from limitlp.sections.interaction import FILLET_LAYERS, Rule, Surface, yield_surface
from limitlp.sections.shapes import DENSITY, HOT_FINISHED, Shape, find_shape
from limitlp.sections.stack import layers_of
from limitlp.units import GRAVITY, LENGTH, LINE_LOAD, STRESS, Units

# A strength of zero is judged as this fraction of the frame's least strength, so that round-off passes.
NIL = 1e-9
STEEL_EXPANSION = 12e-6  # per degree Celsius: EN 1993-1-1 3.2.6
POISSON = 0.3  # likewise


@dataclass(frozen=True)
class Steel:
    """A section's dimensions and material, in the model's units, for the codes' rules."""

    form: Form
    family: str  # empty unless it is a rolled shape
    american: bool
    fy: float
    design_fy: float
    E: float
    metre: float  # in the model's lengths; 0 if it declares no units
    pascals: float  # fy; likewise
    finish: str | None = None  # of a tube: "hot", "cold", or None if it is not known


@dataclass(frozen=True)
class Properties:
    """Design values in the model's units, with `phi` applied. NaN marks one that the model leaves out."""

    sagging: float
    hogging: float
    Np: float
    Nc: float
    EI: float
    EA: float
    My: float
    rule: Rule
    form: Form | None
    mass: float  # kg/m
    weight: float
    phi: float
    steel: Steel | None
    expansion: float
    # In a space frame. A strength that is left out is zero.
    Mp_weak: float = 0.0
    EI_weak: float = math.nan
    Tp: float = 0.0
    GJ: float = math.nan
    My_weak: float = 0.0  # Mp_weak, if the section's dimensions are unknown
    # The shear stiffnesses, whether or not the frame counts them. One that is left out is infinite.
    GAs: float = math.inf
    GAs_weak: float = math.inf

    @property
    def lopsided(self) -> bool:
        """Whether its true yield surface is unlike in tension and in compression."""
        return self.rule == "exact" and math.isfinite(self.Np * self.sagging * self.hogging) and _lopsided(self.form)

    def surface(self, fillet_layers: int = FILLET_LAYERS) -> Surface:
        """A lopsided section has no one quadrant, and a rectangle's stands in. Its own comes from its profile."""
        return yield_surface("rectangle" if self.lopsided else self.rule, self.form, fillet_layers)


@lru_cache(maxsize=1024)
def _lopsided(form: Form | None) -> bool:
    return form is not None and not isinstance(form, Plates) and not layers_of(form).is_symmetric()


def steel_modulus(american: bool) -> float:
    """Young's modulus in pascals, as AISC 360 and EN 1993-1-1 each give it."""
    return 29000 * KSI if american else 210e9


def properties_of(section: Section, units: Units | None, in_space: bool = False) -> Properties:
    """Values written in the section take precedence over those of its shape or plates."""
    moment = inertia = yield_moment = mass = math.nan
    squash = stretch = math.inf
    (shape, metre), steel = _shape_of(section, units), None
    if section.grade:
        grade_named(section.grade)
    if shape:
        shape = _as_made(section, shape, metre, units)
        upright = shape
        shape = shape.on_its_side if section.axis == "weak" else shape
        form = shape.form.scaled(metre)
        fy = yield_stress_of(section, form.thickness(), units)
        moment = fy * shape.Z * metre**3
        squash = fy * shape.A * metre**2
        yield_moment = fy * shape.I * metre**3 / _extreme_fibre(shape.form)
        modulus = section.E or (steel_modulus(shape.american) / units.size(STRESS) if units else None)
        sizes = (1 / units.size(LENGTH), fy * units.size(STRESS)) if units else (0.0, 0.0)
        finish = section.finish or ("hot" if shape.family in HOT_FINISHED else None)
        steel = Steel(form, shape.family, shape.american, fy, section.phi * fy, modulus or math.nan, *sizes, finish)
        if modulus:
            inertia = modulus * shape.I * metre**4
            stretch = modulus * shape.A * metre**2
        if units:
            mass = shape.mass if section.shape else shape.A * units.size(LENGTH) ** 2 * DENSITY
    sagging, hogging = section.Mp or (moment, moment)
    squash, mass = section.Np or squash, section.mass or mass
    result = Properties(
        sagging=section.phi * sagging,
        hogging=section.phi * hogging,
        Np=section.phi * squash,
        Nc=section.phi * (squash if section.Nc is None else min(section.Nc, squash)),
        EI=section.EI or inertia,
        EA=section.EA or stretch,
        My=section.phi * (section.My or (math.nan if section.Mp else yield_moment)),
        rule=("exact" if shape else "none") if section.interaction is None else section.interaction,
        form=shape.form if shape else None,
        mass=mass,
        weight=mass * GRAVITY / units.size(LINE_LOAD) if units else math.nan,
        phi=section.phi,
        steel=steel,
        expansion=STEEL_EXPANSION if section.expansion is None else section.expansion,
    )
    along, across = (math.inf, math.inf)
    if steel and not math.isnan(steel.E):
        along, across = (steel.E / (2 + 2 * POISSON) * area for area in steel.form.shear_areas())
    result = dataclasses.replace(result, GAs=section.GAs or along, GAs_weak=section.GAs_weak or across)
    if in_space:
        result = _in_space(section, result, shape and (upright if section.axis == "weak" else shape.on_its_side), metre)
    _check(section, result)
    return result


def _in_space(section: Section, plane: Properties, shape: Shape | None, metre: float) -> Properties:
    """`shape` is turned, so that it bends about the other axis."""
    moment, first_yield, torque, bending, twisting = 0.0, 0.0, 0.0, math.nan, math.nan
    if shape and (steel := plane.steel):
        moment = steel.fy * shape.Z * metre**3
        bending = steel.E * shape.I * metre**4
        first_yield = steel.fy * shape.I * metre**3 / _extreme_fibre(shape.form)
        torque = steel.fy / math.sqrt(3) * steel.form.torsion().modulus
        twisting = steel.E / (2 + 2 * POISSON) * shape.J * metre**4
    return dataclasses.replace(
        plane,
        Mp_weak=section.phi * (moment if section.Mp_weak is None else section.Mp_weak),
        EI_weak=section.EI_weak or bending,
        Tp=section.phi * (torque if section.Tp is None else section.Tp),
        GJ=section.GJ or twisting,
        My_weak=section.phi * (first_yield if section.Mp_weak is None else section.Mp_weak),
    )


def turned_form(form: Form) -> Form:
    return form.upright if isinstance(form, OnItsSide) else OnItsSide(form)


def about_weak_axis(section: Properties) -> Properties:
    """A space frame's section, as a plane frame would see it on its side."""
    steel = section.steel and dataclasses.replace(section.steel, form=turned_form(section.steel.form))
    moment = section.Mp_weak
    form = section.form and turned_form(section.form)
    return dataclasses.replace(section, sagging=moment, hogging=moment, EI=section.EI_weak, form=form, steel=steel)


def yield_stress_of(section: Section, thickness: float, units: Units | None) -> float:
    if section.fy is not None:
        return section.fy
    if section.grade is None:
        raise InputError('a shape or plates need a yield stress. Add grade = "S355", or fy = "355 MPa".', "fy")
    if units is None:
        raise InputError('a grade needs units. Add units = { force = "kN", length = "m" } at the top.', "grade")
    return yield_stress(section.grade, thickness * units.size(LENGTH)) / units.size(STRESS)


def _shape_of(section: Section, units: Units | None) -> tuple[Shape | None, float]:
    """The section's outline, and the model's length units in one of the outline's."""
    forms = section.forms()
    keys = ["a shape"] * bool(section.shape) + list(forms)
    if len(keys) > 1:
        raise InputError(f"the section has both {keys[0]} and {keys[1]}. Keep one.", keys[1])
    for key, form in forms.items():
        with under_key(key):
            _refuse_faults(form)
        return Shape.of("", "", form.scaled(1.0)), 1.0
    if not section.shape:
        if section.axis == "weak" and not section.unsized:
            raise InputError("numbers have no axis. Give the weak axis's Mp and EI, and remove this key.", "axis")
        for key in ("mirrored", "finish"):
            if getattr(section, key) and not section.unsized:
                raise InputError("this is for a section with a shape or dimensions. Remove it.", key)
        return None, 1.0
    if units is None:
        raise InputError('a rolled shape needs units. Add units = { force = "kN", length = "m" } at the top.', "shape")
    with under_key("shape"):
        return find_shape(section.shape), 1 / units.size(LENGTH)


def _as_made(section: Section, shape: Shape, metre: float, units: Units | None) -> Shape:
    """The shape facing the way that the section asks, and with a cold-formed tube's corners if it is one."""
    if section.finish and not isinstance(shape.form, Box | Tube):
        raise InputError("only a tube or a box has a finish. Remove this key.", "finish")
    if section.mirrored:
        shape = dataclasses.replace(shape, form=shape.form.mirrored())
    # American tubes are tabulated as cold formed, and a box that is given its corners keeps them.
    if section.finish != "cold" or not isinstance(shape.form, Box) or shape.american or (section.box and section.box.r):
        return shape
    if units is None:
        raise InputError("a cold-formed tube's corners need units. Declare them, or give the box its r.", "finish")
    form = shape.form.cold_formed(millimetre=1e-3 / units.size(LENGTH) / metre)
    with under_key("finish"):
        form.refuse_faults()
    return Shape.of(shape.name, shape.family, form)


def _refuse_faults(form: Form) -> None:
    form.refuse_faults()
    sizes = [] if isinstance(form, Polygon) else [size for key, size in vars(form).items() if key not in ("r", "ri")]
    if sizes and max(sizes) > 1e4 * min(sizes):
        raise InputError("these sizes differ over 10,000-fold. Give all in one unit.")


def _extreme_fibre(form: Form) -> float:
    return float(abs(layers_of(form).levels).max()) if _lopsided(form) else form.depth() / 2


def _check(section: Section, found: Properties) -> None:
    if section.My and min(found.sagging, found.hogging) < found.My:
        raise InputError("the yield moment exceeds Mp. Lower it.", "My")
    if section.Mp_max is not None and (section.Mp_min or 0) > section.Mp_max:
        raise InputError("Mp_min exceeds Mp_max. Swap or correct them.", "Mp_min")
    if section.Nc is not None and section.Np is not None and section.Nc > section.Np:
        raise InputError("Nc is a limit below the squash load, but it exceeds Np. Lower it.", "Nc")
    if found.rule == "none" or (section.unsized and isinstance(found.rule, str)):
        return
    with under_key("interaction"):
        found.surface()
    if math.isinf(found.Np) and section.Np is None and not (section.unsized or found.Mp_weak or found.Tp):
        raise InputError("interaction needs the squash load. Add Np, or remove the rule.", "Np")
    if min(found.sagging, found.hogging) == 0:
        raise InputError('interaction needs Mp above zero. Use interaction = "none".', "interaction")
