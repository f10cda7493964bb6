"""All three models obey one protocol, and one loop runs them."""

from mpi4py import MPI

import numpy as np
import pytest

from analysis import open_run
from analysis.measures.crowd_fields import FieldMaker
from analysis.results.folder import Outcome
from geometry import Scenario, mesh_plan
from solvers.continuum.model import ContinuumModel
from solvers.models.agent_model import AgentModel
from solvers.models.registry import MODELS
from solvers.running.history import History
from solvers.running.loop import simulate
from tests.support import REPOSITORY, two_rooms


@pytest.fixture(params=MODELS)
def new_model(request):
    kind = MODELS[request.param]
    scenario = Scenario(two_rooms(1), people=30, route_choice="quickest", areas={"a": (0, 0, 5, 5)})
    mesh = mesh_plan(scenario.plan, size=0.4)
    layout = kind.prepare(scenario, kind.parameters("design", {}), mesh, [(4, 2)])
    if kind.has_agents:
        return lambda: AgentModel(
            kind.crowd.start(layout, seed=1), layout, FieldMaker(mesh), seed=1
        )
    return lambda: ContinuumModel(MPI.COMM_SELF, layout)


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
        simulate(new_model(), History(), until=8, callbacks=callbacks).changed(solve_seconds=0)
        for callbacks in ([], [Every(0.25, read_and_spoil)])
    )
    assert read == unread
    assert read.outcome == Outcome.TIME_LIMIT and read.exits["exit east"].people > 5


def test_callbacks_keep_their_interval_see_the_end_and_can_stop_the_run(new_model):
    watcher = Every(1)
    simulate(new_model(), History(), until=2.6, callbacks=[watcher])
    assert watcher.times == [0, 1, 2, 2.6]

    stopper = Every(0.5, lambda model: Outcome.STALLED if model.time > 1 else None)
    result = simulate(new_model(), History(), until=99, callbacks=[stopper])
    assert (result.outcome, result.simulated_time) == (Outcome.STALLED, 1.5)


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
