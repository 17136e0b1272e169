"""How supports are read. What a word such as "roller" holds depends on the kind of frame."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from limitlp.model.parts import DIRECTIONS, SPACE_DIRECTIONS, Named, Support
from limitlp.model.reading.readers import ByName, Choice, Either, Listed, Number, Reader, Record, Text, read_under
from limitlp.units import DEGREES, LINE_LOAD, MOMENT, Units


def support_reader(in_space: bool, up: str) -> Reader:
    ways = SPACE_DIRECTIONS if in_space else DIRECTIONS
    words = {"fixed": ways, "pinned": tuple(way for way in ways if way[0] != "r"), "roller": (up,)}
    example = '"fixed", "pinned", "roller" or a list of ' + ", ".join(f'"{way}"' for way in ways)
    held = Either(
        Choice(**words), Listed(Choice(*ways), example, distinct=True), in_model=lambda held: held in words.values()
    )
    return Either(
        Record(
            Support,
            held=(held, "the directions that it holds, in its own axes"),
            angle=(Number(DEGREES), "how far its axes are turned anticlockwise, in degrees"),
            springs=(_Springs(ways), "the stiffness of a spring in each direction that has one"),
        ),
        held,
        in_file=lambda value: isinstance(value, Mapping),
        in_model=lambda support: isinstance(support, Support),
    )


class _Springs:
    """A stiffness for each direction: a force per length, or a moment per radian."""

    along, about = Number(LINE_LOAD, "positive"), Number(MOMENT, "positive")

    def __init__(self, ways: tuple[str, ...]) -> None:
        self.directions = Choice(*ways)

    def read(self, value: Any, units: Units | None) -> Named[float]:
        springs = {}
        for key, item in ByName(_AsGiven()).read(value, units).items():
            direction = read_under(key, self.directions, key, units)
            springs[direction] = read_under(key, self.about if direction[0] == "r" else self.along, item, units)
        return Named(springs)

    def write(self, value: Mapping[str, float]) -> dict[str, Any]:
        return ByName(self.along).write(value)

    def schema(self) -> dict[str, Any]:
        return ByName(self.along).schema() | {"propertyNames": self.directions.schema()}


class _AsGiven(Text):
    def read(self, value: Any, units: Units | None) -> Any:
        return value
