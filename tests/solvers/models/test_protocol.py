"""All three models obey one protocol, and one loop runs them."""

import numpy as np
import pytest

from analysis import open_run
from geometry import Closure, InputError, Scenario
from solvers import Outcome, build_model, run_evacuation, simulate
from solvers.models.registry import MODELS
from tests.support import REPOSITORY, two_rooms

SCENARIO = Scenario(two_rooms(1), people=30, route_choice="quickest", areas={"a": (0, 0, 5, 5)})


@pytest.fixture(params=MODELS)
def options(request):
    return {"model": request.param, "mesh_size": 0.4, "probes": [(4, 2)], "seed": 1}


@pytest.fixture
def new_model(options):
    return lambda scenario=SCENARIO: build_model(scenario, **options)


class Every:
    def __init__(self, interval, action=lambda model: None):
        self.interval, self.action, self.times = interval, action, []

    def __call__(self, model):
        self.times.append(model.time)
        return self.action(model)


def test_reading_a_model_never_changes_it(new_model):
    def read_and_spoil(model):
        model.sample(), model.people(), model.trouble_spot(), model.totals(), model.state()
        model.fields().peak_density[:] = np.nan

    unread, read = (
        simulate(new_model(), until=8, callbacks=callbacks).changed(solve_seconds=0)
        for callbacks in ([], [Every(0.25, read_and_spoil)])
    )
    assert read == unread
    assert read.outcome == Outcome.TIME_LIMIT and read.exits["exit east"].people > 5


def test_callbacks_keep_their_interval_see_the_end_and_can_stop_the_run(new_model):
    watcher = Every(1)
    simulate(new_model(), until=2.6, callbacks=[watcher])
    assert watcher.times == [0, 1, 2, 2.6]

    stopper = Every(0.5, lambda model: Outcome.STALLED if model.time > 1 else None)
    result = simulate(new_model(), until=99, callbacks=[stopper])
    assert (result.outcome, result.simulated_time) == (Outcome.STALLED, 1.5)


def test_a_model_that_is_stepped_restored_and_run_on_ends_as_the_main_job_does(
    new_model, options, tmp_path
):
    model = new_model()
    model.step(3)
    state = model.state()
    assert simulate(model, callbacks=[lambda m: m.time >= 5]).outcome == Outcome.STOPPED
    model.restore(state)
    result, run = simulate(model), run_evacuation(SCENARIO, out=tmp_path, **options).result
    assert (result.evacuation_time, result.t50) == (run.evacuation_time, run.t50)
    assert (result.people, result.hand_calculation) == (30, run.hand_calculation)


def test_steps_of_any_length_keep_to_the_samples(new_model):
    model = new_model()
    for _ in range(10):
        model.step(0.1)
    assert [sample.time for sample in model.history.samples] == [0, 0.25, 0.5, 0.75, 1]
    for wrong in (
        lambda: model.step(-1),
        lambda: simulate(model, until=0.5),
        lambda: model.queue("x"),
    ):
        with pytest.raises(InputError):
            wrong()
    with pytest.raises(InputError, match=r"multiple of 0\.25"):
        simulate(model, callbacks=[Every(0.1)])


def test_a_script_shuts_and_opens_a_door_and_a_checkpoint_keeps_that(new_model):
    scenario = Scenario(two_rooms(1), people=12, start=(0, 0, 4, 5))
    model, later = new_model(scenario), new_model(scenario)
    model.close("door 1")
    model.step(5)
    later.restore(model.state())
    assert simulate(later, until=12).evacuated < 1e-6 and later.queue("door 1") > 8
    later.open("door 1")
    result = simulate(later)
    assert result.evacuation_time > 12 + 11 / 0.91
    assert 'shut "door 1" at 0 s, opened "door 1" at 12 s' in " ".join(result.notices)


def test_the_main_job_takes_callbacks_and_goes_on_after_one_has_stopped_it(options, tmp_path):
    scenario = Scenario(
        two_rooms(1),
        people=9,
        start=(0, 0, 4, 5),
        closures=[Closure(opening="door 1", opens_at=99)],
    )

    def opener(model):
        return model.time == 2 and model.open("door 1")

    options |= {"scenario": scenario, "out": tmp_path}
    stopped = run_evacuation(callbacks=[opener, lambda model: model.time >= 4], **options)
    assert (stopped.result.outcome, stopped.result.simulated_time) == (Outcome.STOPPED, 4)
    assert run_evacuation(callbacks=[opener], resume=True, **options).evacuation_time < 25


@pytest.mark.parametrize(
    "folder",
    [
        "analysis/stored/version-1",
        "analysis/stored/version-1-agents",
        "solvers/stored/version-1-furnished/continuum",
    ],
)
def test_a_stored_run_has_a_typed_result_that_loses_nothing(folder):
    run = open_run(REPOSITORY / "tests" / folder)
    assert run.result.peak_density.place == tuple(run.summary["peak_density_at"])
    stored = run.result.stored()
    assert stored == {key: run.summary[key] for key in stored}
    assert {"exits", "evacuation_time_s", "remaining"} <= stored.keys()
