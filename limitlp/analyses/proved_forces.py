"""The forces that prove a collapse load: as the solver left them, and as they are shown."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from functools import cached_property

from limitlp.limit.bounds import Bounds
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.proof.verify import prove
from limitlp.results.naming import at_supports, by_node, hinge_records, member_forces
from limitlp.results.records import Hinge, MemberForces, Triple

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Proof:
    """What the checker is given, in the user's names."""

    load_factor: float
    hinges: tuple[Hinge, ...]
    mechanism: Named[Triple]
    members: Named[MemberForces]
    reactions: Named[Triple]
    field: Field
    diagrams: Diagrams


class ProvedForces:
    def __init__(self, frame: Frame, combination: str | None, statics: Statics, bounds: Bounds) -> None:
        self._frame, self._combination, self._statics, self._bounds = frame, combination, statics, bounds
        self.as_solved = self._proof(bounds.safe)

    @cached_property
    def shown(self) -> Proof:
        """With no needless self-stress, and proved again. A study that wants only load factors never pays for it."""
        proof = self._proof(relaxed(self._statics, self._bounds.safe, self._bounds.motion.hinges))
        if problems := prove(self._frame, proof, self._combination)[1]:
            log.info("the solver's own forces are shown, since the relaxed ones fail the proof: %s", problems[0])
            return self.as_solved
        return proof

    def _proof(self, field: Field) -> Proof:
        statics, motion = self._statics, self._bounds.motion
        structure = statics.structure
        pieces = statics.pieces
        diagrams = statics.diagrams(field)
        unbalanced = structure.joint_forces(field.forces) - statics.loads(field.load_factor).nodal
        at_hinges = diagrams.at(motion.hinges.piece, motion.hinges.s)
        return Proof(
            load_factor=field.load_factor,
            hinges=hinge_records(structure, pieces, motion.hinges, at_hinges),
            mechanism=by_node(structure, motion.movement),
            members=member_forces(structure, pieces, field.forces, diagrams, exact=True),
            reactions=at_supports(structure, unbalanced),
            field=field,
            diagrams=diagrams,
        )


def relaxed(statics: Statics, safe: Field, hinges: Yielding) -> Field:
    """Safe forces with no needless self-stress. The stiffness solver is imported only once it is needed."""
    from limitlp.deformed import relaxing

    return relaxing.relaxed(statics, safe, hinges)
