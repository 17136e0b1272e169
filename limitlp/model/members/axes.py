"""Which way a space frame's members and supports face."""

from __future__ import annotations

import numpy as np

from limitlp.errors import InputError
from limitlp.model.description import Description, once_per_frame, positions, vertical
from limitlp.model.parts import Support
from limitlp.sections.outline import Array

# A sine. A member that is drawn within this of a line lies along it, since coordinates are rounded as they are typed.
ALONG = 1e-3
UPRIGHT = 0.21  # a sine: a member that leans by no more than a whole frame may is vertical, and has no top


def facing(frame: Description) -> Array:
    """Towards someone who sees x to the right, and the frame upright."""
    return np.cross([1.0, 0, 0], np.eye(3)[vertical(frame)])


@once_per_frame
def member_axes(frame: Description) -> Array:
    """For each member, three rows: along it; along its web, towards the left-hand face; and across its web.

    A web points up. In a vertical member, and all over a model that lies in one elevation, it points as in a plane
    frame, so that the moments' signs are the same.
    """
    members = frame.members.values()
    up = np.eye(3)[vertical(frame)]
    front = facing(frame)
    along, drawn = (
        _unit(np.array([np.subtract(at[each.end], at[each.start]) for each in members]))
        for at in (positions(frame), frame.nodes)
    )
    flat = not np.ptp(np.array(list(frame.nodes.values())) @ front)
    as_in_plane = flat | (np.linalg.norm(np.cross(drawn, up), axis=1) < ALONG)
    web = np.where(as_in_plane[:, None], np.cross(front, along), up)
    for index, (name, member) in enumerate(frame.members.items()):
        if member.web:
            web[index] = member.web
            if np.linalg.norm(np.cross(drawn[index], web[index])) <= ALONG * np.linalg.norm(web[index]):
                raise InputError("this points along the member. Give a direction across it.", f"members.{name}.web")
    across = _unit(np.cross(along, web))
    return np.stack([along, np.cross(across, along), across], axis=1)


@once_per_frame
def axes_in_space(frame: Description) -> Array:
    """`member_axes`, for a plane frame too: its webs lie in the plane z = 0."""
    if frame.in_space:
        return member_axes(frame)
    at = positions(frame)
    along = _unit(np.array([[*np.subtract(at[each.end], at[each.start]), 0] for each in frame.members.values()]))
    front = np.broadcast_to([0.0, 0.0, 1.0], along.shape)
    return np.stack([along, np.cross(front, along), front], axis=1)


@once_per_frame
def upper_faces(frame: Description) -> dict[str, int]:
    """For each member: 1 if its left-hand face is its top, −1 if its right-hand one is, and 0 if neither is."""
    upwards = axes_in_space(frame)[:, 1, vertical(frame)]
    return dict(zip(frame.members, (np.sign(upwards) * (abs(upwards) > UPRIGHT)).astype(int).tolist()))


def support_axes(frame: Description, support: Support) -> Array:
    """Its own x, y and z as columns. They are turned anticlockwise in elevation."""
    cos, sin = support.turned_x()
    turn = np.eye(3)
    up = vertical(frame)
    turn[np.ix_([0, up], [0, up])] = [[cos, -sin], [sin, cos]]
    return turn


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
