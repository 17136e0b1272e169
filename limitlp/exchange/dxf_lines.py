"""The straight lines that a drawing shows. Every other entity in it is listed as left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from limitlp.errors import InputError
from limitlp.exchange.no_effect import DXF_ENTITIES
from limitlp.exchange.omissions import Omissions

MOST_ENTITIES, MOST_NESTING = 100_000, 16
_FITTED = 2 | 4  # a polyline's flags for a curve or a spline through its corners


class Line(NamedTuple):
    layer: str
    start: Any
    end: Any


def visible_lines(drawing: Any, omitted: Omissions) -> list[Line]:
    """Those of model space, with blocks and polylines taken apart."""
    for layout in drawing.layouts:
        if not layout.is_modelspace and any(entity.dxftype() != "VIEWPORT" for entity in layout):
            omitted.slight("what is drawn in paper space is left out, on these layouts", layout.name)
    return [line for line in _Walk(drawing, omitted).lines(drawing.modelspace(), "0", 0) if line.start != line.end]


class _Walk:
    def __init__(self, drawing: Any, omitted: Omissions) -> None:
        self._omitted, self._count = omitted, 0
        self._frozen = {layer.dxf.name.casefold() for layer in drawing.layers if layer.is_frozen()}
        self._off = {layer.dxf.name.casefold() for layer in drawing.layers if layer.is_off()} | {"defpoints"}

    def lines(self, entities: Iterable[Any], outer_layer: str, depth: int) -> Iterator[Line]:
        """What is on layer 0 in a block is on the block's own layer."""
        if depth > MOST_NESTING:
            raise InputError(f"its blocks nest deeper than the limit of {MOST_NESTING}. Explode them.")
        for entity in entities:
            self._count_one()
            kind = entity.dxftype()
            layer = _attribute(entity, "layer", "0")
            layer = outer_layer if layer == "0" else layer
            # Freezing a layer hides the whole of a block on it. Turning it off hides only what takes that layer.
            if layer.casefold() in self._frozen or (layer.casefold() in self._off and kind != "INSERT"):
                self._omitted.slight("layers that are off or frozen are left out", layer)
            elif _attribute(entity, "invisible", 0):
                self._omitted.slight("invisible entities are left out, on these layers", layer)
            elif kind == "LINE":
                yield Line(layer, entity.dxf.start, entity.dxf.end)
            elif kind == "INSERT":
                yield from self._block(entity, layer, depth)
            elif kind == "LWPOLYLINE" or (kind == "POLYLINE" and _is_plain(entity)):
                yield from self.lines(entity.virtual_entities(), layer, depth)
            elif kind in DXF_ENTITIES:
                self._omitted.slight("these kinds of entity are left out", kind)
            else:
                self._omitted.grave(f"curves, faces and solids ({kind}) are left out, on these layers", layer)

    def _count_one(self) -> None:
        self._count += 1
        if self._count > MOST_ENTITIES:
            raise InputError(f"it has more than the limit of {MOST_ENTITIES:,} entities. Keep only the centre lines.")

    def _block(self, insert: Any, layer: str, depth: int) -> Iterator[Line]:
        from ezdxf.xclip import XClip

        block, name = insert.block(), insert.dxf.name
        if block is None or block.block.is_xref or block.block.is_xref_overlay:
            self._omitted.grave("external references are not in this file, and are left out (bind them first)", name)
            return

        def skipped(entity: Any, reason: str) -> None:
            if entity.dxftype() not in DXF_ENTITIES:
                self._omitted.grave(f"entities ({entity.dxftype()}) that cannot be placed are left out of", name)

        clip = XClip(insert)
        is_clipped = clip.has_clipping_path and clip.is_clipping_enabled
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            self._count_one()
            lines = self.lines(copy.virtual_entities(skipped_entity_callback=skipped), layer, depth + 1)
            if is_clipped:
                self._omitted.grave("only what their clipping boundaries show is carried over from these blocks", name)
                lines = (part for line in lines for part in _shown(line, clip))
            yield from lines


def _attribute(entity: Any, name: str, otherwise: Any) -> Any:
    return entity.dxf.get(name, otherwise) if entity.dxf.is_supported(name) else otherwise


def _is_plain(polyline: Any) -> bool:
    return (polyline.is_2d_polyline or polyline.is_3d_polyline) and not polyline.dxf.flags & _FITTED


def _shown(line: Line, clip: Any) -> Iterator[Line]:
    """The parts of a line that a block's clipping boundary lets through, as seen on plan."""
    from ezdxf.math import Vec2
    from ezdxf.math.clipping import ConcaveClippingPolygon2d

    path = clip.get_wcs_clipping_path()
    corners = list(path.inverted_clip if path.is_inverted_clip else path.vertices)
    if len(corners) == 2:
        first, last = corners
        corners = [first, Vec2(last.x, first.y), last, Vec2(first.x, last.y)]
    boundary = ConcaveClippingPolygon2d(corners)
    start = Vec2(line.start)
    end = Vec2(line.end)
    if start.isclose(end):
        yield from [line] if boundary.is_inside(start) else []
        return
    for part in boundary.clip_line(start, end):
        first, last = (line.start.lerp(line.end, start.distance(point) / start.distance(end)) for point in part)
        yield Line(line.layer, first, last)
