"""Elastic buckling, and Armouti's (2014) buckling of the frame with the hinges formed so far."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse.linalg import splu

from limitlp.errors import NoCollapseError
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import Diagrams
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results import Hinge, Plain, Result, Triple
from limitlp.stepping import bowing
from limitlp.stepping.elastic import elastic_state, never_yielding_if_unsized
from limitlp.stepping.elements import Elements
from limitlp.stepping.equations import Jacobian
from limitlp.stepping.forces import Forces
from limitlp.stepping.loads_first import elements_of
from limitlp.stepping.pushover import pushover
from limitlp.stepping.records import hinges_of, turning
from limitlp.stepping.stability import unstable_modes
from limitlp.stepping.state import Flows, State


@dataclass(frozen=True)
class Stage(Plain):
    """The frame before one hinge forms. If it has buckled by then it has `failed`, and has no B2."""

    hinges: tuple[Hinge, ...]
    next_hinge: Hinge
    load_factor: float
    buckling_factor: float
    B2: float | None
    capacity: float | None
    failed: bool


@dataclass(frozen=True, kw_only=True)
class BucklingResult(Result):
    """The factor on the axial forces at load factor 1, or with `constant` on those of the constant loads."""

    buckling_factor: float
    constant: bool
    combination: str | None
    mode: Named[Triple] = field(repr=False)
    stages: tuple[Stage, ...] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)


def buckling(
    frame: Frame, *, stages: bool = False, constant: bool = False, combination: str | None = None
) -> BucklingResult:
    """Find the elastic critical factor and its mode; with `stages`, also before each hinge forms."""
    linear, combination = elements_of(never_yielding_if_unsized(frame), combination, "first-order")
    elements, _ = elements_of(linear.drawn.structure.frame, combination, "stability")
    squeezed = _squeezed(elements, elastic_state(linear, 0.0 if constant else 1.0))
    factor, mode = critical_factor(squeezed)
    if mode is None:
        which = "the constant loads put" if constant else "the loads put"
        raise NoCollapseError(f"the frame never buckles: {which} no member that could buckle in compression.")
    shape = _mode_shape(elements, mode)
    return BucklingResult(
        buckling_factor=factor,
        constant=constant,
        combination=combination,
        mode=shape.structure.by_node(shape.movement),
        stages=tuple(_stages(frame, combination, squeezed, constant)) if stages else (),
        _frame=frame,
        _shape=shape,
    )


def factor_at(frame: Frame, combination: str | None, load_factor: float) -> float:
    """The critical factor on the elastic axial forces at a load factor; infinite if nothing can buckle."""
    linear, bowed = (elements_of(frame, combination, geometry)[0] for geometry in ("first-order", "stability"))
    return critical_factor(_squeezed(bowed, elastic_state(linear, load_factor)))[0]


def _squeezed(elements: Elements, source: Forces) -> Forces:
    """The straight frame, under the axial forces of `source` and nothing else."""
    axial, x = source.smooth.axial, np.zeros(elements.size)
    noise = 1e-9 * max(abs(axial).max(), abs(source.smooth.moment).max() / elements.reach)
    axial = np.where(abs(axial) > noise, axial, 0.0)
    x[elements.q[:, 0]] = mean = axial[:, 0] + axial[:, 2] / 3
    nothing = elements.fixed.times(0)
    varying = dataclasses.replace(nothing, axial=axial - mean[:, None] * [1, 0, 0])
    return Forces(elements.under(varying, nothing), dataclasses.replace(State.at_rest(elements.size), x=x))


def critical_factor(squeezed: Forces) -> tuple[float, Array | None]:
    """The least factor on the axial forces at which the stiffness stops being positive definite, and the mode."""
    elements, still = squeezed.elements, np.zeros(len(squeezed.state.flows))
    compression = -np.minimum(*(squeezed.smooth.at(np.arange(len(elements.q)), np.array(s))[0] for s in (-1.0, 1.0)))
    compression = np.maximum(compression, -squeezed.smooth.axial[:, 0])
    if compression.max() <= 0:
        return math.inf, None
    # A first guess: the factor at which some member would buckle even with both ends clamped.
    high = 4.01 * np.pi**2 / (compression * elements.structure.length**2 / elements.EI).max()
    elastic = Jacobian(squeezed, still, None, frozen=0.0).matrix()
    geometric = (Jacobian(squeezed, still, None, frozen=high).matrix() - elastic) / high

    def stable(factor: float) -> bool:
        return not unstable_modes(elements, elastic + factor * geometric)

    low = 1e-10 * high
    while stable(high):
        low, high = high, 10 * high
        if high > 1e30:
            return math.inf, None
    while high > low * (1 + 1e-5):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if stable(middle) else (low, middle)

    # Bisection makes sure that the mode is the lowest; inverse iteration makes it exact.
    factors, mode = (
        splu((elastic + low * geometric).tocsc()),
        np.random.default_rng(0).standard_normal(elastic.shape[0]),
    )
    for _ in range(12):
        pushed = -(geometric @ mode)
        following = factors.solve(pushed)
        shift = (following @ pushed) / -(following @ (geometric @ following))
        mode = following / abs(following).max()
    return max(float(low + shift), 0.0), mode[: elements.size] * elements.unit


def _mode_shape(elements: Elements, mode: Array) -> Deformed:
    """Scaled so that the largest movement anywhere is 1."""
    drawn, pieces = elements.drawn, elements.drawn.pieces
    curvature = mode[elements.c] @ bowing.LEGENDRE / pieces.half[:, None]
    movement = elements.structure.everywhere(mode[: len(elements.springs)])[: len(drawn.structure.nodes)]

    def scaled(factor: float) -> Deformed:
        bending = Diagrams(0 * curvature[:, :3], factor * curvature), np.ones(len(elements.drawn_EI))
        cleaned = np.where(abs(factor * movement) * [1, 1, elements.reach] > 1e-9, factor * movement, 0.0)
        return Deformed(drawn.structure, pieces, cleaned if factor != 1 else movement, Yielding.none(), bending)

    moved = scaled(1).at(np.repeat(np.arange(len(pieces)), 17), np.tile(np.linspace(-1, 1, 17), len(pieces)))
    return scaled(1 / moved.ravel()[abs(moved).argmax()])


def _stages(frame: Frame, combination: str | None, squeezed: Forces, constant: bool) -> list[Stage]:
    """The hinges come in their first-order order, and each is taken as a pin."""
    path, elements = pushover(frame, combination=combination), squeezed.elements
    stages: list[Stage] = []
    formed: list[int] = []
    failed = False
    for forces in dict.fromkeys(path._states):
        state = forces.state
        now = turning(forces)
        load_factor = state.factor if forces.elements.growing is forces.elements.variable else 0.0
        formed = [number for number in formed if number in now]
        for number in (number for number in now if number not in formed):
            pins = _pins(state, formed)
            factor = critical_factor(
                Forces(
                    squeezed.elements,
                    dataclasses.replace(squeezed.state, spots=state.spots.unturned(), flows=pins),
                )
            )[0]
            # B2 compares the axial forces that act as the hinge forms with those that would buckle the frame.
            acting = _squeezed(elements, forces)
            at_hinge = (
                factor
                if constant
                else critical_factor(
                    Forces(
                        acting.elements,
                        dataclasses.replace(acting.state, spots=state.spots.unturned(), flows=pins),
                    )
                )[0]
            )
            failed = failed or at_hinge <= 1
            B2 = None if failed else 1 / (1 - 1 / at_hinge)
            *before, following = hinges_of(forces, [*formed, number])
            stages.append(
                Stage(
                    tuple(before),
                    following,
                    load_factor,
                    factor,
                    B2,
                    load_factor / B2 if B2 else None,
                    failed,
                )
            )
            formed.append(number)
    return stages


def _pins(state: State, numbers: list[int]) -> Flows:
    """One free rotation for each hinge, or a free extension for a bar."""
    hinge = state.spots.hinge[state.flows.spot]
    flows = state.flows[np.array([np.flatnonzero(hinge == number)[0] for number in numbers], int)]
    return dataclasses.replace(flows, a=np.where(flows.b == 0, flows.a, 0.0))
