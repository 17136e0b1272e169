"""Print the manual's validation page: published values beside ours."""

from pathlib import Path

import armouti
import code_examples

import limitlp


def load(name):
    return limitlp.load(next(Path(__file__).parent.parent.glob(f"*/{name}.toml")))


def table(title, about, rows):
    print(f"\n## {title}\n\n{about}\n\n| quantity | printed | limitlp | why they differ |\n|---|---:|---:|---|")
    for quantity, printed, ours, *why in rows:
        shown = ours if isinstance(ours, str) else f"{ours + 0.0:.5g}"
        print(f"| {quantity} | {printed} | {shown} | {''.join(why)} |")


def follett():
    frame = load("follett")
    first, second = (limitlp.pushover(frame, geometry=geometry).events for geometry in ("first-order", "p-delta"))
    light = limitlp.pushover(load("follett-light"), geometry="p-delta").events
    held = limitlp.vogel(frame, hinges=["A", "B", "D", "E"], accelerate=False)
    slips = (
        "he stops cycling early",
        "his X for this hinge is 0.002166, and should be 0.00418",
        "his unit moments at A and C are 43.64 and 38.18, and should be 51 and 34.5; his peak is 10% unsafe",
        "he stops iterating early",
    )
    yield "first hinge, first order", 40.404, first[0].load_factor
    yield "collapse, first order", 50, first[3].load_factor
    for i, printed in enumerate((31.215, 35.652, 37.99, 24.358)):
        yield f"hinge {i + 1}, P-Δ", printed, second[i].load_factor, slips[i]
    yield "sway at the last hinge, ft", 5.1933, second[3].displacement, slips[3]
    for i, printed in enumerate((66.667, 16.667, 26.667, 23.809, 24.562, 24.358)):
        yield f"Vogel's iterate {i + 1}", printed, held.iterations[i].load_factor, "rounding" * (i > 2)
    for i, printed in enumerate((39.87, 42.35, 48.23, 49.18)):
        why = "a slip of hand iteration; a separate solver gives 48.883" if i == 2 else "rounding"
        yield f"no column loads, hinge {i + 1}", printed, light[i].load_factor, why


def virtual_work():
    def ranked(name, top=1):
        return [each.load_factor for each in limitlp.mechanisms(load(name), top=top).ranked]

    yield "fixed beam, uniform load: wL²/Mp", 16, ranked("fixed-uniform")[0] * 18**2 / 100
    yield "propped, central load: PL/Mp", 6, ranked("propped-central")[0] * 20 / 100
    yield "fixed, load at a third: PL/Mp", 9, ranked("fixed-third-point")[0] * 30 / 100
    yield "propped, uniform load: wL²/Mp", 11.657, ranked("propped-uniform")[0]
    yield (
        "its hinge, from the prop, over L",
        0.414,
        limitlp.collapse(load("propped-uniform")).hinges[0].at / 10,
        "rounding",
    )
    for rank, (printed, ours) in enumerate(zip((0.154, 0.227), ranked("propped-two-loads", 2)), 1):
        yield f"two loads, mechanism {rank}: P/Mp", printed, ours / 100, "rounding"
    for rank, (printed, ours) in enumerate(zip((8.31, 9.43), ranked("two-span-w18", 2)), 1):
        yield f"two-span W18x55, mechanism {rank}, kip/ft", printed, ours, "rounded coefficients"
    for kind, printed, ours in zip(("combined", "sway", "beam"), (8, 6, 5), ranked("pinned-portal-w12", 3)):
        yield f"W12x72 portal, {kind}: Mp/P", printed, 450 / ours


def lavingia():
    hinges = limitlp.deflections(load("lavingia"), prescribed=True).hinges
    for printed, hinge in zip((172, 114, 138, 4, 14, 0, 2, 132, 52), hinges):
        yield f"size of rotation × EI, {hinge.member} at {hinge.at:g}", printed, abs(hinge.rotation)
    yield "hinges that turn the wrong way", 2, sum(not hinge.sign_ok for hinge in hinges)


def sawko_and_wilde():
    frame = load("pitched-portal")
    frame = frame.with_sections({name: {"hardening": "BS968"} for name in frame.sections})

    def peak(geometry, hardening=False):
        options = {"combination": "storm", "watch": "C:y", "until": 2, "drop": 0.02}
        return limitlp.pushover(frame, geometry=geometry, hardening=hardening, **options).peak_load_factor

    first, stability, large = map(peak, ("first-order", "stability", "large"))
    other = "another frame"
    yield "load lost to stability", "18–28%", f"{1 - stability / first:.0%}", other
    yield (
        "share of that which large deflections give back",
        "0–50%",
        f"{(large - stability) / (first - stability):.0%}",
        other,
    )
    yield (
        "load gained by hardening, with stability",
        "5–32%",
        f"{peak('stability', True) / stability - 1:.0%}",
        other,
    )
    path = limitlp.pushover(load("hardening-cantilever"), hardening=True, until=0.0673333)
    yield (
        "cantilever: θ·EI / ((M − Mp)·L), which is k",
        30,
        abs(path.hinges[0].rotation) * 2e4 / (2 * (2 * path.peak_load_factor - 100)),
    )


def armoutis():
    stages = limitlp.buckling(load("armouti-20"), stages=True, constant=True).stages
    for count, (printed, stage) in enumerate(zip((2818, 1702, 1167, 242), stages)):
        yield (
            f"buckling load with {count} hinges, kN",
            printed,
            stage.buckling_factor * 214.48,
            "his twelve elements are too stiff",
        )
    reasons = (
        "his moment coefficient is 0.6672, for 0.6772",
        "that, and his buckling loads",
        "",
        "his buckling loads",
    )
    for i, ratio in enumerate(armouti.RATIOS):
        for name, printed, ours, why in zip(
            armouti.NAMES, armouti.PRINTED, armouti.capacities(ratio, armouti.COLUMN_MP[i]), reasons
        ):
            yield f"r = {ratio}, {name}, kN", f"{printed[i]:.3f}", ours, why


print(
    "# Validation\n\n`python examples/papers/validation.py` prints this page. The frames are rebuilt "
    "from the sources' text."
)
print("The tests hold these values to closed forms and a separate solver, not to the printed figures.")
table("Follett (1966)", "A fixed portal, 60 ft by 120 ft. Loads are in kip.", follett())
table("Virtual work notes", "Worked examples from a steel design textbook.", virtual_work())
table("Lavingia", "His first trial of Baker's method, on a frame of two bays and two storeys.", lavingia())
table(
    "Sawko and Wilde (1969)",
    "Their frames' dimensions are lost with their figures, so only trends compare. Ours is the pitched portal.",
    sawko_and_wilde(),
)
table(
    "Armouti (2014)",
    "A fixed portal with constant column loads r·Py. His second-order plastic capacity is his greatest φQ/B2.",
    armoutis(),
)
table(
    "EN 1993-1-1",
    "Worked examples from Steel Buildings in Europe (MSB04, SSB04), SCI P387 and a JRC workshop (2014), in kN and m.",
    code_examples.european(load),
)
table("AISC 360", "AISC's design examples, in kip and ft.", code_examples.american(load))
print(
    "\n## The column curve\n\n![Our column curve over the codes' curves](../images/column-curve.png)\n\n"
    "The points are the peaks of `spread-strut.toml` at twelve lengths, by [spread of "
    "yield](../theory/stepping.md#spread-of-yield), about its\n"
    "strong axis with a bow of L/1000. They lie near AISC's curve, and above curve b, which EN 1993-1-1 gives such a\n"
    "section. A larger `bow` lowers them."
)
