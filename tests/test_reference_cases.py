"""Runs of the command against closed forms and a separate solver."""

import tomllib

import pytest

from tests.frames import ROOT, with_paths

RUNS = tomllib.loads((ROOT / "tests" / "expected.toml").read_text())


def pick(value, path):
    for depth, key in enumerate(path):
        if key == "*":
            return [pick(item, path[depth + 1 :]) for item in value]
        value = value[int(key) if isinstance(value, list) else key]
    return value


@pytest.mark.parametrize("line", RUNS)
def test_a_run_gives_its_reference_values(line, cli):
    run, expected = cli(*with_paths(line), "--json"), dict(RUNS[line])
    within, unordered = expected.pop("within", 1e-5), expected.pop("unordered", False)
    assert run.status == expected.pop("status", 0), run.err
    for path, wanted in expected.items():
        found = pick(run.json, path.split("."))
        found, wanted = (each if isinstance(each, list) else [each] for each in (found, wanted))
        if unordered:
            found, wanted = sorted(found), sorted(wanted)
        if not isinstance(wanted[0], str | bool):
            wanted = pytest.approx(wanted, abs=within * max(map(abs, wanted)))
        assert found == wanted, path


@pytest.mark.parametrize("line", RUNS)
def test_a_run_reads_well_without_json(line, cli):
    run = cli(*with_paths(line))
    assert (run.status, run.err) == (RUNS[line].get("status", 0), "")
    assert run.out.isascii()
    assert "nan" not in run.out.split()
