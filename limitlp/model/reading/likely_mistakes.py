"""What is legal in a model but probably not meant."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from limitlp.errors import listed
from limitlp.guards import SOLVE_NOISE
from limitlp.model.description import Description, lengths, load_sources, properties
from limitlp.sections.interaction import given_up
from limitlp.units import STRESS

MOST_OF_A_KIND = 10
ON = 1e-4  # a node this near to a member, as a share of its length, lies on it
SAME_POINT = 1e-6  # of the longest member: a hundredth of a millimetre in a building


def probable_slips(frame: Description) -> Iterator[str]:
    for finder in (_coincident_nodes, _nodes_on_members, _idle_parts, _case_slips, _section_slips, _stubs):
        yield from islice(finder(frame), MOST_OF_A_KIND)


def _coincident_nodes(frame: Description) -> Iterator[str]:
    near = SAME_POINT * max(lengths(frame).values())
    # Sorted along a line that no grid follows, nodes at one point are neighbours.
    names = sorted(frame.nodes, key=lambda name: sum(x * math.e**i for i, x in enumerate(frame.nodes[name])))
    for first, second in zip(names, names[1:]):  # noqa: RUF007
        if math.dist(frame.nodes[first], frame.nodes[second]) <= near:
            yield f"nodes.{second}: {first} and {second} are at one point. Use one node if they are joined."


def _nodes_on_members(frame: Description) -> Iterator[str]:
    names = list(frame.nodes)
    points = np.array(list(frame.nodes.values()))
    by_x = np.argsort(points[:, 0])
    xs, points = points[by_x, 0], points[by_x]
    for name, member in frame.members.items():
        start, end = frame.nodes[member.start], frame.nodes[member.end]
        length = math.dist(start, end)
        chord = np.subtract(end, start)
        first, last = xs.searchsorted([min(start[0], end[0]) - ON * length, max(start[0], end[0]) + ON * length])
        offsets = points[first:last] - start
        along = offsets @ chord / length**2
        aside = ((offsets - along[:, None] * chord) ** 2).sum(axis=1)
        for node in by_x[first:last][(aside < (ON * length) ** 2) & (abs(along - 0.5) < 0.5 - ON)]:
            yield (
                f"nodes.{names[node]}: {names[node]} lies on {name} but is not joined to it. "
                f"Split {name} there if they should be joined."
            )


def _idle_parts(frame: Description) -> Iterator[str]:
    seen: dict[frozenset[str], str] = {}
    for name, member in frame.members.items():
        twin = seen.setdefault(frozenset((member.start, member.end)), name)
        if twin != name:
            yield f"members.{name}: it joins the same nodes as {twin}, and both carry load."
    joined = frozenset().union(*seen)
    for node in frame.nodes:
        if node not in joined:
            yield f"nodes.{node}: no member meets this node."


def _case_slips(frame: Description) -> Iterator[str]:
    if not frame.combinations:
        return
    used = {case for factors in frame.combinations.values() for case in factors}
    for case in dict.fromkeys(
        load.case for load in load_sources(frame) if load is not frame.self_weight and load.case not in (None, *used)
    ):
        yield f'combinations: the case "{case}" is in no combination, so its loads never act.'
    caseless = [f"loads[{index}]" for index, load in enumerate(frame.loads) if load.case is None]
    if caseless:
        yield f"{listed(caseless)}: a load with no case acts in every combination, with a factor of 1."
    if frame.self_weight and frame.self_weight.case not in (None, *used):
        yield "self_weight: its case is in no combination, so it never acts."


def _section_slips(frame: Description) -> Iterator[str]:
    for name, section in frame.sections.items():
        for key, least, most in (("fy", 100, 1400), ("E", 5e4, 3e5)):
            value = getattr(section, key)
            if value and frame.units and not least <= (mpa := value * frame.units.size(STRESS) / 1e6) <= most:
                yield f"sections.{name}.{key}: this is {mpa:.4g} MPa, which no steel has. Check its unit."
        if isinstance(section.interaction, tuple) and (loss := given_up(section.interaction)) > SOLVE_NOISE:
            yield (
                f"sections.{name}.interaction: the curve is not convex, so a convex one inside it is used. "
                f"That gives up at most {100 * loss:.2g}% of Mp."
            )
        if section.phi > 1:
            yield f"sections.{name}.phi: phi multiplies the strength, so {section.phi:g} raises it."
        if frame.self_weight and not section.unsized and math.isnan(properties(frame)[name].weight):
            yield f"sections.{name}: it has no shape, plates or mass, so its self-weight is left out."


def shorter_than_deep(frame: Description) -> list[str]:
    """The members that are shorter than their sections are deep, which beam theory does not describe."""
    depths = {name: own.steel.form.depth() for name, own in properties(frame).items() if own.steel}
    return [name for name, member in frame.members.items() if lengths(frame)[name] < depths.get(member.section, 0)]


def _stubs(frame: Description) -> Iterator[str]:
    if stubs := shorter_than_deep(frame):
        are = "are shorter than their sections are" if len(stubs) > 1 else "is shorter than its section is"
        yield f"members: {listed(stubs)} {are} deep. Check the unit of length."
