"""Faults in floors, and in the loads on them."""

from __future__ import annotations

from limitlp.errors import InputError, listed, suggestion
from limitlp.model.description import Description
from limitlp.model.floors.levels import in_plane_directions, rigid_floors
from limitlp.model.floors.panels import plan_of
from limitlp.model.parts import POINT_LOADS, SETTLEMENTS, SPREAD_LOADS, WARMING, Load, Support


def check_floors(frame: Description) -> None:
    if not frame.floors:
        return
    in_plane = in_plane_directions(frame)
    rigid = rigid_floors(frame)
    for name, floor in frame.floors.items():
        if floor.span == frame.up:
            raise InputError(f'a deck spans on plan. Give "x" or "{in_plane[1]}".', f"floors.{name}.span")
        if floor.openings:
            plan_of(frame, name)  # refuses a point that is in no panel
    floor_of = {node: name for name, nodes in rigid.items() for node in nodes}
    for node, support in frame.supports.items():
        if node in floor_of and isinstance(support, Support) and (support.angle or {*in_plane} & {*support.springs}):
            raise InputError(
                f"{node} is in the rigid floor {floor_of[node]}, which a support may hold in its plane, but not by "
                "a spring or at an angle. Put the support on a short member below, or give the floor rigid = false.",
                f"supports.{node}",
            )
    for index, load in enumerate(frame.loads):
        if load.node in floor_of and any(getattr(load, f"d{way}") for way in in_plane):
            problem = f"{load.node} cannot settle in the plane of the rigid floor {floor_of[str(load.node)]}."
            raise InputError(f"{problem} Give the floor rigid = false.", f"loads[{index}]")


def check_floor_load(frame: Description, load: Load) -> None:
    if load.floor is None:
        key = "at" if load.pressure is None else "pressure"
        raise InputError("this belongs to a load on a floor. Give floor, and no node or member.", key)
    if load.floor not in frame.floors:
        raise InputError(f'there is no floor "{load.floor}". {suggestion(load.floor, frame.floors)}', "floor")
    allowed = [f"m{way[1]}" if way[0] == "r" else f"f{way}" for way in in_plane_directions(frame)]
    given = load.given(("node", "member", "at", "over", *POINT_LOADS, *SPREAD_LOADS, *SETTLEMENTS, *WARMING))
    for key in [*given, *["projected"] * load.projected]:
        if key not in allowed:
            cure = f"A floor takes a pressure; or {listed(allowed)}, at a point on plan such as [3, 4.5]."
            raise InputError(f"this cannot act on a floor. {cure}", key)
    if load.pressure is not None and (given or load.on_plan):
        raise InputError(
            "a pressure covers the whole floor, and is a load of its own. Make them two loads.", "pressure"
        )
    if load.pressure is None and not given:
        raise InputError(f"the load has no size. Give pressure; or {listed(allowed)}.")
    if given and not frame.floors[load.floor].rigid:
        raise InputError("only a rigid floor can take a load in its plane. Load its nodes instead.", given[0])
