"""The one loop: settle which hinges turn, go to the next event, and repeat."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.strength import Facets
from limitlp.stepping.corrector import Condition, Tangent, corrected, size_of, tangent_at
from limitlp.stepping.elements import Elements
from limitlp.stepping.equations import TRACE
from limitlp.stepping.forces import Forces
from limitlp.stepping.hinging import Hinging
from limitlp.stepping.stability import has_buckled
from limitlp.stepping.state import State

YIELD = 1e-9  # an excess smaller than this is round-off
STILL = 1e-8  # so is a rate, beside the fastest hinge's
TRAVEL = 0.01  # how far a hinge may travel in one step, over its member's length
CREEP = 1e-6  # the shortest step worth trying, over the size of the state
# Where two facets are too alike to choose between, one may pass yield by this much in a step, and in all.
ROOM, MOST_EXCESS = 2e-5, 1e-3


@dataclass(frozen=True)
class Point:
    """A state on the path with its hinges settled. The last one says why the path ends."""

    forces: Forces
    rising: bool
    end: str | None = None  # "mechanism", "buckling", "stalled", "unbounded", or the name of a stop


@dataclass(frozen=True)
class _Event:
    distance: float
    facet: Facets | None = None
    stop: str | None = None


class Path:
    """Steps are sized by whichever unknown moves fastest, so neither a peak nor a reversal stops them."""

    def __init__(self, elements: Elements, hinging: Hinging | None, stops: Mapping[str, Condition]) -> None:
        """Each stop is a function that passes upwards through zero. With no `hinging` the frame stays elastic."""
        self.elements, self.hinging, self.stops = elements, hinging, stops
        self.law = hinging.law if hinging else None
        self._branched = 0.0
        self._rng, self._creeps, self._highest, self._room = np.random.default_rng(0), 0, 0.0, 0.0

    def follow(self, state: State, plateau_to: str | None = None) -> Iterator[Point]:
        """A mechanism ends the path, unless it carries the frame towards the stop named in `plateau_to`."""
        here, lead, longest = Forces(self.elements, state), -1, np.inf
        rates = np.append(np.zeros(len(state.x) + len(state.flows)), 1.0)
        self._solves_left = 4000 + 100 * len(self.elements.pieces)  # several times what any sound path needs
        while self._solves_left > 0:
            settled = self._settle(here, rates, lead, longest)
            if settled is None:
                break
            here, tangent, event = settled
            flat = self._is_mechanism(here, tangent)
            rising = tangent.rates[-1] > 0 and not flat
            if flat and not (plateau_to and self._moves(self.stops[plateau_to], here, tangent)):
                yield Point(here, rising, "mechanism")
                return
            if size_of(self.elements, here.state) > 1e9:
                yield Point(here, rising, "unbounded")
                return
            yield Point(here, rising)

            self._highest = max(self._highest, here.state.factor)
            taken = self._step(here, tangent, event, flat)
            if taken == "buckling" and (branch := self._stable_branch(here)):
                here, lead, longest = branch, -1, np.inf
                rates = np.append(np.zeros(len(state.x) + len(here.state.flows)), 1.0)
                continue
            if isinstance(taken, str):
                yield Point(here, rising, taken)
                return
            there, step, event, shortened = taken
            self._room = 0.0
            if event.stop:
                yield Point(there, step[-1] > 0 and not flat, event.stop)
                return
            longest = 4 * (event.distance if shortened else longest)
            rates, lead = tangent.rates, int(abs(tangent.rates).argmax())
            if self.hinging and event.facet is not None:
                # Hinges that reach yield together form together.
                others, _ = self.hinging.beyond(there, -2 * YIELD)
                others = others[self.hinging.excess(here, others) < -2 * YIELD]
                there, rates, lead = self._open(there, event.facet + others, rates)
            here = there
        yield Point(here, False, "stalled")

    def _stable_branch(self, here: Forces) -> Forces | None:
        """A symmetric frame that buckles with all its hinges turning may sway on, stably, as one of them unloads."""
        flows, hinge = here.state.flows, here.state.spots.hinge[here.state.flows.spot]
        for number in list(dict.fromkeys(hinge.tolist()))[:-9:-1] if here.state.factor > self._branched else ():
            fewer = Forces(self.elements, dataclasses.replace(here.state, flows=flows[hinge != number]))
            settled = self._settle(
                fewer, np.append(np.zeros(self.elements.size + len(fewer.state.flows)), 1.0), -1, np.inf
            )
            if settled and settled[1].rates[-1] > 0 and not has_buckled(settled[0], self.law):
                self._branched = here.state.factor * (1 + 1e-6)
                return settled[0]
        return None

    def _open(self, here: Forces, facets: Facets, rates: Array) -> tuple[Forces, Array, int]:
        assert self.hinging
        state = self.hinging.opened(here, facets)
        added = np.zeros(len(state.flows) - len(here.state.flows))
        return Forces(self.elements, state), np.concatenate([rates[:-1], added, rates[-1:]]), len(rates) - 1

    def _settle(self, here: Forces, rates: Array, lead: int, longest: float) -> tuple[Forces, Tangent, _Event] | None:
        """The complementarity problem: every hinge turns with its moment, and nothing else passes yield.

        `rates` are the last direction's. Unknown `lead` goes on as it was, or forwards if it is a new hinge.
        """
        size, seen = self.elements.size, set()
        for _ in range(60 + 4 * len(here.state.flows)):
            flows, self._solves_left = here.state.flows, self._solves_left - 1
            cycling = (key := frozenset(zip(flows.spot.tolist(), flows.a.tolist(), flows.b.tolist()))) in seen
            seen.add(key)
            self._room = ROOM if cycling else self._room
            tangent = tangent_at(here, self.law, lead) or tangent_at(here, self.law, -1)
            if tangent is None:
                return None
            turning = tangent.rates[size:-1]
            if cycling and len(flows):  # fall back on plastic work growing
                tangent = tangent.turned(turning.sum())
            else:
                decided = abs(tangent.rates[lead]) > 1e-7
                tangent = tangent.turned(
                    tangent.rates[lead] * (rates[lead] or 1) if decided else float(tangent.rates @ rates)
                )
            turning = tangent.rates[size:-1]

            backwards = np.flatnonzero(turning < -STILL * abs(turning).max(initial=0) - 1e-13)
            if len(backwards):
                # Of the hinges that would reverse, the first to stop as the old direction becomes the new.
                before = np.maximum(rates[size:-1][backwards], 0) + 1e-12
                first = self._rng.choice(backwards) if cycling else backwards[(before / -turning[backwards]).argmin()]
                kept = np.arange(len(flows)) != first
                here = Forces(self.elements, dataclasses.replace(here.state, flows=flows[kept]))
                rates = np.delete(rates, size + first)
                lead = (
                    -1
                    if not kept.any()
                    else lead - (lead > size + first)
                    if lead != size + first
                    else int(abs(rates).argmax())
                )
                if not kept.any():
                    rates[-1] = 1.0
                continue
            event = self._first_event(here, tangent.rates * tangent.unit, min(self._reach(here, tangent), longest))
            if event.facet is None or event.distance > 0:
                return here, tangent, event
            here, rates, lead = self._open(here, event.facet, tangent.rates)
        return None

    def _reach(self, here: Forces, tangent: Tangent) -> float:
        """How far to go if nothing happens first."""
        elements, reach = self.elements, 2 * size_of(self.elements, here.state)
        nudged = Forces(elements, here.state.moved(1e-6 * reach * tangent.rates * tangent.unit))
        if elements.sways:
            now, soon = (np.append(each.amplitudes, each.state.spots.rotation[here.kinks]) for each in (here, nudged))
            reach *= min(1, 1e-6 * max(0.004, 0.15 * abs(now).max()) / max(abs(soon - now).max(), 1e-300))
        flows, pieces = here.state.flows, elements.drawn.pieces
        travel = abs(nudged.fronts(flows) - here.fronts(flows)) * pieces.half[flows.piece] / pieces.span[flows.piece]
        return min(reach, 2e-6 * size_of(elements, here.state) * 0.7 * TRAVEL / max(travel.max(initial=0), 1e-300))

    def _first_event(self, here: Forces, direction: Array, distance: float) -> _Event:
        """The first place to yield, or stop to be met, on a straight line from `here`."""
        event = _Event(distance)
        for _ in range(80):
            there = Forces(self.elements, here.state.moved(event.distance * direction))
            sooner = self._crossing(here, there, event.distance)
            if sooner is None:
                break
            event = sooner
            if event.distance == 0:
                if event.facet is None or self._is_pushed(here, event.facet, direction, distance):
                    break
                event = _Event(distance := distance / 4)
        return event

    def _crossing(self, here: Forces, there: Forces, distance: float) -> _Event | None:
        """The earliest of the limits that are passed between two states, by linear interpolation."""
        events = []
        for name, stop in self.stops.items():
            if (after := stop(there)) > YIELD:
                before = min(stop(here), 0)
                events.append(_Event(distance * before / (before - after), stop=name))
        if self.hinging:
            facets, after_all = self.hinging.beyond(there, YIELD)
            before_all = self.hinging.excess(here, facets)
            at_yield = before_all > -YIELD - self._room
            limit = np.where(at_yield & (before_all < MOST_EXCESS), np.maximum(before_all, 0) + self._room, 0)
            passed = np.flatnonzero(after_all > np.maximum(before_all, limit) + YIELD)
            if len(passed):
                share = (
                    np.where(limit - before_all > YIELD, limit - before_all, 0)[passed]
                    / (after_all - before_all)[passed]
                )
                first = passed[np.lexsort((-after_all[passed], share))[:1]]
                lenient = self._room and limit[first[0]]
                events.append(
                    _Event(
                        distance * float(share.min()) * (0.9 if lenient else 1),
                        None if lenient else facets[first],
                    )
                )
        return min(events, key=lambda event: event.distance, default=None)

    def _is_pushed(self, here: Forces, facet: Facets, direction: Array, distance: float) -> bool:
        """Whether a place at yield is being loaded now, and not only later in the step."""
        assert self.hinging
        soon = Forces(self.elements, here.state.moved(1e-3 * distance * direction))
        return bool(self.hinging.excess(soon, facet)[0] - self.hinging.excess(here, facet)[0] > 1e-4 * YIELD)

    def _step(
        self, here: Forces, tangent: Tangent, event: _Event, flat: bool
    ) -> tuple[Forces, Array, _Event, bool] | str:
        """Land on the event, or short of it where the path bends too much. Gives a reason if it cannot."""
        size, shortened, failure = size_of(self.elements, here.state), False, "stalled"
        guess, linear = event.distance * tangent.rates, not (self.elements.sways or self.law)
        for _ in range(120):
            if shortened and event.distance < (1e-7 if failure == "buckling" else CREEP) * size:
                break
            self._solves_left -= 1
            landed = corrected(here, self.law, tangent, guess, self._condition(event))
            share = 0.5
            if landed and abs(landed[1] - guess).max() <= 0.5 * event.distance + CREEP * size:
                there, step = landed
                distance = max(float(step @ tangent.rates / (tangent.rates @ tangent.rates)), 1e-300)
                share, rising = (1.0, False) if flat else self._share_to_keep(here, there, tangent, step, distance)
                sooner = self._crossing(here, there, distance) if share == 1 else None
                if sooner and sooner.distance > distance * (1 - 1e-7):  # the same event, but for round-off
                    event, sooner = event if event.stop or event.facet is not None else sooner, None
                if sooner and sooner.distance > 0:
                    event, guess = sooner, step * sooner.distance / distance
                    continue
                if sooner and not (linear or self._room):
                    self._room = ROOM
                    continue
                if sooner:
                    share = 0.3
                elif share == 1 and rising and self._buckles(there):
                    share, failure = 0.5, "buckling"
                if share == 1:
                    return there, step, event, shortened
            event, shortened = _Event(share * event.distance), True
            guess = event.distance * tangent.rates
        return failure if failure == "buckling" else self._creep(here, tangent)

    def _creep(self, here: Forces, tangent: Tangent) -> tuple[Forces, Array, _Event, bool] | str:
        """Where the path has a corner that no event describes, step just over it, if yield stays all but true."""
        self._creeps += 1
        distance = 20 * CREEP * size_of(self.elements, here.state)
        landed = corrected(here, self.law, tangent, distance * tangent.rates, None) if self._creeps < 500 else None
        if landed is None or (self.hinging and len(self.hinging.beyond(landed[0], MOST_EXCESS)[1])):
            return "stalled"
        return *landed, _Event(10 * distance), True

    def _buckles(self, there: Forces) -> bool:
        """Below the highest load so far it no longer matters."""
        return self.elements.sways and there.state.factor > self._highest and has_buckled(there, self.law)

    def _condition(self, event: _Event) -> Condition | None:
        facet, hinging = event.facet, self.hinging
        if facet is None or hinging is None:
            return self.stops[event.stop] if event.stop else None

        return lambda forces: float(hinging.excess(forces, facet)[0])

    def _share_to_keep(
        self, here: Forces, there: Forces, tangent: Tangent, step: Array, distance: float
    ) -> tuple[float, bool]:
        """1, unless the step passed a peak, reversed a hinge or carried one too far; and whether load still rises."""
        flows, pieces, size = here.state.flows, self.elements.drawn.pieces, self.elements.size
        travel = abs(there.state.flows.s - flows.s) * pieces.half[flows.piece] / pieces.span[flows.piece]
        if travel.max(initial=0) > 2 * TRAVEL and distance > 1e-6:
            return 0.5, False
        # A parabola through each flow and the load factor shows which of them turned back on the way.
        start, gained = tangent.rates[size:] * distance, step[size:]
        end = 2 * gained - start
        allowed = np.append(
            np.full(len(flows), 1e-5), 1e-9 * abs(here.state.factor) / self.elements.factor_unit + 1e-12
        )
        turned = np.flatnonzero((end < 0) & ((start > 0) | (np.arange(len(end)) < len(flows))))
        top = np.maximum(start[turned], 0) / np.maximum(start[turned] - end[turned], 1e-300)
        lost = -end[turned] * (1 - top) / 2 > allowed[turned]
        share = float(np.clip(1.001 * top[lost].min(), 0.05, 0.95)) if lost.any() else 1.0
        return share, bool(start[-1] > 0 and end[-1] > 0.05 * start[-1])

    def _is_mechanism(self, here: Forces, tangent: Tangent) -> bool:
        """Whether the hinges turn with no change in the load or the forces."""
        turning = tangent.rates[self.elements.size : -1].max(initial=0)
        load = max(abs(here.state.factor) / self.elements.factor_unit, 1e-3)
        forces = abs(tangent.rates[self.elements.q[:, 1:]]).max()
        # A travelling hinge only approaches its mechanism. Otherwise nothing is left but the trace of hardening.
        travels = self.elements.sways or (abs(here.state.flows.s) < 1).any()
        flat = (3e-9 if travels else 20 * TRACE) * turning * max(load, 1)
        return bool(abs(tangent.rates[-1]) < flat and forces < 1e-3 * turning)

    def _moves(self, stop: Condition, here: Forces, tangent: Tangent) -> bool:
        nudged = Forces(self.elements, here.state.moved(tangent.rates * tangent.unit))
        return abs(stop(nudged) - stop(here)) > 1e-4 * (1 + stop(here)) / size_of(self.elements, here.state)
