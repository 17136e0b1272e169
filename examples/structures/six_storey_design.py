"""Redesign the six-storey frame from IPE and HEB shapes in three ways. Usage: six_storey_design.py [SECONDS]"""

import sys
from pathlib import Path

import limitlp

original = limitlp.load(Path(__file__).parent / "six-storey.toml")
unsized = original.with_sections({name: {"shape": None, "family": name[:3]} for name in original.sections})


def mass(frame):
    model = frame.to_dict()
    lengths = {
        name: abs(complex(*frame.nodes[m.end]) - complex(*frame.nodes[m.start])) for name, m in frame.members.items()
    }
    return sum(
        limitlp.shapes(model["sections"][m.section]["shape"])[0].mass * lengths[name]
        for name, m in frame.members.items()
    )


def first_hinge_design(frame):
    """Strengthen whichever group hinges first until none does; then lighten each group that allows it."""

    def stepped(frame, group, step):
        names = [shape.name for shape in limitlp.shapes(group[:3])]
        return frame.with_sections({group: {"shape": names[max(names.index(frame.sections[group].shape) + step, 0)]}})

    while (result := limitlp.elastic(frame)).first_hinge_load_factor < 1:
        frame = stepped(frame, frame.members[result.first_hinge.member].section, +1)
    for group in [*frame.sections] * 2:
        while (lighter := stepped(frame, group, -1)) != frame and limitlp.elastic(lighter).first_hinge_load_factor >= 1:
            frame = lighter
    return frame


seconds = float(sys.argv[1]) if sys.argv[1:] else 300
plastic = limitlp.design(unsized, time_limit=seconds).frame
designs = {
    "original": original,
    "first hinge, elastic": first_hinge_design(plastic),
    "plastic, first order": plastic,
    "plastic, second order": limitlp.design(unsized, second_order=True, time_limit=seconds).frame,
}
print("| design | mass (kg) | first hinge | collapse | second-order peak |\n|---|---:|---:|---:|---:|")
for name, frame in designs.items():
    first, collapse = limitlp.elastic(frame).first_hinge_load_factor, limitlp.collapse(frame).load_factor
    peak = limitlp.pushover(frame, geometry="stability", drop=0.01).peak_load_factor
    print(f"| {name} | {mass(frame):,.0f} | {first:.3f} | {collapse:.3f} | {peak:.3f} |")
