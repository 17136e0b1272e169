"""The beams that a rigid floor leaves with only a strong moment and a torque."""

from __future__ import annotations

from limitlp.model.description import Description, once_per_frame, properties, vertical
from limitlp.model.floors.levels import floor_members, in_plane_directions, rigid_floors
from limitlp.model.members.axes import member_axes
from limitlp.model.members.solids import is_doubly_symmetric

UPRIGHT = 1e-14  # the sine by which a web may lean, and still be taken as vertical


@once_per_frame
def beams_in_slabs(frame: Description) -> set[str]:
    """Their ends cannot part or turn on plan, so with no sideways load they have no axial force or weak moment.

    In a lopsided section a self-stress of those could add to the plastic moment, so such a beam keeps them.
    """
    if not frame.floors:
        return set()
    first, second, _ = in_plane_directions(frame)
    sideways = (f"f{first}", f"f{second}", f"w{first}", f"w{second}", f"m{frame.up}")
    pushed = {load.member for load in frame.loads if load.member and load.given(sideways)}
    pushed |= {name for train in frame.trains for name in train.over}
    leans = dict(zip(frame.members, abs(member_axes(frame)[:, 2, vertical(frame)])))

    def is_plain(name: str) -> bool:
        member = frame.members[name]
        form = properties(frame)[member.section].form
        return not (member.varies or member.goes_slack) and (form is None or is_doubly_symmetric(form))

    beams = (name for floor in rigid_floors(frame) for name in floor_members(frame)[floor])
    return {name for name in beams if name not in pushed and leans[name] < UPRIGHT and is_plain(name)}
