"""A model's plain data as limitlp's own workbook: one sheet for each table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from limitlp.files.sheets import Sheet
from limitlp.model.loads.combining import RULES
from limitlp.model.parts import SPACE_DIRECTIONS
from limitlp.model.reading.columns import Column, columns_of
from limitlp.model.reading.format import FRAME_KEYS
from limitlp.model.reading.readers import Flag
from limitlp.units import DEGREES, FORCE, LENGTH, LINE_LOAD, MOMENT, RATIO, USUAL

Records = list[dict[str, Any]]


class Layout(NamedTuple):
    """`usual` are the keys that have a column even when no row uses them; those after a slash, only in space."""

    key: str
    columns: list[Column]
    usual: str
    records: Callable[[Any], Records]


def _of(key: str) -> Any:
    return getattr(FRAME_KEYS[key][0], "item", FRAME_KEYS[key][0])


def _named(table: Mapping[str, Any]) -> Records:
    return [{"name": name, **record} for name, record in table.items()]


def _supports(table: Mapping[str, Any]) -> Records:
    return [
        {"node": node, **({"angle": 0.0} | own if isinstance(own, dict) else {"held": own})}
        for node, own in table.items()
    ]


def _trains(trains: Records) -> Records:
    """A row for each axle. The first of a train's rows has its track."""
    return [
        (train if not i else {}) | axle
        for train in trains
        for i, axle in enumerate({"at": 0.0} | each for each in train["axles"])
    ]


def _restraints(members: Mapping[str, Any]) -> Records:
    return [
        {"member": name, "flange": "both"} | each for name, own in members.items() for each in own.get("restraints", ())
    ]


def _factors(table: Mapping[str, Any] | str) -> Records:
    """Combinations that a code makes are a setting, and have no rows."""
    if isinstance(table, str):
        return []
    return [{"name": name, "case": case, "factor": x} for name, own in table.items() for case, x in own.items()]


def _cases(table: Mapping[str, Any]) -> Records:
    return _named({name: {"kind": own} if isinstance(own, str) else own for name, own in table.items()})


_NAME, _CASE = Column(("name",)), Column(("case",))
_SPRINGS = [Column(("springs", way), MOMENT if way[0] == "r" else LINE_LOAD) for way in SPACE_DIRECTIONS]
_HELD = Column(("held",), choices=("fixed", "pinned", "roller"), depth=1)
_TRAIN = [
    replace(each, path=each.path[-1:], depth=each.depth * (each.path == ("over",)))
    for each in columns_of(_of("trains"))
]
_MEMBER = list(columns_of(_of("members")))
_DESIGN = list(columns_of(_of("design"), ("design",)))

LAYOUTS = {
    "Nodes": Layout(
        "nodes",
        [_NAME, *(Column((way,), LENGTH) for way in "xyz")],
        "name x y / z",
        lambda nodes: [{"name": name, **dict(zip("xyz", point))} for name, point in nodes.items()],
    ),
    "Supports": Layout(
        "supports", [Column(("node",)), _HELD, Column(("angle",), DEGREES), *_SPRINGS], "node held", _supports
    ),
    "Sections": Layout(
        "sections",
        [_NAME, *columns_of(_of("sections"))],
        "name Mp EI EA Np interaction shape fy grade / Mp_weak EI_weak Tp GJ",
        _named,
    ),
    "Members": Layout(
        "members",
        [_NAME, *(each for each in _MEMBER if each.path[0] != "restraints")],
        "name start end section pinned tension_only / web",
        _named,
    ),
    "Restraints": Layout(
        "members",
        [
            Column(("member",)),
            *(
                replace(each, path=each.path[1:], depth=each.depth - 1)
                for each in _MEMBER
                if each.path[0] == "restraints"
            ),
        ],
        "member at every flange",
        _restraints,
    ),
    "Loads": Layout(
        "loads",
        list(columns_of(_of("loads"))),
        "node member at fx fy mz wx wy projected case constant / fz mx my wz",
        list,
    ),
    "Floors": Layout("floors", [_NAME, *columns_of(_of("floors"))], "name level rigid span", _named),
    "Cases": Layout("cases", [_NAME, *columns_of(_of("cases"))], "name kind reverses", _cases),
    "Combinations": Layout("combinations", [_NAME, _CASE, Column(("factor",), RATIO)], "name case factor", _factors),
    "Service": Layout("service", [_NAME, _CASE, Column(("factor",), RATIO)], "name case factor", _factors),
    "Trains": Layout("trains", _TRAIN, "over at fy", _trains),
    "Ranges": Layout(
        "ranges",
        [_CASE, Column(("least",), RATIO), Column(("greatest",), RATIO)],
        "case least greatest",
        lambda table: [{"case": case, "least": least, "greatest": most} for case, (least, most) in table.items()],
    ),
    "Hinges": Layout("hinges", list(columns_of(_of("hinges"))), "member at moment", list),
    "Idealised": Layout(
        "idealised",
        [Column(("number",), RATIO), Column(("text",))],
        "number text",
        lambda lines: [{"number": number, "text": line} for number, line in enumerate(lines, 1)],
    ),
    "Order": Layout(
        "design",
        [replace(each, path=each.path[2:], depth=each.depth - 1) for each in _DESIGN if each.path[1] == "order"],
        "stronger weaker ratio",
        lambda design: design.get("order", []),
    ),
}
ALWAYS = ("Nodes", "Supports", "Sections", "Members", "Loads", "Combinations")

# The sheet "Model" has a row for each of these.
SETTINGS = [
    Column(("format",), RATIO),
    Column(("title",)),
    *(
        Column(("units", key), choices=tuple(USUAL[dimension]))
        for key, dimension in (("force", FORCE), ("length", LENGTH))
    ),
    *(column for key in ("up", "lean", "bow", "code") for column in columns_of(_of(key), (key,))),
    *columns_of(Flag(), ("self_weight",)),
    Column(("self_weight", "case")),
    *columns_of(Flag(), ("self_weight", "constant")),
    *(each for each in _DESIGN if each.path[1] != "order"),
    Column(("combinations",), choices=RULES),
    *columns_of(Flag(), ("shear_deformation",)),
    *columns_of(_of("limits"), ("limits",)),
    *columns_of(_of("partial_factors"), ("partial_factors",)),
]


def sheets_of(model: Mapping[str, Any]) -> Iterator[Sheet]:
    units = model.get("units")
    in_space = any(len(point) == 3 for point in model["nodes"].values())
    values = [
        True if each.key == "self_weight" and "self_weight" in model else each.written(model) for each in SETTINGS
    ]
    lists = {(row, 1): each.choices for row, each in enumerate(SETTINGS, 2) if each.choices}
    yield Sheet.of("Model", [("setting", "value"), *zip((each.key for each in SETTINGS), values)], cell_choices=lists)
    for name, layout in LAYOUTS.items():
        records = layout.records(model[layout.key]) if layout.key in model else []
        if records or name in ALWAYS:
            usual = (layout.usual if in_space else layout.usual.partition("/")[0]).split()
            cells = {column: [column.written(record) for record in records] for column in layout.columns}
            shown = [column for column, own in cells.items() if column.key in usual or any(x is not None for x in own)]
            rows = [[column.heading(units) for column in shown], *zip(*(cells[column] for column in shown))]
            yield Sheet.of(name, rows, choices={i: column.choices for i, column in enumerate(shown) if column.choices})
