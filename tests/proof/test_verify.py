import copy
import subprocess
import sys

import pytest

import limitlp
from tests.frames import ROOT, example, frame, irregular, single_span


def numbers_in(data, path=()):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, dict | list):
            yield from numbers_in(value, (*path, key))
        elif isinstance(value, float):
            yield (*path, key)


def altered(data, path, change):
    data = inner = copy.deepcopy(data)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = change(inner[path[-1]])
    return data


@pytest.mark.parametrize("model", ["follett", "armouti-plates", "pitched-portal", irregular(7, plain=True)])
def test_altering_any_one_number_breaks_the_proof(model):
    model = frame(model)
    result = limitlp.collapse(model).to_dict()
    assert limitlp.verify(model, result).valid
    for path in numbers_in(result):
        assert not limitlp.verify(model, altered(result, path, lambda x: x * 1.001 + 0.00137)).valid, path


@pytest.mark.parametrize("value", [float("nan"), float("inf"), 1e300])
def test_a_number_that_is_not_finite_proves_nothing(value):
    result = limitlp.collapse(frame("follett")).to_dict()
    for path in numbers_in(result):
        assert not limitlp.verify(frame("follett"), altered(result, path, lambda _: value)).valid, path


def test_a_field_scaled_up_with_its_factor_is_in_equilibrium_but_beyond_yield():
    result = limitlp.collapse(frame("follett")).to_dict()
    for path in list(numbers_in(result)):
        if path[0] in ("members", "reactions", "load_factor", "lower_bound") or path[-1] in (
            "moment",
            "axial",
        ):
            result = altered(result, path, lambda x: x * 1.000001)
    problems = limitlp.verify(frame("follett"), result).problems
    assert problems
    assert all("beyond yield" in problem for problem in problems)


def test_yield_is_checked_between_the_hinges_of_a_coarse_solution():
    """A hinge at midspan gives 12 for a propped beam, with a field that only fails off midspan."""
    model = frame(single_span("roller", "fixed", {"wy": -1}))
    result = limitlp.collapse(model).to_dict() | dict.fromkeys(["load_factor", "lower_bound", "upper_bound"], 12.0)
    result["hinges"][0] |= {"at": 5.0, "x": 5.0, "rotation": 1.0}
    result["hinges"][1] |= {"rotation": -0.5}
    result["mechanism"]["A"], result["reactions"] = [0, 0, -0.5], {"A": [0, 50, 0], "B": [0, 70, -100]}
    assert limitlp.verify(model, result).problems == ("member AB is stressed beyond yield",)


def test_a_result_for_another_model_is_rejected_even_where_its_proof_would_hold():
    model = example("follett") | {"loads": [{"member": "BD", "wy": -1}]}
    result = limitlp.collapse(frame(model))
    assert "another model" in limitlp.verify(frame(model).with_sections({"column": {"Mp": 2000}}), result).problems[0]
    assert not limitlp.verify(frame("follett"), result).valid
    assert not limitlp.verify(frame("six-storey"), result).valid
    assert limitlp.verify(frame(model, title="Renamed"), result).valid


def test_a_combination_that_does_not_govern_cannot_be_passed_off_as_governing():
    model = frame("pitched-portal")
    snow = limitlp.collapse(model).to_dict()
    storm = snow["other_combinations"]["storm"] | {"combinations": snow["combinations"]}
    assert "no proof" in limitlp.verify(model, storm).problems[0]
    forged = storm | {"other_combinations": {"snow": snow}}
    assert "snow collapses before storm" in limitlp.verify(model, forged).problems


def test_a_file_that_is_no_result_is_an_input_error(saved):
    with pytest.raises(limitlp.InputError, match=r"model\.json: load_factor: .*--json"):
        limitlp.verify(frame("follett"), saved(example("follett")))
    with pytest.raises(limitlp.InputError, match="format 2"):
        limitlp.verify(frame("follett"), {"format": 2})


def test_the_checker_imports_no_solver_and_none_of_the_assembly():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "limitlp" / "proof").glob("*.py"))
    imported = {line.split()[1] for line in source.splitlines() if line.startswith(("from ", "import "))}
    assert not {
        name
        for name in imported
        if name.startswith(("limitlp.mechanics", "limitlp.limit", "limitlp.highs", "scipy", "highspy"))
    }


def test_files_saved_in_format_1_still_open_and_verify():
    folder = ROOT / "tests" / "promises" / "format-1"
    assert limitlp.verify(limitlp.load(folder / "model.toml"), folder / "result.json").valid


def test_collapse_does_not_import_the_slow_libraries():
    code = (
        "import sys, scipy.sparse; before = set(sys.modules); "  # an older scipy.sparse loads scipy.linalg itself
        "import limitlp.cli; limitlp.collapse(limitlp.load('examples/papers/follett.toml')); "
        "print(*set(sys.modules) - before)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout.split()
    assert "highspy" in loaded
    assert not {"cvxpy", "matplotlib", "pint", "networkx", "jinja2", "scipy.linalg"} & set(loaded)
