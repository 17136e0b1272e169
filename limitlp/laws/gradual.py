"""What yield along a member adds to its equations, for a law of point hinges to take in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from limitlp.elasticity.beams import Linear
from limitlp.laws.contract import MemberLaw, Response, State
from limitlp.mechanics.arrays import Array, times


@dataclass(frozen=True)
class Gradual:
    """Linear in the changes of some members' unknowns.

    Each table has a column for the value, one for the rate per unknown, and one for the rate per load factor.
    """

    member: Array
    strain: Array  # (members, unknowns, unknowns + 2)
    work: Array  # (members, unknowns + 2): the plastic work in this step, in units of that of first yield

    def included(self, strain: Linear, misfit: Array) -> Array:
        """Adds to the rates in `strain`, and returns what is left of the `misfit`."""
        strain.per_unknown[self.member] += self.strain[:, :, 1:-1]
        strain.per_factor[self.member] += self.strain[:, :, -1]
        misfit = misfit.copy()
        misfit[self.member] -= self.strain[:, :, 0]
        return misfit

    def flow(self, changes: Array) -> Array:
        """The work and its rates, from a projection's table of changes in every member's unknowns."""
        flow = times(changes[self.member].mT, self.work[:, 1:-1])
        flow[:, 0] += self.work[:, 0]
        flow[:, -1] += self.work[:, -1]
        return flow


class HingeLaw(MemberLaw[State], Protocol[State]):
    """A law of point hinges, which can also carry yield between them."""

    def begin(
        self, state: State, factor: float, one_event: bool, gradual: Gradual | None = None
    ) -> Response[State]: ...

    def respond(
        self, state: State, deformations: Array, factor: float, gradual: Gradual | None = None
    ) -> Response[State]: ...
