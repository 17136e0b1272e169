"""The frame as a code has it analysed: with its factors, its yield surface and its sway imperfection."""

from __future__ import annotations

import dataclasses
import math
from functools import lru_cache

import numpy as np

from limitlp.checks.codes import CODES, Code, code_of
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.imperfections import sway_imperfection
from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.structure import Structure
from limitlp.model.description import Description, properties, tilts, vertical
from limitlp.model.members.properties import Properties, properties_of
from limitlp.model.parts import Named, Section
from limitlp.units import Units

# A model's own lean of up to this is its imperfection, and may lie either way. A greater one is its true shape.
ONLY_IMPERFECT = 0.01
STIFFNESSES = ("EI", "EA", "EI_weak", "GJ", "GAs", "GAs_weak")


def code_for(frame: Description) -> Code:
    return CODES[code_of(frame)]


def factored(frame: Description) -> Description:
    """Upright and straight, since the imperfections are added to each state. A lower `phi` of the user's stays."""
    code, found = code_for(frame), properties(frame)
    sections = Named(
        (name, factored_section(frame, code, section, found[name])) for name, section in frame.sections.items()
    )
    lean = frame.lean if max(map(abs, tilts(frame))) > ONLY_IMPERFECT else 0.0
    if sections == frame.sections and not (frame.bow or any(tilts(frame))):
        return frame  # which remembers what has been found for it
    return dataclasses.replace(frame, sections=sections, lean=lean, bow=0.0, code=code_of(frame))


def factored_section(frame: Description, code: Code, section: Section, found: Properties) -> Section:
    changes: dict = {"phi": min(section.phi, code.factors(frame.partial_factors)[0])}
    if found.steel and (section.interaction or "exact") != code.YIELD_SURFACE:
        changes["interaction"] = code.YIELD_SURFACE
    if (softer := code.stiffness_factor()) != 1:
        changes |= {key: softer * given for key in STIFFNESSES if (given := getattr(section, key))}
        changes |= {"E": softer * found.steel.E} if found.steel and math.isfinite(found.steel.E) else {}
    return dataclasses.replace(section, **changes)


def cross_section(frame: Description, section: Section) -> CrossSection | None:
    """As the code's rules see it, with its true stiffness. None if it is given only by numbers."""
    return _cross_section(section, frame.units, *code_for(frame).factors(frame.partial_factors))


@lru_cache(maxsize=1024)
def _cross_section(section: Section, units: Units | None, on_section: float, on_member: float) -> CrossSection | None:
    found = properties_of(dataclasses.replace(section, phi=min(section.phi, on_section)), units, in_space=True)
    if found.steel is None or math.isnan(found.steel.E):
        return None
    return CrossSection(found.steel, found, min(section.phi, on_member))


def imperfection(frame: Description) -> float:
    """The code's sway imperfection, or the model's own if that is greater."""
    own = max(map(abs, tilts(frame)))
    return max(sway_imperfection(frame), own * (own <= ONLY_IMPERFECT))


def pushed_ways(structure: Structure, loads: LoadSet, slope: float) -> list[Array]:
    """The directions along the axes in which the loads push harder than a lean of this slope would; the most first."""
    total = structure.translations(structure.by_node(loads.nodal)).sum(axis=0)
    ways = sorted(_level_ways(structure), key=lambda way: -(way @ total))
    least = slope * abs(total[vertical(structure.frame)]) + SOLVE_NOISE * abs(total).max()
    return [way for way in ways if way @ total > least]


def _level_ways(structure: Structure) -> list[Array]:
    axes = np.delete(np.eye(structure.xy.shape[1]), vertical(structure.frame), axis=0)
    return [sign * way for way in axes for sign in (1, -1)]


def leans_for(structure: Structure, loads: LoadSet, slope: float) -> list[Array]:
    """Each way in turn, as slopes towards the axes. A space frame that its loads push leans only with that push."""
    every = _level_ways(structure)
    pushed = pushed_ways(structure, loads, slope)
    if not slope:
        return [0 * every[0]]
    if pushed:
        every = pushed if structure.planes > 1 else [pushed[0], -pushed[0]]
    return [slope * way for way in every]
