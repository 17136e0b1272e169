"""A drawing's lines as a model that still needs its supports and loads."""

from __future__ import annotations

import contextlib
import io
import logging
import re
from itertools import pairwise
from typing import Any

import numpy as np

from limitlp.errors import InputError
from limitlp.exchange.dxf_lines import Line, visible_lines
from limitlp.exchange.omissions import Omissions
from limitlp.mechanics.arrays import Array
from limitlp.sections.shapes import find_shape

# Ends are joined if they are nearer than this share of a typical line: 2 cm on a 4 m member.
NEAR = 5e-3
# The header's $INSUNITS: the model's unit of length, and a drawing unit's size in it.
SURVEY_FOOT = 1200 / 3937 / 0.3048
UNITS = {
    **{code: ("ft", size) for code, size in {1: 1 / 12, 2: 1.0, 3: 5280.0, 9: 1 / 12_000, 10: 3.0}.items()},
    **{code: ("ft", size * SURVEY_FOOT) for code, size in {21: 1.0, 22: 1 / 12, 23: 3.0, 24: 5280.0}.items()},
    **{code: ("m", size) for code, size in {4: 1e-3, 5: 1e-2, 6: 1.0, 7: 1e3, 14: 0.1, 15: 10.0, 16: 100.0}.items()},
}
# No frame in metres has lines this long, so a drawing with no units that has is in millimetres.
LONG = 100

_NOT_DXF = "this is not a DXF drawing, or is damaged. Export it again; a DWG must be saved as DXF."


def read_dxf(raw: bytes) -> tuple[dict[str, Any], Omissions]:
    omitted = Omissions()
    drawing, lines = _opened(raw, omitted)
    if not lines:
        reasons = "".join(f" ({line})" for line in omitted.lines("grave"))
        cure = "Draw each member's centre line in model space, as a line or a straight polyline."
        raise InputError(f"the drawing has no lines{reasons}. {cure}")
    ends = np.array([(tuple(start), tuple(end)) for _, start, end in lines])
    if not (abs(ends) < 1e15).all():
        raise InputError("a line's coordinates are not usable numbers. Remove it from the drawing.")
    typical = float(np.median(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)))
    if (code := drawing.header.get("$INSUNITS", 0)) not in UNITS:
        code = 4 if typical > LONG else 6
        omitted.grave(
            f"the drawing does not state its units, so {'millimetres' if code == 4 else 'metres'} are assumed"
        )
    unit, size = UNITS[code]
    points, members = _joined(ends * size, [layer for layer, _, _ in lines], NEAR * typical * size, omitted)

    flat = np.ptp(points, axis=0) <= NEAR * typical * size
    kept = [0, 1] if flat[2] else [0, 2] if flat[1] else [1, 2] if flat[0] else [0, 1, 2]
    used = sorted(
        {node for pair in members for node in pair}, key=lambda node: tuple(points[node, kept][::-1].round(6))
    )
    names = {node: f"N{number}" for number, node in enumerate(used, 1)}
    model = {
        "units": {"force": "kN" if unit == "m" else "kip", "length": unit},
        "nodes": {name: (points[node, kept].round(9) + 0.0).tolist() for node, name in names.items()},
        "sections": {layer: _section(layer) for layer in members.values()},
        "members": {
            f"M{number}": {"start": names[start], "end": names[end], "section": layer}
            for number, ((start, end), layer) in enumerate(members.items(), 1)
        },
    }
    return model | ({"up": "z"} if len(kept) == 3 else {}), omitted


def _opened(raw: bytes, omitted: Omissions) -> tuple[Any, list[Line]]:
    from ezdxf import recover
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    if b"SECTION" not in raw:  # the library would recover an empty drawing from anything
        raise InputError(_NOT_DXF)
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        binary = raw.startswith(b"AutoCAD Binary DXF")
        if binary:
            drawing = Drawing.load(binary_tags_loader(raw))
        else:
            drawing, audit = recover.read(io.BytesIO(_tidied(raw)))
            if audit.has_errors or any("delet" in fix.message.lower() for fix in audit.fixes if fix.entity):
                omitted.grave("the drawing is damaged, and some of it could not be recovered")
        lines = visible_lines(drawing, omitted)
    except InputError:
        raise
    except Exception:  # the library raises whatever its parsers do
        raise InputError(_NOT_DXF) from None
    return drawing, lines


def _tidied(raw: bytes) -> bytes:
    """Without the mark, line endings and trailing spaces that an editor may have left."""
    return b"\n".join(line.rstrip(b" \t") for line in re.split(rb"\r\n?|\n", raw.removeprefix(b"\xef\xbb\xbf")))


def _joined(
    ends: Array, layers: list[str], near: float, omitted: Omissions
) -> tuple[Array, dict[tuple[int, int], str]]:
    """The nodes, and each member's layer by its two nodes. Lines that only cross are not joined."""
    from scipy.spatial import KDTree

    points, which, counts = np.unique(ends.reshape(-1, 3), axis=0, return_inverse=True, return_counts=True)
    tree, node = KDTree(points), np.full(len(points), -1)
    # Of ends that are near, the one that most lines share, or else the roundest, is where the node was meant to be.
    for index in np.lexsort((abs(points - points.round(1)).sum(axis=1).round(9), -counts)):
        if node[index] < 0:
            around = np.array(tree.query_ball_point(points[index], near))
            node[around[node[around] < 0]] = index
    members: dict[tuple[int, int], str] = {}
    for (start, end), layer in zip(node[which.ravel()].reshape(-1, 2).tolist(), layers):
        if start == end:
            omitted.slight("lines of almost no length are left out, on these layers", layer)
            continue
        chord = points[end] - points[start]
        around = np.unique(node[tree.query_ball_point(points[start] + chord / 2, np.linalg.norm(chord) / 2 + near)])
        along = (points[around] - points[start]) @ chord / (chord @ chord)
        on = (
            (np.linalg.norm(points[around] - points[start] - along[:, None] * chord, axis=1) <= near)
            & (along > 0)
            & (along < 1)
        )
        on &= (around != start) & (around != end)
        for pair in pairwise([start, *around[on][np.argsort(along[on])].tolist(), end]):
            if pair in members or pair[::-1] in members:
                omitted.slight("lines that repeat others are left out, on these layers", layer)
            else:
                members[pair] = layer
    return points, members


def _section(layer: str) -> dict[str, str]:
    """A layer that is named as a shape gets it, in the weakest usual grade. Any other is left to be filled in."""
    with contextlib.suppress(InputError):
        shape = find_shape(layer)
        return {"shape": shape.name, "grade": ("A992" if shape.family == "W" else "A36") if shape.american else "S235"}
    return {}
