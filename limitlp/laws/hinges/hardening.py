"""Which of a plane frame's sites harden, and by how much."""

from __future__ import annotations

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.laws.hardening import HardeningHinges, hardening_laws
from limitlp.laws.hinges.sites import Surfaces
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Diagrams


class HardeningLaw:
    def __init__(self, beams: Beams, surfaces: Surfaces) -> None:
        sites = surfaces.sites
        laws = hardening_laws(beams.structure)[surfaces.member]
        EI = beams.EI[surfaces.member]
        self.hardens = hardens = ~np.isnan(laws[:, 0]) & (sites.sense != 0) & (sites.strength > 0) & np.isfinite(EI)
        self._sites = sites[hardens]
        furthest = float(np.ptp(beams.structure.xy, axis=0).sum())
        half = beams.pieces.half[self._sites.piece]
        self._hinges = HardeningHinges(laws[hardens], self._sites.strength, EI[hardens], half, furthest)

    def gain(self, diagrams: Diagrams, s: Array, rotation: Array) -> tuple[Array, Array]:
        """What each site carries above Mp, and its rate per rotation."""
        sites, hardens = self._sites, self.hardens
        gain, per_rotation = np.zeros((2, len(s)))
        gain[hardens], per_rotation[hardens] = self._hinges.gain(
            diagrams.moment[sites.piece], s[hardens], rotation[hardens] * sites.sense
        )
        return gain, per_rotation
