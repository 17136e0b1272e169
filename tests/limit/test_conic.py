import math
import signal
import subprocess
import sys
import time

import pytest
from pytest import approx

import limitlp
from limitlp.limit import routes
from tests.frames import ROOT, benchmark, building, frame, irregular, office, single_span


def places(result, least):
    return {(hinge.member, round(hinge.at)) for hinge in result.hinges if abs(hinge.rotation) > least}


@pytest.mark.parametrize("seed", range(30))
def test_on_a_small_frame_cones_give_the_lps_factor_and_kind(seed):
    model = frame(irregular(seed))
    static, conic = (limitlp.collapse(model, method=method) for method in ("static", "conic"))
    assert (conic.method, conic.kind) == ("conic", static.kind)
    assert conic.load_factor == approx(static.load_factor, rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_on_a_building_cones_give_the_lps_factor_and_hinges(seed):
    model = frame(building(seed, storeys=6, bays=3))
    static, conic = (limitlp.collapse(model, method=method, combination="wind") for method in ("static", None))
    assert conic.method == "conic"
    assert conic.load_factor == approx(static.load_factor, rel=5e-5)
    assert places(conic, 0.2) <= places(static, 0.05)
    assert all(hinge.moment * hinge.rotation >= 0 for hinge in conic.hinges)


@pytest.mark.parametrize(("size", "factor"), [((20, 5), 1.9867), ((40, 8), 1.8729)])
def test_the_office_collapses_where_a_separate_conic_solve_says(size, factor):
    model = frame(office(*size))
    result = limitlp.collapse(model, combination="wind")
    assert (result.method, result.load_factor) == ("conic", approx(factor, abs=1e-4))
    assert limitlp.verify(model, limitlp.collapse(model).to_dict()).valid


def test_tied_beam_mechanisms_are_parted_and_not_blended():
    model = office(6, 4) | {"lean": 0}
    model["sections"] = {
        name: own | {"shape": "W14x730"} if "W14" in name else own for name, own in model["sections"].items()
    }
    beam = limitlp.shapes("W21x50")[0]
    result = limitlp.collapse(frame(model), combination="gravity")
    load = 1.2 * (24 + beam.mass * 9.80665e-3) + 1.6 * 14
    assert result.load_factor == approx(16 * beam.Z * 345e3 / 7.5**2 / load, rel=3e-5)
    assert (result.method, result.kind, len(result.hinges)) == ("conic", "overcomplete", 3)


def test_a_triangular_load_is_exact_in_one_cone_solve():
    result = limitlp.collapse(frame(single_span("pinned", "roller", {"wy": [0, -1]})), method="conic")
    assert (result.load_factor, result.hinges[0].at) == approx((9 * math.sqrt(3), 10 / math.sqrt(3)))


def test_constant_loads_are_carried_by_cones_too():
    model = office(6, 3)
    model["loads"] = [load | {"constant": "member" in load} for load in model["loads"]]
    static, conic = (limitlp.collapse(frame(model), method=m, combination="wind") for m in ("static", "conic"))
    assert (conic.method, conic.load_factor) == ("conic", approx(static.load_factor, rel=5e-5))


def test_a_plain_frame_stays_with_the_lp():
    assert limitlp.collapse(frame(benchmark(10, 3))).method == "static"


def test_a_frames_collapse_is_solved_once_for_all_who_ask(monkeypatch):
    solves = []
    monkeypatch.setattr(
        "limitlp.analyses.collapse.first_proved", lambda *given: solves.append(1) or routes.first_proved(*given)
    )
    model = frame("pitched-portal")
    limitlp.collapse(model).plot()
    limitlp.deflections(model)
    limitlp.pushover(model).plot()
    limitlp.mechanisms(model)
    assert len(solves) == len(model.combinations)


@pytest.mark.parametrize("method", ["static", "conic"])
def test_ctrl_c_ends_a_solve_that_would_take_long(method):
    code = (
        "import limitlp; from tests.frames import *; model = frame(benchmark(200, 30, rolled=True)); "
        f"print(flush=True); limitlp.collapse(model, method={method!r})"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stdout=-1, stderr=-1, text=True) as process:
        process.stdout.readline()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
