"""The path's direction at a state, and Newton's method for coming back to the path after a step."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from limitlp.mechanics.arrays import Array
from limitlp.stepping.elements import Elements
from limitlp.stepping.equations import Jacobian, residual
from limitlp.stepping.forces import Forces
from limitlp.stepping.hardening import HardeningLaw
from limitlp.stepping.state import State

Condition = Callable[[Forces], float]


@dataclass(frozen=True)
class Tangent:
    """Dimensionless rates of (x, each flow, the load factor), the largest being 1 in size."""

    rates: Array
    unit: Array
    factors: Any

    def turned(self, sign: float) -> Tangent:
        return dataclasses.replace(self, rates=self.rates if sign >= 0 else -self.rates)


def tangent_at(forces: Forces, law: HardeningLaw | None, control: int, amounts: Array | None = None) -> Tangent | None:
    """The direction in which unknown `control` grows; None if the equations are singular."""
    jacobian = Jacobian(forces, np.zeros(len(forces.state.flows)) if amounts is None else amounts, law)
    try:
        factors = splu(jacobian.matrix(control % len(jacobian.unit)), permc_spec="COLAMD", panel_size=2, relax=4)
    except RuntimeError:
        return None
    rates = factors.solve(np.eye(1, len(jacobian.unit), len(jacobian.unit) - 1)[0])
    return Tangent(rates / abs(rates).max(), jacobian.unit, factors) if np.isfinite(rates).all() else None


def size_of(elements: Elements, state: State) -> float:
    return max(float(abs(state.x / elements.unit).max()), abs(state.factor) / elements.factor_unit, 1.0)


def corrected(
    start: Forces, law: HardeningLaw | None, tangent: Tangent, step: Array, condition: Condition | None
) -> tuple[Forces, Array] | None:
    """From a predicted dimensionless `step`, the state on the path where `condition` is zero, and the true step.

    With no condition, the unknown that moves fastest keeps its predicted value.
    """
    elements, unit, flows = start.elements, tangent.unit, start.state.flows
    fastest, flow = int(abs(tangent.rates).argmax()), slice(elements.size, -1)
    aim, size = step[fastest], size_of(elements, start.state) + abs(step).max()

    def reached(step: Array) -> Forces:
        forces = Forces(elements, start.state.moved(step * unit))
        fronts = forces.fronts(flows)
        if (fronts != flows.s).any():
            forces = Forces(elements, start.state.moved(step * unit, fronts))
        return forces

    errors, refreshed, per_step = [np.inf], 0, 0.0
    for _ in range(40):
        forces, amounts = reached(step), (step * unit)[flow]
        left = residual(forces, law) * unit[:-1] / elements.energy_unit
        missed = condition(forces) if condition else (step[fastest] - aim) / size
        error = max(float(abs(left).max()) / size, abs(missed) * 1e-2)
        if not error < 1e3:
            return None
        # Round-off sets a floor that depends on the frame.
        if (
            error < 1e-13
            or (error < 1e-12 and len(errors) > 1)
            or (error < 1e-9 and error > 0.5 * errors[-1] and refreshed)
        ):
            return forces, step
        if error > 0.1 * errors[-1]:  # the factors from the start of the step have stopped serving
            fresh = tangent_at(forces, law, fastest, amounts) if refreshed < 8 else None
            if fresh is None:
                return None
            tangent, refreshed, per_step = fresh, refreshed + 1, 0.0
        errors.append(error)
        step = step - tangent.factors.solve(np.append(left, 0))
        if condition is None:
            step = step + tangent.rates * (aim - step[fastest]) / tangent.rates[fastest]
        elif abs(missed := condition(reached(step))) > 1e-13:
            nudge = 1e-6 * size
            per_step = per_step or (condition(reached(step + nudge * tangent.rates)) - missed) / nudge
            if not per_step:
                return None
            step = step - tangent.rates * missed / per_step
    return None
