"""The eigenproblem for lateral buckling, against closed forms."""

import math

import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import jv, jvp

import limitlp
from limitlp.model.description import properties
from tests.assessing.frames import beam, bent, portal
from tests.frames import frame

H, B, TW, TF, E = 0.4, 0.18, 0.0086, 0.0135, 210e6
PLATES = {"plates": {"h": H, "b": B, "tw": TW, "tf": TF}, "fy": 355e3, "E": E}
EIZ = E * (2 * TF * B**3 + (H - 2 * TF) * TW**3) / 12
EIW = EIZ * (H - TF) ** 2 / 4
BAR = {"rectangle": {"b": 0.01, "h": 0.2}, "fy": 355e3, "E": E}


def factor(model):
    return limitlp.buckling(model, lateral=True).buckling_factor


def torsion(section):
    return E / 2.6 * properties(beam(section, 1))["s"].steel.form.torsion().J


def uniform(length):
    euler = math.pi**2 / length**2
    return math.sqrt(euler * EIZ * (torsion(PLATES) + euler * EIW))


@pytest.mark.parametrize(("restraints", "length"), [([], 6), ([{"at": 3}], 3), ([{"every": 0.5}], 0.5)])
def test_a_uniform_moment_buckles_the_length_between_forks(restraints, length):
    assert 100 * factor(beam(PLATES, 6, *bent(100), member={"restraints": restraints})) == approx(
        uniform(length), rel=2e-3
    )


def test_a_flange_held_all_along_makes_the_beam_turn_about_it():
    gap, euler = H - TF, math.pi**2 / 36
    critical = (torsion(PLATES) + euler * (EIW + EIZ * gap**2 / 4)) / gap
    assert 100 * factor(beam(PLATES, 6, *bent(-100), member={"restraints": [{"flange": "top"}]})) == approx(
        critical, rel=1e-4
    )
    with pytest.raises(limitlp.NoCollapseError, match="never buckles sideways"):
        factor(beam(PLATES, 6, *bent(100), member={"restraints": [{"flange": "top"}]}))


@pytest.mark.parametrize(
    ("supports", "load", "coefficient"),
    [
        (("fixed", None), {"node": "B", "fy": -1}, 4.013),
        (("pinned", "roller"), {"at": 2, "fy": -1}, 16.94),
        (("pinned", "roller"), {"wy": -0.25}, 28.3),
    ],
)
def test_a_narrow_bar_buckles_at_timoshenkos_loads(supports, load, coefficient):
    model = beam(BAR, 4, load, supports=supports, member={"load_height": "centre"})
    assert factor(model) == approx(coefficient * math.sqrt(E * 0.2 * 0.01**3 / 12 * torsion(BAR)) / 16, rel=3e-3)


def test_a_load_on_top_of_a_narrow_bar_buckles_it_as_bessels_function_says():
    EI, GJ = E * 0.2 * 0.01**3 / 12, torsion(BAR)

    def unbalanced_torque(P):
        """At mid-span, where the twist of each half is √s · J¼(Ps²/4√(EI·GJ)) and the load is 0.1 above the centre."""
        x = P / math.sqrt(EI * GJ)
        return GJ * (jv(0.25, x) / 4 + x * jvp(0.25, x)) - P * 0.1 / 2 * jv(0.25, x)

    critical = brentq(unbalanced_torque, *(each * math.sqrt(EI * GJ) for each in (0.5, 1.2)))
    assert factor(beam(BAR, 4, {"at": 2, "fy": -1}, member={"load_height": "top"})) == approx(critical, rel=3e-3)


def test_a_column_buckles_sideways_at_its_euler_load():
    assert 100 * factor(beam(PLATES, 6, {"node": "B", "fx": -100})) == approx(math.pi**2 * EIZ / 36, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_a_further_restraint_never_lowers_the_factor(seed):
    model = portal(seed)
    before = limitlp.buckling(frame(model), lateral=True).members
    model["members"][("AB", "BC", "CD")[seed % 3]]["restraints"].append(
        {"at": 0.3 + seed / 4, "flange": ("left", "right")[seed % 2]}
    )
    after = limitlp.buckling(frame(model), lateral=True).members
    assert all(after[name] >= before[name] * (1 - 2e-3) for name in before)


def test_the_mode_is_drawn_and_moves_the_compressed_flange_most():
    result = limitlp.buckling(beam(PLATES, 6, *bent(100)), lateral=True)
    middle = max(result.mode, key=lambda each: each.left)
    assert (middle.at, middle.left) == approx((3, 1))
    assert abs(middle.right) < 0.5
    assert len(result.plot().axes[0].lines) == 4
