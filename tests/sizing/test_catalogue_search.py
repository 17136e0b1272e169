"""The parts of the search through a catalogue, each beside brute force or a plain program."""

import itertools

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp.mechanics.facets import Facets
from limitlp.sizing.discrete import CatalogueDesign
from limitlp.sizing.every_choice import EveryChoice
from limitlp.sizing.exchanges import Exchanges
from limitlp.sizing.mechanism_rows import MechanismRows
from limitlp.sizing.options import options_for
from limitlp.sizing.problem import Problem
from limitlp.solvers.time_limit import TimeLimit
from tests.benchmarks.plain_design import plain_design
from tests.frames import frame, unsized_benchmark


@pytest.mark.parametrize("seed", range(8))
def test_exchanges_meet_every_row_and_leave_no_one_shape_to_be_lightened(seed):
    rng, group = np.random.default_rng(seed), np.repeat(np.arange(4), 4)
    cost = rng.uniform(1, 2, (4, 4)).cumsum(axis=1).ravel()
    rows = rng.uniform(0, 0.2, (6, 4, 4)).cumsum(axis=2).reshape(6, -1)
    least = 0.6 * rows[:, 3::4].sum(axis=1)
    every = np.array(list(itertools.product(*np.arange(16).reshape(4, 4))))
    meeting = every[(rows[:, every].sum(axis=2) >= least[:, None]).all(axis=0)]
    found = Exchanges(rows, least, group, cost).near(every[0], light_enough=0.0)
    neighbours = meeting[(meeting != found).sum(axis=1) <= 1]
    assert found.tolist() == neighbours[cost[neighbours].sum(axis=1).argmin()].tolist()


def test_a_design_that_starts_from_a_blend_agrees_with_a_plain_program():
    model = unsized_benchmark(3, 1)
    result, (mass, gap) = limitlp.design(frame(model), catalogue="W", gap=0.005), plain_design(model)
    assert result.mass == approx(mass, rel=max(gap, 0.005) + 1e-6)
    assert result.mass * (1 - result.gap) <= mass * (1 + 1e-9)


def test_a_later_search_may_take_shapes_that_the_first_order_design_had_no_use_for():
    problem = Problem(frame(unsized_benchmark(1, 1)), 1.0)
    options = options_for(problem.frame, problem.groups, "W12", [])
    search = CatalogueDesign(problem, options, 1e-6, TimeLimit(60))
    search.solve()
    every = EveryChoice(search, np.inf)
    assert not every.stands([0, 0])
    assert next(every.heaviest_first()) == [len(own) - 1 for own in options]


@pytest.mark.parametrize("point", [[0, 3], [0, 3, 0]])
def test_a_strut_is_offered_only_its_limit_in_compression(point):
    model = {
        "units": {"force": "kN", "length": "m"},
        "nodes": {"A": [0] * len(point), "B": point},
        "supports": {"A": "fixed"},
        "sections": {"s": {"family": "HEB 200", "fy": 355e3, "Nc": 400}},
        "members": {"AB": {"start": "A", "end": "B", "section": "s"}},
        "loads": [{"node": "B", "fy": -100}],
    }
    problem = Problem(frame(model), 1.0)
    ((option,),) = options = options_for(problem.frame, problem.groups, None, [])
    normals = np.zeros((2, problem.statics.structure.components))
    normals[:, 0] = -1, 1
    found = MechanismRows(problem, options).capacity(option, Facets(np.zeros(2, int), np.zeros(2), normals))
    assert found == approx([400, 78.1e-4 * 355e3], rel=1e-3)
