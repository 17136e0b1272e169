"""The model's units, and text quantities such as "355 MPa" expressed in them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

from limitlp.errors import InputError


class Dimension(NamedTuple):
    """Powers of force and length, with a name and an example for messages."""

    force: int
    length: int
    name: str
    example: str


RATIO = Dimension(0, 0, "plain number", "0.02")
LENGTH = Dimension(0, 1, "length", "6 m")
FORCE = Dimension(1, 0, "force", "10 kN")
MOMENT = Dimension(1, 1, "moment", "200 kN*m")
LINE_LOAD = Dimension(1, -1, "force per length", "12 kN/m")
STRESS = Dimension(1, -2, "stress", "355 MPa")
BENDING_STIFFNESS = Dimension(1, 2, "force times length squared", "20000 kN*m^2")
MASS_PER_LENGTH = Dimension(0, 0, "mass per length", "42 kg/m")
DEGREES = Dimension(0, 0, "angle", "30 deg")
RADIANS = Dimension(0, 0, "rotation", "0.02 rad")
TEMPERATURE = Dimension(0, 0, "change of temperature", "30 K")
EXPANSION = Dimension(0, 0, "strain per degree", "12e-6 1/K")
GRADIENT = Dimension(0, -1, "change of temperature per length", "100 K/m")

GRAVITY = 9.80665
POUND = 0.45359237

# pint takes half a second to start, so the units that nearly every model declares skip it.
USUAL = {
    FORCE: {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": POUND * GRAVITY, "kip": 1e3 * POUND * GRAVITY},
    LENGTH: {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048},
    STRESS: {"MPa": 1e6, "GPa": 1e9, "ksi": 1e3 * POUND * GRAVITY / 0.0254**2},
}
_RADIANS = {"rad": 1.0, "radian": 1.0, "radians": 1.0, "mrad": 1e-3}
_RADIANS |= dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180)
_KELVINS = dict.fromkeys(("k", "c", "°c", "degc"), 1.0) | dict.fromkeys(("f", "°f", "degf"), 5 / 9)
# Quantities whose bare numbers are not in the model's units: each spelling, in lower case, and its size in theirs.
OWN_UNITS: dict[Dimension, dict[str, float]] = {
    RATIO: {"-": 1.0, "%": 0.01, "percent": 0.01, "‰": 1e-3, "rad": 1.0, "mrad": 1e-3, "deg": math.pi / 180},
    MASS_PER_LENGTH: {"kg/m": 1.0, "t/m": 1e3, **dict.fromkeys(("lb/ft", "lbs/ft", "plf"), POUND / 0.3048)},
    DEGREES: {name: math.degrees(size) for name, size in _RADIANS.items()},
    RADIANS: _RADIANS,
    TEMPERATURE: _KELVINS,
    EXPANSION: {f"{one}/{name}": 1 / size for name, size in _KELVINS.items() for one in ("", "1")},
    GRADIENT: {
        f"{degree}/{length}": size / metres
        for degree, size in (_KELVINS | {"1": 1.0}).items()
        for length, metres in USUAL[LENGTH].items()
    },
}

# Engineers' spellings that pint lacks, or reads as something else (a mass, a yarn count, kelvin).
_SPELLINGS = {
    "knm": "kN*m", "knmm": "kN*mm", "kncm": "kN*cm", "nmm": "N*mm", "kn": "kN", "gpa": "GPa",
    "kpa": "kPa", "k": "kip", "kips": "kip", "kipft": "kip*ft", "kft": "kip*ft", "lb": "lbf",
    "lbs": "lbf", "klf": "kip/ft", "plf": "lbf/ft", "ksf": "kip/ft**2", "psf": "lbf/ft**2",
    "ksi": "ksi", "psi": "psi", "kip": "kip", "ft": "ft", "in": "in", "mm": "mm", "cm": "cm", "m": "m",
}  # fmt: skip
_CASED_SPELLINGS = {"Nm": "N*m", "MNm": "MN*m", "Mpa": "MPa", "mpa": "MPa", "MPA": "MPa", "mPa": "MPa"}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_TERM = re.compile(r"([A-Za-z_%°]+)(?:\^?(-?[1-4]))?(?:\s*([*/.·-])\s*|\s+|$)")


class Quantity(float):
    """A number in the model's units that remembers how it was written."""

    text: str


@dataclass(frozen=True)
class Units:
    """The force and length in which every bare number is meant."""

    force: str
    length: str

    def size(self, dimension: Dimension) -> float:
        """One model unit of `dimension`, in newtons and metres."""
        force, length = unit_size(self.force, FORCE), unit_size(self.length, LENGTH)
        return float(force**dimension.force * length**dimension.length)


def read_quantity(text: str, dimension: Dimension, units: Units | None) -> float:
    """Read a number in quotes, with or without a unit."""
    clean = text.strip().replace("−", "-")
    if clean.lower().lstrip("+") in ("inf", "infinity"):
        return float("inf")
    found = _NUMBER.fullmatch(clean) if len(clean) < 80 else None
    if not found or re.match(r"(?!1/)[,\d]", found[2]):
        raise InputError(
            f'"{text[:40]}" is not a number. Use a decimal point and no separators, as in 2.5 or "{dimension.example}".'
        )
    if not found[2]:
        return float(found[1])
    if units is None and (dimension.force or dimension.length):
        raise InputError(
            f'"{text}" has a unit, but the model declares none. '
            'Add units = { force = "kN", length = "m" } at the top, or give a bare number.'
        )
    own_size = units.size(dimension) if units else 1.0
    # Fifteen digits, so that "18 ft" is exactly 216 inches.
    value = Quantity(f"{float(found[1]) * unit_size(found[2], dimension) / own_size:.15g}")
    value.text = text
    return value


@lru_cache(maxsize=256)
def unit_size(unit: str, dimension: Dimension) -> float:
    """The size of `unit` in newtons and metres; it must measure `dimension`."""
    if unit in USUAL.get(dimension, ()):
        return USUAL[dimension][unit]
    if size := OWN_UNITS.get(dimension, {}).get("".join(unit.split()).lower()):
        return size
    cure = f'Give a {dimension.name}, such as "{dimension.example}".'
    if dimension in (MASS_PER_LENGTH, DEGREES, RADIANS, TEMPERATURE, EXPANSION):
        raise InputError(f'"{unit}" does not measure a {dimension.name}. {cure}')
    import pint

    try:
        one = _registry().Quantity(1.0, _as_pint_spells(unit))
        return float(one.to(f"N**{dimension.force} * m**{dimension.length}").magnitude)
    except pint.DimensionalityError:
        raise InputError(f'"{unit}" does not measure a {dimension.name}. {cure}') from None
    except (pint.PintError, ValueError, TypeError, AttributeError, ArithmeticError):
        raise InputError(f'"{unit}" is not a known unit. {cure}') from None


def _as_pint_spells(unit: str) -> str:
    """Rewrite "kip-ft" or "N/mm2". Only products of names pass, as pint would evaluate any arithmetic."""
    text = unit.strip().replace("**", "^").translate(str.maketrans("²³⁴⋅×", "234**"))
    terms = list(_TERM.finditer(text))
    if not terms or "".join(term[0] for term in terms) != text or terms[-1][3]:
        raise ValueError(unit)
    spelt, joint = "", ""
    for term in terms:
        name = _CASED_SPELLINGS.get(term[1]) or _SPELLINGS.get(term[1].lower(), term[1])
        spelt += f"{joint}{name}**{term[2] or 1}" if joint != "/" else f"/({name}**{term[2] or 1})"
        joint = "/" if term[3] == "/" else "*"
    return spelt


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
