"""The forces at a cross-section, by name.

A section's forces are a row of real numbers: N and M in a plane, and then the weak moment W and the torque T in
space. The deformations that they work on have the same order: extension, rotation, weak rotation and twist.
"""

from __future__ import annotations

import numpy as np

from limitlp.mechanics.arrays import Array

AXIAL, MOMENT, WEAK, TORQUE = range(4)
RELEASE_NAMES = ("axial", "strong", "weak", "torque")  # what a model calls each
IN_A_PLANE, IN_SPACE = 2, 4  # how many components there are

# A space member obeys the plane equations twice: N with M, and T with W. These pick one component for each plane.
ALONG, BENDING = slice(0, None, 3), slice(1, 3)

# The component that each of a member's basic forces is a value of.
OF_BASIC_FORCE = np.array([AXIAL, MOMENT, MOMENT, TORQUE, WEAK, WEAK])


def only(component: int, values: Array, components: int) -> Array:
    """Rows (n, components) that have these values in one component, and zero in the others."""
    rows = np.zeros((len(values), components))
    rows[:, component] = values
    return rows


def in_plane(axial: Array | float, moment: Array | float, components: int = IN_A_PLANE) -> Array:
    """Rows (n, components) with no weak moment and no torque. One of the two values may be the same for all."""
    rows = np.zeros((np.broadcast(axial, moment).size, components))
    rows[:, AXIAL], rows[:, MOMENT] = axial, moment
    return rows


def work(forces: Array, deformations: Array) -> Array:
    """The product of each row of forces with its row of deformations, or of a facet's normal with its forces."""
    return np.einsum("...c,...c->...", forces, deformations)


def resultant(moments: Array) -> Array:
    """The size of each row's bending, from a last axis that has one entry for each plane."""
    return abs(moments[..., 0]) if moments.shape[-1] == 1 else np.hypot(moments[..., 0], moments[..., 1])
