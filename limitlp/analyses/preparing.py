"""What the analyses that need stiffnesses start from."""

from __future__ import annotations

import math

from limitlp.elasticity.beams import GEOMETRIES, Beams
from limitlp.elasticity.influence import Influence
from limitlp.errors import InputError, chosen
from limitlp.mechanics.loading import loading_of
from limitlp.mechanics.watch import Watch, default_watch, parse_watch
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import properties, require_plane
from limitlp.model.frame import Frame


def beams_of(frame: Frame, combination: str | None, geometry: str) -> Beams:
    if chosen(geometry, GEOMETRIES, "geometry") == "large":
        require_plane(frame, "large geometry", "Use stability.", "geometry")
    return Beams(*loading_of(frame, combination), geometry)


def never_yielding_if_unsized(frame: Frame) -> Frame:
    unsized = [name for name, section in frame.sections.items() if section.unsized]
    changes: dict[str, dict[str, float | None]] = {name: {"Mp": math.inf, "interaction": None} for name in unsized}
    for name, keys in changes.items():
        section = frame.sections[name]
        keys |= {"Mp_weak": math.inf} if section.EI_weak and section.Mp_weak is None else {}
        keys |= {"Tp": math.inf} if section.GJ and section.Tp is None else {}
    return frame.with_sections(changes) if unsized else frame


def has_fibres(frame: Frame) -> bool:
    """Whether spread of yield applies: some member has dimensions and finite strengths."""
    used = [properties(frame)[member.section] for member in frame.members.values() if not member.goes_slack]
    strengths = [own.Np * own.sagging for own in used if own.steel]
    return bool(strengths) and math.isfinite(sum(strengths))


def watch_of(influence: Influence, watch: str | None) -> Watch:
    """The displacement that the user names, or else the one that the growing loads make most of."""
    structure, pieces, loads = influence.structure, influence.pieces, influence.beams.variable
    if watch:
        return parse_watch(structure, watch)
    movement, forces = influence.parts(influence.to_loads(loads))
    alone = influence.beams.under(loads.times(0), loads)
    return default_watch(alone.shape(movement, Yielding.none(), pieces.diagrams(forces, loads), 1.0), loads)


def refuse_rods(frame: Frame, analysis: str) -> None:
    """For a method that adds elastic states together, which a rod that goes slack does not allow."""
    for name, member in frame.members.items():
        if member.goes_slack:
            raise InputError(
                f"{analysis} cannot take a member that goes slack. Use `limitlp pushover`, or remove the slack rods "
                "and this key.",
                f"members.{name}.{'tension_only' if member.tension_only else 'compression_only'}",
            )
