"""Which of a code's many combinations governs, with a proved lower bound for each that need not be solved."""

from __future__ import annotations

import contextlib
import logging
import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

import numpy as np

from limitlp.errors import InputError, NoAnswerError, NoCollapseError
from limitlp.limit.at_least import EXACT_SUM, best_sum, factor_table
from limitlp.limit.bounds import COLD, Restart
from limitlp.limit.by_cones import rough_field, scaled_to_yield
from limitlp.limit.choice import suits_cones
from limitlp.limit.mixing import Mixer, spanning
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.loading import loading_of
from limitlp.mechanics.statics import Field, Statics, statics_of
from limitlp.model.description import load_sources, properties
from limitlp.model.frame import Frame
from limitlp.proof.verify import safety_faults
from limitlp.results.naming import bare_claim

if TYPE_CHECKING:
    from limitlp.elasticity.influence import Influence

log = logging.getLogger(__name__)

# Beyond so many combinations at a time, most of the further ones turn out not to have been needed.
MOST_WORKERS = 4
# With fewer members than this outside its slabs, a frame's time goes in Python, where threads only hinder each other.
WORTH_THREADS = 100
# A bound is stated this share lower, so that a second run on another machine proves it again.
BOUND_MARGIN = 2e-4


class Solved(Protocol):
    @property
    def _safe_field(self) -> Field: ...


Result = TypeVar("Result", bound=Solved)


def can_be_bounded(frame: Frame) -> bool:
    """Fields add only if every load grows with the load factor, and stays where it is."""
    grows = not any(source.constant for source in load_sources(frame))
    return bool(frame.combination_rule and grows and not frame.trains and not frame.parked)


def _is_reversible(frame: Frame) -> bool:
    """Whether safe forces are still safe with every sign changed."""
    sections = properties(frame).values()
    alike = all(each.Nc == each.Np and not abs(each.sagging - each.hogging) > 0 for each in sections)
    return alike and not any(member.goes_slack for member in frame.members.values())


class Search(Generic[Result]):
    """Always works on the combinations with the least bounds, until none is below the least collapse load.

    Each is tried in up to three ways, the cheapest first: as a mix of known fields, by a rough solve, and exactly.
    """

    def __init__(
        self, frame: Frame, solve: Callable[[str, Restart], Result], progress: Callable[[str], None] | None
    ) -> None:
        self._frame, self._solve = frame, solve
        self._factors = dict(zip(frame.combinations, factor_table(frame.combinations)))
        self._signs = (1.0, -1.0) if _is_reversible(frame) else (1.0,)
        self._fields: dict[str, Field] = {}  # each has passed the checker
        self._bounds = dict.fromkeys(frame.combinations, 0.0)
        self._restarts: dict[str, Restart] = {}
        self.results: dict[str, Result] = {}
        self.never_failing: list[str] = []

        # Only a large conic solve is long enough to gain from a rough first try, or from a thread of its own.
        first = self._statics(next(iter(frame.combinations)))
        is_large = frame.in_space and suits_cones(first)
        self._tried_roughly = set() if is_large else set(frame.combinations)
        self._influence = _influence_of(first) if is_large else None
        self._tried_mixing = set[tuple[str, bool]]()
        self._mixer = Mixer()
        if self._influence:
            self._learn_elastic_fields()
        # The heaviest combinations are tried first, as one of them is likely to govern.
        self._weights = dict.fromkeys(frame.combinations, 0.0)
        for name in frame.combinations:
            loading, factors = loading_of(frame, name, idle=True)
            self._weights[name] = float(f"{abs(loading.combined(factors).nodal).sum():.9g}")
        gains_from_threads = is_large and (~first.structure.in_slab).sum() >= WORTH_THREADS
        self._run(min(_cores(), MOST_WORKERS) if gains_from_threads else 1, progress)

    def _run(self, workers: int, progress: Callable[[str], None] | None) -> None:
        with ThreadPoolExecutor(workers) as pool:
            while names := self._most_doubtful(workers):
                if not any(map(self._try_mixing, names)):
                    fields = list(pool.map(self._solved, names) if len(names) > 1 else map(self._solved, names))
                    for name, field in zip(names, fields):
                        self._keep(name, field)
                if progress:
                    progress(f"{len(self._fields)} of {len(self._bounds)} combinations solved")

    @property
    def least(self) -> float:
        return min((result._safe_field.load_factor for result in self.results.values()), default=math.inf)

    def at_least(self) -> dict[str, float]:
        """A proved lower bound for each combination that was not solved."""
        least = self.least
        return {name: max(self._best_sum(name)[0] * (1 - BOUND_MARGIN), least) for name in self._unsolved()}

    def bound_for(self, name: str) -> float:
        return self._best_sum(name)[0]

    def safe_field(self, name: str, load_factor: float) -> Field:
        """For a combination that was not solved, at a load factor within its bound."""
        amounts = self._best_sum(name)[1]
        forces = [sign * field.forces for field in self._fields.values() for sign in self._signs]
        return Field(load_factor, load_factor * np.tensordot(amounts, forces, 1))

    def _statics(self, name: str) -> Statics:
        return statics_of(self._frame, name, idle=True)

    def _unsolved(self) -> Iterable[str]:
        return (name for name in self._bounds if name not in self.results and name not in self.never_failing)

    def _best_sum(self, name: str) -> tuple[float, Array]:
        fields = self._fields.items()
        carried = [sign * field.load_factor * self._factors[own] for own, field in fields for sign in self._signs]
        return best_sum(self._factors[name], carried)

    def _most_doubtful(self, count: int) -> list[str]:
        """Bounds only rise, so an old one need be renewed only if it would be among the least."""
        least, renewed = self.least, set[str]()
        while True:
            doubtful = [name for name in self._unsolved() if self._bounds[name] < least * (1 - EXACT_SUM)]
            names = sorted(doubtful, key=self._urgency)[:count]
            if renewed.issuperset(names):
                # Only the very least is sure to need an exact solve.
                return [name for name in names if name not in self._tried_roughly or names[0] in self._tried_roughly]
            for name in set(names) - renewed:
                self._bounds[name] = self._best_sum(name)[0]
                renewed.add(name)

    def _urgency(self, name: str) -> tuple[float, bool, float]:
        """Of those that tie, one that has been solved roughly comes first, since its exact field may serve the rest."""
        return float(f"{self._bounds[name]:.9g}"), name not in self._tried_roughly, -self._weights[name]

    def _keep(self, name: str, field: Field | None) -> None:
        """A field from a solve of its own."""
        if field is None or (name in self._fields and field.load_factor < self._fields[name].load_factor):
            return
        self._fields[name] = field
        if self._influence:
            self._mixer.learn(self._statics(name), self._factors[name], field)

    def _learn_elastic_fields(self) -> None:
        names = list(self._factors)
        for name in (names[row] for row in spanning(factor_table(self._frame.combinations))):
            statics = self._statics(name)
            with contextlib.suppress(NoAnswerError):  # its loads stress nothing
                self._mixer.learn(statics, self._factors[name], scaled_to_yield(statics, self._elastic(name)))

    def _try_mixing(self, name: str) -> bool:
        """Whether the known fields and the elastic ones mix to carry this combination as far as the weakest."""
        if self._influence is None or not self._fields:
            return False
        needed = self.least if self.results else min(field.load_factor for field in self._fields.values())
        attempt = name, bool(self.results)  # once beside a rough figure, and once beside an exact one
        if attempt in self._tried_mixing:
            return False
        self._tried_mixing.add(attempt)
        try:
            field = self._mixer.best(self._statics(name), self._factors[name], self._elastic(name), needed)
        except NoAnswerError:  # a conic solve will say if the frame is at fault
            return False
        if field is None:
            return False
        raises_the_bound = field.load_factor > self._bounds[name] * (1 + EXACT_SUM)
        if not raises_the_bound or self._checked(name, field) is None:
            return False
        self._fields[name] = field
        return True

    def _elastic(self, name: str) -> Field:
        """At a load factor of 1."""
        assert self._influence is not None
        loads = self._statics(name).variable
        return Field(1.0, self._influence.parts(self._influence.to_loads(LoadSet(loads.table, loads.nodal)))[1])

    def _solved(self, name: str) -> Field | None:
        """Roughly the first time, and exactly the next."""
        if name not in self._tried_roughly:
            self._tried_roughly.add(name)
            try:
                field, stations = rough_field(self._statics(name))
            except NoAnswerError:  # the exact solve will say why
                return None
            self._restarts[name] = Restart(stations=stations)
            return self._checked(name, field)
        try:
            self.results[name] = self._solve(name, self._restarts.pop(name, COLD))
        except NoCollapseError:
            self.never_failing.append(name)
            return None
        except NoAnswerError as error:
            error.place = f"combinations.{name}"
            raise
        return self.results[name]._safe_field

    def _checked(self, name: str, field: Field) -> Field | None:
        faults = safety_faults(self._frame, bare_claim(self._statics(name), field), name)
        log.info("%s carries at least %.6g%s", name, field.load_factor, f", unproved: {faults[0]}" if faults else "")
        return None if faults else field


def _influence_of(statics: Statics) -> Influence | None:
    """None if the frame has no one elastic state."""
    from limitlp.elasticity.influence import Influence

    try:
        return None if statics.structure.goes_slack.any() else Influence(statics.loading, statics.factors)
    except (InputError, NoAnswerError):
        return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
