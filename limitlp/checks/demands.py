"""What a code's checks are given, and what they give back. Arrays have a row for each state of the frame."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from limitlp.checks.cross_section import CrossSection, Part, Stresses
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import Forces

# A share of a resistance that is only round-off, or the trace that a sway imperfection leaves.
NEGLIGIBLE = 1e-4
SLIGHT = 1e-2  # of the elastic moment: less weak bending moves no neutral axis enough to change a class
NO_USAGE = 1e-20  # far below any that a load gives, and far above the stand-in for zero


class Check(NamedTuple):
    """Demand over resistance, with its working. A ratio is NaN where the check does not apply."""

    ratio: Array
    clause: str
    formula: str
    values: Mapping[str, Array | float]


class Resisting(NamedTuple):
    """At each point: the class, and the characteristic moments that it allows about both axes.

    `local_ratio` is the stress over that at which a slender part would buckle.
    """

    section_class: Array
    moment: Array
    weak: Array
    local_ratio: Array


class Diagram(NamedTuple):
    """The shape of a moment diagram over some length: at its ends and its quarter points, and its two extremes."""

    first: Array
    quarter: Array
    middle: Array
    three_quarters: Array
    last: Array
    most: Array
    least: Array

    @property
    def largest(self) -> Array:
        return np.maximum(np.maximum(self.most, -self.least), SMALL)

    @classmethod
    def uniform(cls) -> Diagram:
        return cls(*np.ones((7, 1)))


class Flange(NamedTuple):
    """One flange between its own restraints: that length, the moment that compresses it, and the diagram there."""

    length: Array
    moment: Array
    diagram: Diagram


class MemberDemands(NamedTuple):
    """On lengths of member that lie within one span and one segment.

    A *span* lies between places that are held in the plane of the web, and a *segment* between places where both
    flanges are held sideways. Moments are shares of the characteristic resistance where they act. In a segment they
    leave out the stable length beside a hinge, which has its own check.
    """

    section_class: Array
    tension: Array
    # In the span.
    span_compression: Array
    span_moment: Array  # the greatest on this length itself
    span_diagram: Diagram
    span_length: Array
    span_critical: Array
    # In the segment.
    compression: Array
    moment: Array
    weak: Array
    combined: Array  # the greatest N/NRk + M/MRk
    diagram: Diagram
    weak_diagram: Diagram
    length: Array  # zero if it is held all along
    critical: Array  # the axial force at which it buckles sideways or by twisting
    # On the moments at which it buckles sideways; unless it is prismatic, on those and the axial forces together.
    critical_factor: Array
    is_prismatic: Array
    is_plain: Array  # between two forks, with no restraint between them
    is_cantilever: Array
    flanges: tuple[Flange, Flange]


def picked(record: Any, *index: Any) -> Any:
    """A record of arrays, or of such records, with the same entries taken from the last axes of each."""
    if isinstance(record, np.ndarray):
        return record[(..., *index[len(index) - min(record.ndim, len(index)) :])]
    parts = [picked(each, *index) for each in record]
    return type(record)(*parts) if hasattr(record, "_fields") else tuple(parts)


def stresses_in(section: CrossSection, forces: Forces, deepened: Array | float = 1.0) -> tuple[Stresses, Stresses]:
    """About each axis. A haunch has `deepened` times the section's own elastic moment."""
    axial = -forces.axial / section.squash_load / section.factor
    strong = abs(forces.moment) / (deepened * section.yield_moment * section.factor)
    weak = abs(forces.weak) / (section.turned.yield_moment * section.factor)
    return Stresses(axial, strong, weak), Stresses(axial, weak, strong)


def classed(
    parts: Callable[[CrossSection, Stresses], Iterator[Part]], section: CrossSection, strong: Stresses, weak: Stresses
) -> tuple[Array, Array]:
    """Each point's class, and its greatest `elastic_ratio`. An axis counts only if the section bends about it."""
    classes = np.ones(strong.axial.shape, int)
    local = np.zeros(strong.axial.shape)
    is_compressed = strong.greatest > NEGLIGIBLE
    for own, stresses, counts in ((section, strong, is_compressed), (section.turned, weak, weak.bending > SLIGHT)):
        for part in parts(own, stresses) if counts.any() else ():
            classes = np.maximum(classes, part.section_class * counts)
            local = np.maximum(local, part.elastic_ratio * counts)
    return classes, local


def where_it_acts(ratio: Array, demand: Array) -> Array:
    """NaN where the demand is negligible. Anywhere else, a ratio that could not be worked out fails."""
    return np.where(demand > NEGLIGIBLE, np.where(np.isnan(ratio), np.inf, ratio), np.nan)


def torque_ratio(section: CrossSection, forces: Forces) -> Array:
    """The torque over the design value of the plastic one, in uniform torsion."""
    plastic = section.steel.design_fy / np.sqrt(3) * section.form.torsion().modulus
    return abs(forces.torque) / max(plastic, SMALL)
