"""Faults that only show once the parts of a model are put together."""

from __future__ import annotations

import math
from collections.abc import Collection

from limitlp.errors import InputError, suggestion, under_key
from limitlp.guards import SMALL, SUM_NOISE
from limitlp.model.description import Description, lengths, load_sources, properties, tilts
from limitlp.model.loads.acting import REACH, from_floors
from limitlp.model.loads.trains import MOST_AXLES, track_of
from limitlp.model.members.axes import member_axes, support_axes, upper_faces
from limitlp.model.members.profiles import NO_HAUNCH, cutting_of
from limitlp.model.parts import ENDS, POINT_LOADS, SETTLEMENTS, SPREAD_LOADS, WARMING, Load, Member, Support, Train
from limitlp.model.reading.floor_faults import check_floor_load, check_floors
from limitlp.sections.forms import can_taper

MOST_RESTRAINTS = 200  # from one `every`
SHORTEST_MEMBER = 1e-10  # of the longest member: round-off would decide the direction of a shorter one


def refuse_faults(frame: Description) -> None:
    if not frame.in_space:
        _refuse_space_keys(frame)
    if frame.bow > 0.05:
        raise InputError("bow is a share of each member's length. Write 0.001 for L/1000.", "bow")
    if max(map(abs, tilts(frame))) > 0.2:
        raise InputError("lean is the sway per unit height. Write 0.005 for 1 in 200.", "lean")
    if frame.self_weight and not frame.units:
        raise InputError('this needs units. Add units = { force = "kN", length = "m" }.', "self_weight")
    _check_members(frame)
    if frame.in_space:
        member_axes(frame)  # refuses a web that lies along its member
    _check_restraints(frame)
    if frame.partial_factors and min(vars(frame.partial_factors).values()) < 1:
        raise InputError("these divide the resistance. Give 1 or more, such as M1 = 1.1.", "partial_factors")
    for node, held in frame.supports.items():
        _known("node", node, frame.nodes, f"supports.{node}")
        if not held:
            raise InputError('this holds nothing. Give "x", "y" or "rz", or remove it.', f"supports.{node}")
        if len(set(held)) < len(held):
            raise InputError("a direction is both held and sprung. Keep one.", f"supports.{node}.springs")
    check_floors(frame)
    for index, load in enumerate(frame.loads):
        with under_key(f"loads[{index}]"):
            if load.floor is not None or load.pressure is not None or load.on_plan:
                check_floor_load(frame, load)
            else:
                (_check_imposed if load.imposed else _check_load)(frame, load)
    from_floors(frame)  # refuses a pressure that has nowhere to go
    for index, train in enumerate(frame.trains):
        with under_key(f"trains[{index}]"):
            _check_train(frame, train)
    _check_cases(frame)
    for index, hinge in enumerate(frame.hinges):
        _known("member", hinge.member, frame.members, f"hinges[{index}].member")
        require_on_member(frame, hinge.member, hinge.at, f"hinges[{index}].at")
    for index, rule in enumerate(frame.design.order if frame.design else ()):
        for side in ("stronger", "weaker"):
            for name in getattr(rule, side):
                _known("section", name, frame.sections, f"design.order[{index}].{side}")


def _refuse_space_keys(frame: Description) -> None:
    places = ["up"] * (frame.up != "y") + ["lean"] * isinstance(frame.lean, tuple)
    for name, section in frame.sections.items():
        places += [
            f"sections.{name}.{key}" for key in ("Mp_weak", "EI_weak", "Tp", "GJ", "GAs_weak") if getattr(section, key)
        ]
        places += [f"sections.{name}.interaction"] * (section.interaction == "sphere")
    places += [f"members.{name}.web" for name, member in frame.members.items() if member.web]
    places += [f"floors.{name}" for name in frame.floors]
    for name, member in frame.members.items():
        for end in ENDS if member.released else ():
            places += [f"members.{name}.released.{end}"] * bool(
                {"weak", "torque"} & {*(getattr(member.released, end) or ())}
            )
    for index, load in enumerate(frame.loads):
        if not (load.fz is load.mx is load.my is load.wz is load.dz is load.drx is load.dry is None):
            places += [f"loads[{index}].{key}" for key in load.given(("fz", "mx", "my", "wz", "dz", "drx", "dry"))]
    places += [f"trains[{i}].axles" for i, train in enumerate(frame.trains) if any(axle.fz for axle in train.axles)]
    if places:
        raise InputError("this belongs to a space frame. Remove it, or give every node three coordinates.", places[0])


def require_on_member(frame: Description, name: str, at: float, place: str) -> None:
    _known("member", name, frame.members, place)
    member = frame.members[name]
    length = math.dist(frame.nodes[member.start], frame.nodes[member.end])
    if not -SUM_NOISE * length <= at <= max(length, lengths(frame)[name]) * (1 + REACH):
        raise InputError(f"{at:g} lies beyond the ends of {name}. Give a distance from 0 to {length:.8g}.", place)


def _known(kind: str, name: str, names: Collection[str], place: str) -> None:
    if name not in names:
        raise InputError(f'there is no {kind} "{name}". {suggestion(name, names)}', place)


def _check_members(frame: Description) -> None:
    if not frame.members:
        raise InputError("the frame has no members. Add one: AB = { start, end, section }.", "members")
    for name, member in frame.members.items():
        _known("node", member.start, frame.nodes, f"members.{name}.start")
        _known("node", member.end, frame.nodes, f"members.{name}.end")
        _known("section", member.section, frame.sections, f"members.{name}.section")
        for end in ENDS if member.joint_Mp else ():
            if end in member.pinned and getattr(member.joint_Mp, end):
                raise InputError(f"the {end} is pinned and also has a strength. Keep one.", f"members.{name}.joint_Mp")
    longest = max(lengths(frame).values())
    for name, length in lengths(frame).items():
        if length <= max(SHORTEST_MEMBER * longest, SMALL):
            member = frame.members[name]
            raise InputError(
                f"the member has zero length: {member.start} and {member.end} are at one point. "
                "Move a node or remove the member.",
                f"members.{name}",
            )
    for name, member in frame.members.items():
        if member.joint_stiffness or member.goes_slack or member.released or member.rigid_ends or member.varies:
            with under_key(f"members.{name}"):
                _check_parts(frame, member, lengths(frame)[name])


def _check_restraints(frame: Description) -> None:
    for name, member in frame.members.items():
        for index, restraint in enumerate(member.restraints):
            with under_key(f"members.{name}.restraints[{index}]"):
                if restraint.at and restraint.every:
                    raise InputError("it has both at and every. Give each in a table of its own.")
                if restraint.every and restraint.every * MOST_RESTRAINTS < lengths(frame)[name]:
                    raise InputError(
                        f"this makes over {MOST_RESTRAINTS} restraints. To hold it all along, remove it.", "every"
                    )
                for at in restraint.at:
                    require_on_member(frame, name, at, "at")
                if restraint.flange in ("top", "bottom") and not upper_faces(frame)[name]:
                    cure = 'Write "left" or "right", as you walk from its start to its end.'
                    raise InputError(f"neither of this member's flanges is above the other. {cure}", "flange")


def _check_parts(frame: Description, member: Member, length: float) -> None:
    if member.tension_only and member.compression_only:
        raise InputError("this member could carry nothing. Remove one of the two.", "compression_only")
    for key in ("joint_Mp", "joint_stiffness", "rigid_ends", "haunch", "end_section", "released") * member.goes_slack:
        if getattr(member, key):
            problem = f"a {_slack_kind(member)} member is a plain, pin-ended bar."
            raise InputError(f"{problem} Remove one of the two.", key.removeprefix("end_"))
    if all("axial" in member.releases(end) for end in ENDS):
        raise InputError("nothing would stop the member sliding along itself. Keep one end's axial force.", "released")
    for end in ENDS if member.released and not frame.in_space else ():
        for key in ("joint_Mp", "joint_stiffness"):
            if "strong" in member.releases(end) and getattr(getattr(member, key), end, None):
                raise InputError(f"the {end} is released and also has a connection. Keep one.", key)
    for end in member.pinned:
        if getattr(member.joint_stiffness, end, None):
            raise InputError(f"the {end} is pinned and also has a stiffness. Keep one.", "joint_stiffness")
    if member.rigid_ends and sum(member.rigid_ends.both(0.0)) >= length * (1 - REACH):
        raise InputError(f"they leave nothing of the member. Keep their sum below {length:.6g}.", "rigid_ends")
    first = properties(frame)[member.section]
    if member.varies and first.rule == "ec3":
        cure = "Leave out the section's interaction, for the true surface."
        raise InputError(f'the rule "ec3" is for a member that is the same all along. {cure}', "section")
    if member.end_section:
        _known("section", member.end_section, frame.sections, "section")
        last = properties(frame)[member.end_section]
        if not (first.steel and last.steel and can_taper(first.steel.form, last.steel.form)):
            raise InputError(
                "a taper needs dimensions of one kind at both ends. Give two plates, or the like.", "section"
            )
        if first.rule != last.rule:
            raise InputError("the two sections have different rules of interaction. Give them the same.", "section")
    if member.haunch:
        haunches = [each.length for each in member.haunch.both(NO_HAUNCH)]
        if member.end_section:
            raise InputError("a tapered member cannot have a haunch too. Keep one.", "haunch")
        if sum(haunches) > length * (1 + REACH):
            raise InputError(f"this is longer than the member. Keep the lengths' sum within {length:.6g}.", "haunch")
        if not (cutting_of(first.steel.form) if first.steel else frame.sections[member.section].unsized):
            raise InputError("a haunch is cut from an upright I or a rectangle. Give the section that shape.", "haunch")


def _slack_kind(member: Member) -> str:
    return "tension-only" if member.tension_only else "compression-only"


def _check_train(frame: Description, train: Train) -> None:
    if not train.over:
        raise InputError("the train has no track. List the members that it rolls along.", "over")
    for index, name in enumerate(train.over):
        _require_bending(frame, name, f"over[{index}]")
    track_of(frame, train)
    if len(train.axles) > MOST_AXLES:
        cure = "Give the rest as a distributed load."
        raise InputError(
            f"the train has {len(train.axles)} axles, more than the limit of {MOST_AXLES}. {cure}", "axles"
        )
    if not any(force for axle in train.axles for key, force in vars(axle).items() if key != "at"):
        raise InputError("the train has no load. Give axles = [{ at = 0, fy = -100 }].", "axles")


def _require_bending(frame: Description, name: str, place: str) -> None:
    _known("member", name, frame.members, place)
    if frame.members[name].goes_slack:
        kind = _slack_kind(frame.members[name])
        raise InputError(f"{name} is {kind}, so it cannot carry a load along it. Load its nodes.", place)


def _check_imposed(frame: Description, load: Load) -> None:
    if others := load.given((*POINT_LOADS, *SPREAD_LOADS, "at", "over")):
        raise InputError("a settlement or a temperature is a load of its own. Make them two loads.", others[0])
    settled, warmed = load.given(SETTLEMENTS), load.given(WARMING)
    if warmed:
        if load.member is None or load.node is not None or settled:
            raise InputError("a temperature acts on a member. Give member, and no node.", warmed[0])
        _known("member", load.member, frame.members, "member")
        return
    if load.node is None or load.member is not None:
        raise InputError("a settlement acts on a support. Give its node, and no member.", settled[0])
    _known("node", load.node, frame.nodes, "node")
    support = frame.supports.get(load.node, ())
    axes = support_axes(frame, support if isinstance(support, Support) else Support())
    for key in settled:
        shares = axes["xyz".index(key[-1])]
        if getattr(load, key) and not any(share and key[1:-1] + way in support for way, share in zip("xyz", shares)):
            raise InputError(f"no support holds {load.node} that way, so none can settle. Add one, or a force.", key)


def _check_load(frame: Description, load: Load) -> None:
    point, spread = load.given(POINT_LOADS), load.given(SPREAD_LOADS)
    if (load.node is None) == (load.member is None):
        raise InputError("a load acts on a node or on a member. Give exactly one of the two.")
    if not point and not spread:
        raise InputError("the load has no size. Give fx, fy or mz; or wx, wy or wn.")
    if load.node is not None:
        _known("node", load.node, frame.nodes, "node")
        for key in (*spread, "at", "over", "projected"):
            if getattr(load, key) is not None and getattr(load, key) is not False:
                raise InputError("this key belongs to a load on a member. A node takes fx, fy and mz.", key)
        return
    name = str(load.member)
    _require_bending(frame, name, "member")
    if point and (spread or load.over or load.projected):
        raise InputError("this mixes a point load with a distributed one. Make them two loads.", point[0])
    if point and load.at is None:
        raise InputError("a point load needs its distance from the member's start. Add at.", "at")
    if load.at is not None:
        if spread:
            raise InputError("a distributed load has no single place. Use over = [from, to].", "at")
        require_on_member(frame, name, load.at, "at")
    if load.projected and spread == ["wn"]:
        raise InputError("only wx and wy can be projected. Remove this key, or use wy.", "projected")
    if load.over:
        for at in load.over:
            require_on_member(frame, name, at, "over")
        if load.over[0] >= load.over[1]:
            raise InputError("the load covers no length. Give [from, to], the smaller first.", "over")


def _check_cases(frame: Description) -> None:
    cases = dict.fromkeys(source.case for source in load_sources(frame) if source.case)
    for key, table in (("combinations", frame.combinations), ("service", frame.service)):
        for name, factors in table.items():
            if not factors:
                raise InputError("the combination is empty. Give case = factor.", f"{key}.{name}")
            for case in factors:
                _known("load case", case, cases, f"{key}.{name}.{case}")
    for name, own in frame.cases.items():
        if own.kind == "permanent" and (own.reverses or own.psi):
            raise InputError("a permanent load neither reverses nor has ψ. Give it another kind.", f"cases.{name}")
        if own.psi and max(own.psi) > 1:
            raise InputError("each ψ is a share of the load. Give values from 0 to 1.", f"cases.{name}.psi")
    for case, (least, greatest) in frame.ranges.items():
        _known("load case", case, cases, f"ranges.{case}")
        if least > greatest:
            raise InputError("the limits are out of order. Give [least, greatest].", f"ranges.{case}")
