"""How a place and a length are put in a cure."""

from __future__ import annotations

import math

from limitlp.assessing.layout import Layout
from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.run_mesh import LEFT
from limitlp.model.description import Description
from limitlp.model.members.axes import upper_faces

AT_THE_NODE = 1e-3  # of the length: a distance is given to three figures


def length_in_words(frame: Description, length: float) -> str:
    """Rounded down to two figures."""
    step = 10.0 ** (math.floor(math.log10(length)) - 1)
    return f"{math.floor(length / step + SOLVE_NOISE) * step:.3g}" + (f" {frame.units.length}" if frame.units else "")


def place_in_words(layout: Layout, member: str, at: float) -> str:
    own, length = layout.frame.members[member], layout.structure.length[layout.structure.member_index[member]]
    if min(at, length - at) < AT_THE_NODE * length:
        return own.start if at < length / 2 else own.end
    return f"the point {at:.3g}{f' {layout.frame.units.length}' if layout.frame.units else ''} from {own.start}"


def flange_in_words(layout: Layout, element: int, flange: int) -> str:
    """One of a run's flanges, as the element's own member has it."""
    side = layout.mesh.face[element] * (1 if flange == LEFT else -1)
    top = upper_faces(layout.frame)[layout.place(element, 0)[0]]
    return ("top" if side == top else "bottom") if top else ("left" if side > 0 else "right")
