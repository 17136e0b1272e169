"""Ordering rules, as inequalities between sections' plastic moments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.structure import STEEP, Structure
from limitlp.model.description import properties
from limitlp.model.parts import Ordering


@dataclass(frozen=True)
class Rules:
    """matrix @ (the groups' Mp) ≥ least, with a name for each row."""

    names: list[str]
    matrix: Array
    least: Array

    def broken(self, moments: Array) -> Array:
        """For each rule, whether these Mp fail it."""
        return ~(self.matrix @ moments >= self.least - SOLVE_NOISE * abs(self.matrix) @ moments)

    def without(self, row: int) -> Rules:
        return Rules(
            self.names[:row] + self.names[row + 1 :],
            np.delete(self.matrix, row, 0),
            np.delete(self.least, row),
        )


def ordering_rules(structure: Structure, groups: list[str]) -> Rules:
    """Rules that concern no group are left out: those sections stay as they are."""
    frame, names, rows = structure.frame, [], []
    for rule in dict.fromkeys(_orderings(structure)):
        row = np.zeros(len(groups) + 1)
        for name, weight in (
            *((name, 1.0) for name in rule.stronger),
            *((name, -rule.ratio) for name in rule.weaker),
        ):
            if name in groups:
                row[groups.index(name)] += weight
            else:
                found = properties(frame)[name]
                row[-1] -= (
                    weight * (min if weight > 0 else max)(found.sagging, found.hogging) / frame.sections[name].phi
                )
        if row[:-1].any() and np.isfinite(row[-1]):
            ratio = f"{rule.ratio:g} x " * (rule.ratio != 1)
            names.append(f"{' + '.join(rule.stronger)} >= {ratio}({' + '.join(rule.weaker)})")
            rows.append(row)
    table = np.array(rows).reshape(-1, len(groups) + 1)
    return Rules(names, table[:, :-1], table[:, -1])


def _orderings(structure: Structure) -> Iterator[Ordering]:
    design = structure.frame.design
    members = list(structure.frame.members.values())
    if design is None:
        return
    yield from design.order
    below, above, beams = (defaultdict[int, list[str]](list) for _ in range(3))
    for member, ends, pinned, rise in zip(members, structure.ends.tolist(), structure.pinned, structure.rise):
        for end, node in enumerate(ends):
            if abs(rise) > STEEP and not pinned.all():
                (below if (rise > 0) == bool(end) else above)[node].append(member.section)
            elif not pinned[end]:
                beams[node].append(member.section)
    for node in range(len(structure.nodes)):
        if design.columns_taper:
            yield from (Ordering((lower,), (upper,)) for lower in below[node] for upper in above[node])
        if design.strong_column and beams[node] and (columns := below[node] + above[node]):
            yield Ordering(tuple(sorted(columns)), tuple(sorted(beams[node])), design.strong_column)
