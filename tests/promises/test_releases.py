"""What a release offered, and the files that it saved. Nothing in this folder's records may be edited."""

import json
from pathlib import Path

import pytest

import limitlp
from tests.promises.offered import offered

HERE = Path(__file__).parent
SAVED = sorted(HERE.glob("format-*/*result.json"))


def test_every_name_argument_flag_and_json_key_of_each_release_is_still_offered():
    promised = {fact for record in HERE.glob("release-*.txt") for fact in record.read_text("utf-8").splitlines()}
    today = offered()
    today |= {fact.removesuffix(", optionally") for fact in today}
    assert len(promised) > 1000
    assert sorted(promised - today) == []


@pytest.mark.parametrize("saved", SAVED, ids=lambda path: path.name)
def test_a_result_saved_by_a_release_still_verifies_against_its_model(saved):
    model = limitlp.load(saved.with_name(saved.name.replace("result.json", "model.toml")))
    verdict = limitlp.verify(model, saved)
    assert verdict.valid, verdict.problems
    today = limitlp.collapse(model).load_factor
    assert today == pytest.approx(json.loads(saved.read_text("utf-8"))["load_factor"], rel=1e-4)


@pytest.mark.parametrize("workbook", sorted(HERE.glob("workbook-*/*.xlsx")), ids=lambda path: path.name)
def test_a_workbook_saved_by_a_release_opens_as_the_model_that_it_was_saved_from(workbook):
    frame = limitlp.load(workbook)
    assert frame == limitlp.load(workbook.with_suffix(".toml"))
    assert frame.idealised == ()
