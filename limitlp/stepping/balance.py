"""Newton's method for the joints' equilibrium, with one more equation that says how far to step."""

from __future__ import annotations

from functools import cached_property
from typing import Generic

import numpy as np

from limitlp.elasticity.beams import RIGID, Beams
from limitlp.elasticity.stiffness import Assembly, unstable_mode, unstable_modes
from limitlp.guards import LAST_DIGITS, TINY
from limitlp.laws.contract import MemberLaw, Response, State
from limitlp.mechanics.arrays import Array, Sparse, times
from limitlp.mechanics.components import AXIAL

# In units of about first yield. Newton's next step would square the members' misfit.
BALANCED, FITTED = 1e-9, 1e-6
# Where hinges all but tie, Newton's method stops gaining. An error that it cannot halve is accepted up to here.
FLOOR = 1e-6
# The share by which a state may pass yield. A peak that comes into a span may do so by a third of this.
MOST_OVERSHOOT = 3e-3
MOST_ITERATIONS, MOST_SETBACKS, MOST_SEARCHES = 20, 5, 5
# Holds what is loose but unloaded, beside a typical member's stiffness; and keeps it from seeming unstable.
GROUNDING, STEADYING = 1e-11, 1e-7


class Skeleton(Generic[State]):
    """A *position* is dimensionless: the free freedoms' movements, the load factor, and the members' two flows."""

    def __init__(self, beams: Beams, members: MemberLaw[State]) -> None:
        structure = beams.structure
        self.beams, self.members = beams, members
        self.freedoms = freedoms = structure.freedoms
        self.assembly = Assembly(freedoms)
        # Where each part stands in a position. The first `free` entries are the movements.
        self.free = len(freedoms)
        self.factor, self.flow, self.fresh_flow = range(self.free, self.free + 3)
        self.unit = np.append(freedoms.lever * beams.turn_unit, [beams.factor_unit, 1, 1])
        self.force_unit = beams.moment_unit / freedoms.lever
        self.fixed = freedoms.loads(beams.fixed.nodal)
        self.growing = freedoms.loads(beams.growing.nodal)
        self.stiffness = beams.stiffness / freedoms.lever**2
        self.springs = freedoms.springs
        across = 12 * beams.EI / RIGID / structure.length**3
        stiffest = np.max(
            across[beams.flexibility.varying.in_member & beams.bows], initial=(beams.EA / structure.length).max()
        )
        self.noise = LAST_DIGITS / 5 * stiffest * beams.reach**2 / beams.stiffness


class Iterate(Generic[State]):
    """The frame at one position, linearised."""

    def __init__(
        self, frame: Skeleton[State], position: Array, response: Response[State], asked: Array | None = None
    ) -> None:
        """The members were `asked` for deformations that are linear in the last change of position.

        What the turning of the chords adds to those is met by the tangent. Put to the members, it would stretch
        them far past yield in every iterate but the last.
        """
        self.frame = frame
        beams = frame.beams
        real = position * frame.unit
        self.movement = beams.structure.freedoms.movement(real[: frame.free])
        self.factor = float(real[frame.factor])
        self.chords = beams.chords(self.movement)
        self.response = response
        self.state = response.state
        self.position = np.append(position[: frame.flow], response.flow)
        forces = response.forces
        self.gap = np.zeros(response.forces.shape)
        if beams.large and asked is not None:
            self.gap = self.chords.deformations - asked
            forces = forces + times(response.force_rates[:, :, :-1], self.gap)
            self.position[frame.flow :] += times(response.flow_rates[:, :, :-1], self.gap).sum(axis=0)
        carried = frame.freedoms.from_member_ends(times(self.chords.rows.mT, forces))
        self.unbalanced = frame.fixed + self.factor * frame.growing - carried - frame.springs * real[: frame.free]

    @cached_property
    def error(self) -> float:
        """The worst unbalanced force, less what round-off in stretching the stiffest member would make."""
        frame = self.frame
        noise = frame.noise * abs(self.position[: frame.free]).max(initial=0)
        worst = max(abs(self.unbalanced / frame.force_unit).max(initial=0), abs(self.gap).max() / frame.beams.turn_unit)
        return float(max(worst - noise, 0))

    @cached_property
    def is_sound(self) -> bool:
        """Whether it is in equilibrium and within yield, as every state on a path must be."""
        return self.error <= FLOOR and self.frame.members.overshoot(self.state, self.factor) <= MOST_OVERSHOOT

    @cached_property
    def blocks(self) -> Array:
        rows, forces = self.chords.rows, self.response.forces
        blocks = rows.mT @ self.response.force_rates[:, :, :-1] @ rows
        return blocks + self.chords.turning_stiffness(forces) if self.frame.beams.large else blocks

    @cached_property
    def directions(self) -> tuple[Array, Array]:
        """The change of position that restores equilibrium at this load factor, and the change per unit of it."""
        return self.damped_directions(np.inf)

    def damped_directions(self, radius: float) -> tuple[Array, Array]:
        """The same, with springs that hold the joints to a movement of about `radius`, in the position's units.

        The springs fade with the error, so Newton's method keeps its speed (Levenberg 1944).
        """
        frame, assembly, rows, response = self.frame, self.frame.assembly, self.chords.rows, self.response
        # A joint whose every member has hinged is held to about one yield rotation an iteration.
        restraint = np.maximum(
            abs(self.unbalanced) / frame.unit[: frame.free] - abs(assembly.diagonal(self.blocks)) - frame.springs, 0
        )
        restraint += self.error / radius * frame.force_unit / frame.unit[: frame.free]
        solve = assembly.factored(self.blocks, frame.springs + GROUNDING * frame.stiffness + restraint)
        loads = frame.growing - frame.freedoms.from_member_ends(times(rows.mT, response.force_rates[:, :, -1]))
        moved = solve(np.column_stack([self.unbalanced, loads * frame.beams.factor_unit]))
        factor = np.array([0, frame.beams.factor_unit])
        deformed = rows @ frame.freedoms.at_member_ends(moved)
        flows = (response.flow_rates[:, :, :-1] @ deformed).sum(axis=0) + np.outer(
            response.flow_rates[:, :, -1].sum(axis=0), factor
        )
        restoring, per_factor = np.vstack([moved, factor, flows]).T / frame.unit
        return restoring, per_factor

    def deformed_by(self, change: Array) -> Array:
        """What a change of position adds to the members' deformations."""
        moved = (change * self.frame.unit)[: self.frame.free, None]
        return (self.chords.rows @ self.frame.freedoms.at_member_ends(moved))[:, :, 0]

    def state_after(self, change: Array) -> State:
        return self.response.moved(self.deformed_by(change) + self.gap, self.raised_by(change))

    def raised_by(self, change: Array) -> float:
        return float(change[self.frame.factor] * self.frame.beams.factor_unit)

    def revised(self, change: Array) -> Iterate[State] | None:
        response = self.response.revised(self.deformed_by(change), self.raised_by(change))
        return None if response is None else Iterate(self.frame, self.position, response)

    def moved(self, change: Array) -> Iterate[State]:
        asked = self.chords.deformations + self.deformed_by(change)
        factor = self.factor + self.raised_by(change)
        with np.errstate(over="ignore", invalid="ignore"):  # an iterate that has run wild is rejected by its error
            response = self.frame.members.respond(self.state_after(change), asked, factor)
        return Iterate(self.frame, self.position + change, response, asked)

    def length_of(self, change: Array) -> float:
        """In units of about first yield."""
        return max(self.frame.members.distance(self.state, self.state_after(change)), abs(change[self.frame.factor]))

    def _matrix(self, blocks: Array) -> Sparse:
        return self.frame.assembly.matrix(blocks, self.frame.springs + STEADYING * self.frame.stiffness)

    def _with_axial_forces_held(self) -> Array:
        """The blocks, less what a change of axial force adds to the second-order effects."""
        rates, rows = self.response.force_rates[:, :, :-1], self.chords.rows
        lopsided = np.zeros(rates.shape)
        lopsided[:, :, AXIAL] = rates[:, :, AXIAL] - rates[:, AXIAL, :]
        return self.blocks - rows.mT @ lopsided @ rows

    def is_stable(self) -> bool:
        """With every flowing hinge free to turn either way."""
        if self.response.unstable_parts():
            return False
        modes = unstable_modes(self._matrix(self.blocks)) if self.frame.free else 0
        # A stiff member that has swayed makes the tangent far from symmetric, and its pivots may then turn negative
        # in pairs while it is stable. An odd count is a negative determinant, which is never so.
        if modes and modes % 2 == 0:
            modes = unstable_modes(self._matrix(self._with_axial_forces_held()))
        return not modes

    def unstable_mode(self) -> Array:
        return np.pad(unstable_mode(self._matrix(self.blocks)) if self.frame.free else np.zeros(0), (0, 3))


def balanced(
    iterate: Iterate[State], control: Array, target: float, reach: float, slack: float, radius: float = np.inf
) -> Iterate[State] | None:
    """A state in equilibrium where control · position = target.

    No correction turns a member further than `reach`, or moves a joint much further than `radius`. Any state in
    equilibrium is on the path, so one within `slack` of the target will do.
    """
    last_error, last_misfit, setbacks = np.inf, np.inf, 0
    for count in range(MOST_ITERATIONS + 1):
        error = iterate.error
        short = target - control @ iterate.position
        near = abs(short) <= (slack if count else LAST_DIGITS * abs(target))
        misfit = iterate.response.misfit
        if near and (error < BALANCED or last_error / 2 < error < FLOOR) and misfit < FITTED:
            return iterate
        if near and error < FLOOR and last_misfit / 2 < misfit < iterate.frame.members.lasting_misfit:
            return iterate
        if count == MOST_ITERATIONS:
            break
        wanted = 0.0 if near and count >= 2 else short
        change = _change(iterate.directions, control, wanted)
        if not abs(change[: iterate.frame.free]).max(initial=0) <= radius:
            change = _change(iterate.damped_directions(radius), control, wanted)
        if not np.isfinite(change).all() or setbacks > MOST_SETBACKS:
            return None
        turned = abs(iterate.deformed_by(change)[:, 1:]).max() / iterate.frame.beams.turn_unit
        change *= min(1, reach / max(turned, abs(change[iterate.frame.factor]), TINY))

        if control[: iterate.frame.free].any():
            following = _searched(iterate, change)
        else:
            following = _drawn_back(iterate, change, FLOOR if near else abs(short))
        if following.error > max(error, FLOOR):
            setbacks, radius = setbacks + 1, radius / 2
        iterate = following
        last_error = error if count else np.inf
        last_misfit = misfit
    return None


def _change(directions: tuple[Array, Array], control: Array, wanted: float) -> Array:
    """The change of position that restores equilibrium, and adds what is `wanted` to the control."""
    restoring, per_factor = directions
    with np.errstate(all="ignore"):
        return restoring + per_factor * (wanted - control @ restoring) / (control @ per_factor)


def _searched(iterate: Iterate[State], change: Array) -> Iterate[State]:
    """The iterate after this change. If it overshoots the least energy on its line, the joints are drawn back.

    That happens where something yields or unloads on the way.
    """
    frame, following = iterate.frame, iterate.moved(change)
    if following.error < max(iterate.error, FLOOR) / 2:
        return following
    joints = change * (np.arange(len(change)) < frame.free)
    moved = (joints * frame.unit)[: frame.free]
    ends = frame.freedoms.at_member_ends(moved[:, None])[:, :, 0]
    low, high = 0.0, 1.0
    at_low = first = float((ends * times(iterate.blocks, ends)).sum() + frame.springs @ moved**2)
    at_high = float(moved @ following.unbalanced)
    for _ in range(MOST_SEARCHES):
        if first <= 0 or at_high > -first:
            break
        share = low + (high - low) * np.clip(at_low / (at_low - at_high), 0.25, 0.75)
        trial = iterate.moved(change - (1 - share) * joints)
        if (pull := float(moved @ trial.unbalanced)) > 0:
            low, at_low = share, pull
        else:
            high, at_high, following = share, pull, trial
    return following


def _drawn_back(iterate: Iterate[State], change: Array, allowed: float) -> Iterate[State]:
    """The iterate after this change, or after as much of it as leaves the error no worse, or within `allowed`."""
    following = iterate.moved(change)
    for halving in range(1, MOST_SEARCHES - 1):
        if following.error < max(iterate.error, allowed) or iterate.response.misfit > 1:
            break
        following = iterate.moved(change / 3**halving)
    return following
