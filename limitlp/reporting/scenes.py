"""What the report's drawing shows, as plain data: the frame, each mechanism, and each path's events."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from limitlp.analyses.collapse import CollapseResult
from limitlp.analyses.pushover import PushoverResult
from limitlp.drawing.blocks import down, number
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.structure import Structure, structure_of
from limitlp.mechanics.watch import Deformed
from limitlp.model.frame import Frame
from limitlp.results.naming import member_forces
from limitlp.results.records import MemberForces
from limitlp.results.states import mechanism_shape
from limitlp.results.tables import DUST, place, under, unit

# The frame's greatest extent, in the drawing's whole numbers.
GRID = 10_000
# For one path. This keeps a page of many combinations to a few megabytes.
MOST_POINTS, FEWEST_SHAPES = 25_000, 6
# Displacements are magnified to this share of the frame's extent, or until a member turns through this angle.
REACH, TURN = 0.08, 0.2


def scenes_of(frame: Frame, proofs: Mapping[Any, CollapseResult], paths: Mapping[Any, PushoverResult]) -> Any:
    stage = _Stage(structure_of(frame))
    structure, moment = stage.structure, unit(frame, "moment")
    labels = ["usage", "axial force" + unit(frame, "force"), "greatest moment" + moment, "least moment" + moment]
    return {
        "inSpace": frame.in_space,
        "nodes": stage.on_grid(structure.xy - (structure.xy.min(axis=0) + structure.xy.max(axis=0)) / 2),
        "ends": structure.ends.tolist(),
        "supports": [
            {"node": structure.node_index[name], "fixed": bool((held & structure.turns).any())}
            for name, held in zip(structure.nodes, structure.supported)
            if name in frame.supports
        ],
        "members": [
            f"{name}: {frame.sections[member.section].shape or member.section}, {member.start} to {member.end}"
            for name, member in frame.members.items()
        ],
        "labels": labels + ["weak moment" + moment, "torque" + moment] * frame.in_space,
        "combinations": [
            {"mechanism": stage.mechanism(proof), **stage.path(paths.get(name))} for name, proof in proofs.items()
        ],
    }


class _Stage:
    """A shape has a row for each member: its points, each as a share of its length and then a displacement."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._extent = np.ptp(structure.xy, axis=0).max()
        upright = [[1, 0, 0], [0, 0, -1], [0, 1, 0]] if structure.frame.up == "z" else np.eye(3)
        self._axes = np.array(upright)[: structure.xy.shape[1]]

    def on_grid(self, vectors: Array) -> list[Any]:
        """With y up, whichever way the model has it."""
        return np.rint(vectors @ self._axes * GRID / self._extent).astype(int).tolist()

    def mechanism(self, proof: CollapseResult) -> dict[str, Any]:
        shape = mechanism_shape(self.structure.frame, proof.mechanism, proof.hinges)
        hinges = [self._hinge(hinge, f"Hinge at {place(hinge)}") for hinge in proof.hinges]
        shares = [{0.0, 1.0} for _ in self.structure.members]
        for hinge in hinges:
            shares[hinge["member"]].add(hinge["share"])
        moved = self._moved(shape, [sorted(own) for own in shares])
        return {
            "caption": f"Collapse mechanism{under(proof.combination)}, at load factor {down(proof.load_factor, 5)}.",
            "shape": self._shape(moved, self._magnification(moved)),
            "forces": self._forces(proof.members),
            "hinges": hinges,
        }

    def path(self, path: PushoverResult | None) -> dict[str, Any]:
        """Where there are too many events for each to have its own state, it shows the next that is kept."""
        if path is None or not path.events:
            return {"events": [], "states": []}
        happenings = path._trace.events
        count = len(self.structure.members)
        shares = [np.linspace(0, 1, 9 if count <= 60 else 5).tolist()] * count
        frames = list(dict.fromkeys(each.moment.frame for each in happenings))
        room = max(MOST_POINTS // (count * len(shares[0])), FEWEST_SHAPES)
        kept = np.unique(np.linspace(len(frames) - 1, 0, min(room, len(frames))).round().astype(int))
        moved = [self._moved(frames[index].shape(), shares) for index in kept]
        scale = min(map(self._magnification, moved))

        states = []
        for index, own in zip(kept, moved):
            at = frames[index]
            drawn = at.members.beams.drawn
            forces = member_forces(drawn.structure, drawn.pieces, at.forces(), at.diagrams)
            states.append({"shape": self._shape(own, scale), "forces": self._forces(forces), "at": down(at.factor, 4)})
        events = []
        for order, (event, happening) in enumerate(zip(path.events, happenings), 1):
            what = f"{event.member} buckles" if event.kind == "buckles" else f"the hinge at {place(event)} {event.kind}"
            when = f"at load factor {down(event.load_factor, 5)}"
            caption = f"Event {order} of {len(path.events)}: {what}, {when}; "
            caption += f"{path.watch} = {number(event.displacement, 4)}."
            events.append(
                self._hinge(event, f"Hinge at {place(event)}, formed {when}")
                | {"caption": caption, "number": int(happening.number), "unloads": event.kind == "unloads"}
                | {"state": int(np.searchsorted(kept, frames.index(happening.moment.frame)))}
            )
        return {"events": events, "states": states}

    def _hinge(self, hinge: Any, title: str) -> dict[str, Any]:
        frame, member = self.structure.frame, self.structure.member_index[hinge.member]
        lines = [title, f"moment{unit(frame, 'moment')}: {number(hinge.moment, 4)}"]
        lines += [f"weak moment{unit(frame, 'moment')}: {number(hinge.moment_weak, 4)}"] if frame.in_space else []
        lines += [f"axial force{unit(frame, 'force')}: {number(hinge.axial, 4)}"]
        lines += [f"relative rotation: {number(hinge.rotation, 3)}"] if hasattr(hinge, "rotation") else []
        share = round(min(float(hinge.at / self.structure.length[member]), 1.0), 4)
        return {"member": member, "share": share, "text": "\n".join(lines)}

    def _moved(self, shape: Deformed, shares: list[list[float]]) -> list[tuple[list[float], Array]]:
        counts = [len(own) for own in shares]
        member = np.repeat(np.arange(len(shares)), counts)
        moved = shape.at(*shape.pieces.locate(member, np.concatenate(shares) * self.structure.length[member]))
        return list(zip(shares, np.split(moved, np.cumsum(counts)[:-1])))

    def _magnification(self, moved: list[tuple[list[float], Array]]) -> float:
        reach = max(abs(own).max() for _, own in moved)
        turn = max(np.ptp(own, axis=0).max() / length for (_, own), length in zip(moved, self.structure.length))
        return min(REACH * self._extent / max(reach, SMALL), TURN / max(turn, SMALL))

    def _shape(self, moved: list[tuple[list[float], Array]], scale: float) -> list[Any]:
        return [[[share, *point] for share, point in zip(shares, self.on_grid(scale * own))] for shares, own in moved]

    def _forces(self, members: Mapping[str, MemberForces]) -> list[list[float]]:
        keys = ["usage", "axial", "moment_max", "moment_min"]
        keys += ["moment_weak", "torque"] * self.structure.frame.in_space
        table = np.array([[own[key] for key in keys] for own in members.values()])
        table[:, 1:][abs(table[:, 1:]) < DUST * abs(table[:, 1:]).max()] = 0
        return [[float(f"{value:.4g}") for value in row] for row in table.tolist()]
