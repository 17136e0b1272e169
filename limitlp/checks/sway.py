"""The elastic critical factor that says whether first-order analysis will do. It is the one that `buckling` finds."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.elasticity.buckling import Buckler
from limitlp.elasticity.influence import Influence
from limitlp.guards import TINY
from limitlp.mechanics.loading import loading_of
from limitlp.mechanics.structure import structure_of
from limitlp.model.description import Description, once_per_frame, properties, remembered
from limitlp.model.parts import Named
from limitlp.stepping.loading_path import elastic_state

# EN 1993-1-1 5.2.1(3): the least critical factor for first-order plastic analysis.
LEAST_CRITICAL_FACTOR = 15
# A bar that gives no EI is made so many times as stiff as any other member, so that it stays straight.
STRAIGHT = 1e4


def low_critical_factor(frame: Description, combination: str | None, load_factor: float) -> float:
    """The critical factor on the elastic axial forces at this load, with slack rods slack; infinite from 15 up.

    Raises InputError if the model lacks a stiffness that is needed, and NoAnswerError if it has no elastic state.
    """
    frame = _with_straight_bars(frame)
    loading, factors = loading_of(frame, combination, idle=True)
    if loading.structure.goes_slack.any():
        forces = elastic_state(Beams(loading, factors, "first-order"), load_factor).diagrams
    else:
        influence = remembered(frame, (Influence, id(loading)), lambda: Influence(loading, factors))
        loads = loading.combined(factors * np.where(loading.constant, 1.0, load_factor))
        forces = loading.pieces.diagrams(influence.parts(influence.to_loads(loads))[1], loads)
    buckler = remembered(frame, (Buckler, id(loading)), lambda: Buckler(Beams(loading, factors, "stability")))
    return buckler.factor_if_below(forces, LEAST_CRITICAL_FACTOR)


@once_per_frame
def _with_straight_bars(frame: Description) -> Description:
    structure, found = structure_of(frame), properties(frame)
    is_bar = structure.pinned.all(axis=1)
    of_bars = {member.section for member, bar in zip(frame.members.values(), is_bar) if bar}
    of_bars -= {member.section for member, bar in zip(frame.members.values(), is_bar) if not bar}
    stiffnesses = np.append(
        structure.per_member("EI"), (structure.per_member("EA") * structure.length**2)[is_bar] / 100
    )
    stiff = STRAIGHT * np.max(stiffnesses[np.isfinite(stiffnesses)], initial=TINY)
    sections = dict(frame.sections)
    for name in of_bars:
        lacking = [key for key in ("EI", "EI_weak")[: 1 + frame.in_space] if math.isnan(getattr(found[name], key))]
        sections[name] = dataclasses.replace(sections[name], **dict.fromkeys(lacking, stiff))
    return frame if sections == frame.sections else dataclasses.replace(frame, sections=Named(sections))
