"""Stress that spreads among moving people."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import convolve

from agents.common.stress import Stress
from geometry import InputError, Room, Scenario, mesh_plan
from solvers import run_evacuation
from solvers.models.registry import MODELS
from tests.support import corridor

HALL = Room(10, 10).with_exit("east", at=5, width=0.4).plan()


def started(model, scenario, preset="design", seed=0, **changes):
    parameters = MODELS[model].parameters(preset, changes)
    layout = MODELS[model].prepare(scenario, parameters, mesh_plan(scenario.plan, size=1))
    return MODELS[model].crowd.start(layout, seed=seed), Stress(
        parameters, layout.problem, seed=seed
    )


@settings(max_examples=5)
@given(st.integers(0, 99))
def test_on_a_full_grid_the_rule_is_that_of_the_5_by_5_block(seed):
    scenario = Scenario(HALL, people=625, trigger=(5, 5))
    crowd, stress = started("grid", scenario, seed=seed, free_speed=0.01, trigger_people=16)
    cells = tuple((crowd.people().position // 0.4).astype(int).T)
    thresholds, expected = np.zeros((2, 25, 25), int)
    stress.spread(crowd, until=0)
    thresholds[cells], expected[cells] = stress.thresholds, crowd.people().is_stressed
    assert expected.sum() == 16
    for _ in range(3):
        expected |= convolve(expected, np.ones((5, 5), int), mode="constant") >= thresholds
    stress.spread(crowd, until=1.5)
    assert crowd.people().is_stressed.tolist() == expected[cells].tolist()
    assert stress.reached == expected.sum() > 16


@pytest.mark.parametrize("model", ["social-force", "grid"])
def test_stress_does_not_pass_through_a_wall(model):
    room = Room(10, 6).with_exit("east", at=3, width=1).with_exit("west", at=3, width=1)
    scenario = Scenario(room.with_block(5, 0, 5.05, 6).plan(), people=200, trigger=(4, 3))
    crowd, stress = started(model, scenario, trigger_people=20)
    stress.spread(crowd, until=8)
    people = crowd.people()
    assert people.is_stressed[people.position[:, 0] < 5].mean() > 0.9
    assert not people.is_stressed[people.position[:, 0] > 5].any()


def test_the_stressed_hurry_from_the_time_of_the_trigger():
    scenario = Scenario(corridor(60, 4), people=1, start=(0, 1, 2, 3), trigger=(5, 2))
    crowd, stress = started("social-force", scenario, speed_spread=0, trigger_time=5)
    speeds = []
    for time in (5, 10):
        stress.spread(crowd, until=time)
        speeds.append(crowd.people().velocity[0, 0])
    assert speeds == pytest.approx([1.34, 2.68], rel=0.01)


def test_a_wave_of_stress_gives_a_calm_grid_crowd_the_time_of_a_stressed_one(tmp_path):
    def run(stress, trigger=None):
        changes = {"stress": stress, "trigger_people": 40}
        options = {"model": "grid", "preset": "paper", "runs": 3, "mesh_size": 1, "overwrite": True}
        scenario = Scenario(HALL, people=250, trigger=trigger)
        return run_evacuation(
            scenario, parameters=changes, frame_interval=20, out=tmp_path, **options
        )

    calm, stressed = run(0.2).evacuation_time, run(1.0).evacuation_time
    triggered = run(0.2, trigger=(8, 5))
    assert triggered.evacuation_time == pytest.approx(stressed, rel=0.15)
    assert triggered.evacuation_time > 2 * calm
    assert triggered.summary["stressed"] > 230
    assert triggered.people(20).is_stressed.all()


def test_a_trigger_needs_the_floor_and_single_people(tmp_path):
    with pytest.raises(InputError, match="not on the walkable floor"):
        Scenario(HALL, trigger=(11, 5))
    with pytest.raises(InputError, match="needs --model"):
        run_evacuation(Scenario(HALL, trigger=(5, 5)), out=tmp_path)
