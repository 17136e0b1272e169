import pytest

from tests.frames import PATHS, example, single_span

FOLLETT = PATHS["follett"]


def test_the_summary_gives_the_factor_its_bounds_and_its_limits(cli):
    out = cli("collapse", FOLLETT).out
    for phrase in ("Collapse load factor 50 (first-order)", "lower bound 50, upper bound 50", "Hinges"):
        assert phrase in out


def test_a_printed_factor_is_rounded_down(cli):
    assert "factor 11.6568 " in cli("collapse", PATHS["propped-uniform"]).out  # 11.656854


@pytest.mark.parametrize(("factor", "status"), [(49, 0), (50, 0), (50.0001, 1), ("nan", 2)])
def test_require_sets_the_exit_status(factor, status, cli):
    assert cli("collapse", FOLLETT, "--require", factor).status == status


def test_verify_accepts_a_saved_result_and_rejects_an_altered_one(cli, saved):
    result = cli("collapse", FOLLETT, "--json").json
    assert cli("verify", FOLLETT, saved(result)).status == 0
    run = cli("verify", FOLLETT, saved(result | {"load_factor": 55}), "--json")
    assert (run.status, run.json["valid"], run.json["lower_bound"]) == (1, False, None)


@pytest.mark.parametrize(
    ("model", "status", "words"),
    [
        (example("follett") | {"titel": "x"}, 2, "title"),
        (example("portal-design"), 2, "sections.column"),
        (single_span("pinned", None, {"wy": 1}), 3, "B moves in y"),
        (single_span("fixed", None, {"wx": 1}), 3, "never collapses"),
    ],
)
def test_a_failure_names_the_file_on_standard_error_and_prints_no_number(model, status, words, cli, saved):
    run = cli("collapse", saved(model), "--json")
    assert (run.status, run.out) == (status, "")
    assert "model.json: " in run.err
    assert words in run.err


def test_a_warning_does_not_spoil_the_json(cli, saved):
    model = example("follett")
    model["nodes"]["F"] = [30, 60]
    run = cli("collapse", saved(model), "--json")
    assert run.json["load_factor"] == pytest.approx(50)
    assert "warning" in run.err
