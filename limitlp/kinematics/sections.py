"""Where hinges can form, and how many redundants the frame's graph has."""

from __future__ import annotations

from typing import Any

import networkx as nx
import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.structure import Structure

GROUND = -1
NO_MOMENT = 1e-10  # of a piece's largest: a jump, a kink or a curve that is smaller is round-off


class CriticalSections:
    """The places that the hand method counts."""

    def __init__(self, statics: Statics) -> None:
        structure, pieces, strength = statics.structure, statics.pieces, statics.strength
        both = np.stack([statics.constant.moment, statics.variable.moment])
        size = abs(both).max(axis=(0, 2))

        # Braces and ties yield along their length. Where N only lowers Mp, the hand method counts no more.
        self.bars = strength.squashes & (structure.pinned.all(axis=1) | ~strength.interacts)

        # A joint that one or two members hold, with no couple on it, has no mechanism of its own.
        self.rigid_ends = np.bincount(structure.ends[~structure.pinned], minlength=len(structure.nodes))
        loaded = (statics.constant.nodal != 0) | (statics.variable.nodal != 0)
        twisted = structure.rotations(loaded.reshape(structure.supported.shape))
        turns = ~structure.rotations(structure.supported) & (self.rigid_ends > 0)
        self.passive = turns & (self.rigid_ends <= 2) & ~twisted
        self.joints = np.flatnonzero(turns & ~self.passive)

        # Indexed by the piece that ends at a station: a point load kinks the diagram, a couple breaks it.
        inner = pieces.end < pieces.span
        noise = NO_MOMENT * np.maximum(size, np.roll(size, -1))
        after, half_after = np.roll(both, -1, axis=1), np.roll(pieces.half, -1)
        jump = abs(value(after, -1.0) - value(both, 1.0)).max(axis=0) > noise
        kink = abs(value(slope(after), -1.0) / half_after - value(slope(both), 1.0) / pieces.half).max(axis=0)
        self.broken, varying = inner & jump, strength.varying
        face = (varying.rigid != np.roll(varying.rigid, -1)) | (varying.tapers != np.roll(varying.tapers, -1))
        self.loaded = inner & (jump | face | (kink * np.minimum(pieces.half, half_after) > noise))
        self.bowed = abs(both[:, :, 2:]).max(axis=(0, 2)) > NO_MOMENT * size
        self.bowed = (self.bowed | varying.tapers) & ~varying.rigid

        # One section for each point load, two for a couple, and one for each stretch of distributed load.
        opens = self.bowed & ~np.roll(self.bowed & inner & ~self.loaded, 1)
        self.stretch = np.where(self.bowed, np.cumsum(opens) - 1, -1)
        on_pin = abs(np.stack([value(both[:, pieces.first], -1.0), value(both[:, pieces.last], 1.0)], axis=2))
        on_pin = on_pin.max(axis=0) > NO_MOMENT * size[np.column_stack([pieces.first, pieces.last])]
        groups = [
            (np.flatnonzero(self.loaded), 1.0),
            (np.flatnonzero(self.broken) + 1, -1.0),
            (pieces.first[on_pin[:, 0]], -1.0),
            (pieces.last[on_pin[:, 1]], 1.0),
            (np.flatnonzero(opens), 0.0),
        ]
        piece = np.concatenate([which for which, _ in groups])
        s = np.concatenate([np.full(len(which), place) for which, place in groups])
        order = np.lexsort((s, piece))
        self.span_piece: Array = piece[order]
        self.span_s: Array = s[order]

    def __len__(self) -> int:
        return int(self.rigid_ends.sum() - self.passive.sum() + len(self.span_piece) + self.bars.sum())


def graph_redundancy(structure: Structure) -> int:
    """Three for each cycle, with the ground as one vertex, less one for each release."""
    supported: Any = structure.supported.any(axis=1)
    graph: Any = nx.MultiGraph(np.where(supported[structure.ends], GROUND, structure.ends).tolist())
    cycles = graph.number_of_edges() - graph.number_of_nodes() + nx.number_connected_components(graph)
    met = np.isin(np.arange(len(structure.nodes)), structure.ends)
    # Where every member at a joint is pinned, the last pin releases nothing more.
    all_pins = (
        met
        & ~structure.rotations(structure.supported)
        & ~np.isin(np.arange(len(met)), structure.ends[~structure.pinned])
    )
    releases = (~structure.supported[supported & met]).sum() + structure.pinned.sum() - all_pins.sum()
    return int(structure.supported.shape[1] * cycles - releases)
