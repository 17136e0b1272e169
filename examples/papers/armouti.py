"""Armouti's (2014) four capacities for his portal, at each of his axial load ratios, beside his own."""

from scipy.optimize import brentq

import limitlp

PY, MP, PHI = 1072.4, 101.816, 0.9
EI, EA = 200e6 * (0.1 * 0.26**3 - 0.094 * 0.244**3) / 12, 200e6 * PY / 350e3
RATIOS = (0.1, 0.2, 0.3, 0.4, 0.6, 0.75)
COLUMN_MP = (100.447, 96.340, 89.494, 79.910, 54.450, 34.339)  # lowered once, for the constant load
NAMES = ("first-order elastic", "second-order elastic", "first-order plastic", "second-order plastic")

# His Q at each of the first three hinges, times phi, and his B2 for the frame before each of the four.
HINGE_LOADS = (
    (61.221, 58.717, 54.545, 48.704, 33.187, 20.929),
    (66.102, 63.399, 58.895, 52.588, 35.833, 22.598),
    (74.293, 71.255, 66.192, 59.104, 40.273, 25.398),
    (77.840, 75.728, 72.207, 67.278, 49.006, 30.906),
)
B2 = (
    (1.040, 1.082, 1.129, 1.180, 1.296, 1.399),
    (1.067, 1.144, 1.233, 1.337, 1.608, 1.896),
    (1.101, 1.225, 1.381, 1.581, 2.229, 3.218),
    (1.796, 8.794, None, None, None, None),
)
PRINTED = (
    (57.742, 53.496, 45.854, 38.212, 22.927, 11.464),
    (55.545, 49.425, 40.619, 32.395, 17.692, 8.192),
    HINGE_LOADS[3],
    tuple(max(Q[i] / B[i] for Q, B in zip(HINGE_LOADS, B2) if B[i]) for i in range(6)),
)


def portal(ratio, column_mp):
    frame = limitlp.FrameBuilder()
    frame.node("A", 0, 0).node("B", 0, 4).node("D", 6, 4).node("E", 6, 0).support("A").support("E")
    frame.section("column", Mp=column_mp, EI=EI, EA=EA).section("beam", Mp=MP, EI=EI, EA=EA)
    frame.member("AB", "A", "B", "column").member("BD", "B", "D", "beam").member("ED", "E", "D", "column")
    frame.load(node="B", fx=1).load(member="BD", at=3, fy=-1)
    for node in "BD":
        frame.load(node=node, fy=-ratio * PY, constant=True)
    return frame.build()


def capacities(ratio, column_mp):
    """As he does, the elastic checks take the columns' axial force from the constant loads alone."""
    frame = portal(ratio, column_mp)
    stages = limitlp.buckling(frame, stages=True, constant=True).stages
    members = limitlp.elastic(frame).members
    moment = max(abs(end) for name in ("AB", "ED") for end in (members[name].moment_start, members[name].moment_end))

    def beyond_h1_1(load):
        n, m = ratio / PHI, load * moment / (PHI * MP)
        return (n + 8 / 9 * m if n >= 0.2 else n / 2 + m) - 1

    elastic = brentq(beyond_h1_1, 0, 1e3)
    plastic = PHI * limitlp.collapse(frame).load_factor
    return (
        elastic,
        elastic / stages[0].B2,
        plastic,
        PHI * max(stage.capacity for stage in stages if not stage.failed),
    )


if __name__ == "__main__":
    print("Q in kN: ours (his)")
    print("    r" + "".join(f"{name:>24}" for name in NAMES))
    for i, (ratio, column_mp) in enumerate(zip(RATIOS, COLUMN_MP)):
        pairs = zip(capacities(ratio, column_mp), (row[i] for row in PRINTED))
        print(f"{ratio:5}" + "".join(f"{f'{ours:.3f} ({his:.3f})':>24}" for ours, his in pairs))
