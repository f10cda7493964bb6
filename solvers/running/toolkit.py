"""A model in the script's own hands: build it, step it or run it, and write no folder."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload
from weakref import WeakKeyDictionary

from mpi4py import MPI

from analysis.results.result import EvacuationResult
from geometry.scenario import Scenario
from geometry.support.errors import InputError, require_positive
from solvers.models.protocol import ContinuumModel, Model
from solvers.models.registry import find_model
from solvers.parallel.ranks import is_leading
from solvers.running.callbacks import Ending
from solvers.running.extensions import Extensions
from solvers.running.loop import Callback, UserCallback, run_loop
from solvers.running.preconditions import require_runnable
from solvers.running.preparation import Preparation, prepare
from solvers.running.schedule import Schedule, plan_schedule

if TYPE_CHECKING:
    from solvers.continuum.physics.laws import Laws
    from solvers.continuum.physics.terms import Term


class _Origin(NamedTuple):
    schedule: Schedule
    preparation: Preparation | None
    """On the model's first rank."""


_origins: WeakKeyDictionary[Model, _Origin] = WeakKeyDictionary()


@overload
def build_model(
    scenario: Scenario, *, model: Literal["continuum"] = ..., **options: Any
) -> ContinuumModel: ...
@overload
def build_model(scenario: Scenario, *, model: str, **options: Any) -> Model: ...
def build_model(  # type: ignore[misc]
    scenario: Scenario,
    *,
    model: str = "continuum",
    preset: str = "design",
    parameters: Mapping[str, object] | None = None,
    laws: "Laws | None" = None,
    terms: "Sequence[Term]" = (),
    backend: str = "kernels",
    mesh_size: float | None = None,
    max_time: float | None = None,
    seed: int = 0,
    probes: Sequence[tuple[float, ...]] = (),
    comm: MPI.Intracomm | None = None,
) -> Model:
    """A model of the scenario at time 0.

    Under MPI, every rank calls this with the same arguments. They share a continuum's mesh, and of
    an agent model each gets a whole copy.

    Args:
        scenario: the plan and the crowd.
        model: continuum, social-force or grid.
        preset: design, lab, panic or paper.
        parameters: changes to the preset, by name.
        laws: the continuum's speed and pressure, in place of the preset's.
        terms: more terms for the continuum's equations.
        backend: "kernels", or "ufl" to solve the continuum from its UFL forms, which is slower.
        mesh_size: in metres; by default chosen from the plan.
        max_time: when `simulate` gives up, unless it is told; by default far later than needed.
        seed: for the agent models.
        probes: points (x, y) at which each sample reads density and velocity.
        comm: the ranks that share a continuum; by default all, or within `run_cases` this one.

    Raises:
        InputError: on every rank.
    """
    kind, extensions = find_model(model), Extensions(laws, terms, backend)
    extensions.require_usable(kind)
    require_positive("The time limit", max_time)
    if not isinstance(scenario, Scenario):
        raise InputError("build_model takes a Scenario. Use Scenario(plan) or read_scenario(path).")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    if kind.has_agents or comm is None:
        comm = MPI.COMM_SELF if kind.has_agents or is_leading() else MPI.COMM_WORLD
    if comm.size > 1 and comm.size == MPI.COMM_WORLD.size:
        import petsc4py.PETSc  # noqa: F401  # on all ranks together, as the script will expect

    ready, outcome = None, None
    if comm.rank == 0:
        try:
            values = kind.parameters(preset, parameters or {})
            require_runnable(scenario, kind, values, probes=probes, mesh_size=mesh_size)
            ready = prepare(
                scenario,
                extensions,
                model=model,
                preset=preset,
                parameters=parameters or {},
                mesh_size=mesh_size,
                probes=probes,
                is_scripted=True,
            )
            outcome = plan_schedule(ready.layout.problem, max_time, None, None)
        except Exception as error:  # the other ranks must not wait for ever
            comm.bcast(error if isinstance(error, InputError) else RuntimeError(repr(error)))
            raise
    if isinstance(schedule := comm.bcast(outcome), Exception):
        raise schedule

    built: Model
    if ready and kind.has_agents:
        from analysis.measures.crowd_fields import FieldMaker
        from solvers.models.agent_model import AgentModel

        crowd = kind.crowd.start(ready.layout, seed=seed)
        built = AgentModel(crowd, ready.layout, FieldMaker(ready.layout.problem.mesh), seed=seed)
    else:
        from solvers.continuum.model import Continuum

        layout = ready.layout if ready else None
        built = Continuum(comm, layout, laws=laws, terms=terms, backend=backend, keeps_mesh=True)
    _origins[built] = _Origin(schedule, ready)
    return built


def simulate(
    model: Model,
    *,
    until: float | None = None,
    callbacks: Sequence[Callback | Callable[[Any], Any]] = (),
) -> EvacuationResult:
    """Run a model on from where it is, until it is empty or stalls, or a callback stops it.

    Args:
        model: from `build_model`. It can be run on again afterwards.
        until: the time at which to stop at the latest, in seconds since the start.
        callbacks: each is called with the model, on every rank.

    Returns:
        The result since time 0, with the hand calculation's warnings, on every rank.
    """
    if model not in _origins:
        raise InputError("simulate takes a model that build_model has made.")
    if until is not None and not model.time - 1e-9 <= until < math.inf:
        raise InputError(
            f"until counts from the start, and must be finite. It is {until:g} s, and the model "
            f"is at {model.time:g} s."
        )
    if not isinstance(callbacks, Sequence):
        raise InputError("callbacks must be a list, even of one.")
    schedule, ready = _origins[model]
    schedule = schedule if until is None else schedule._replace(max_time=until)
    all_callbacks: list[Callback] = [Ending(schedule), *map(UserCallback, callbacks)]
    result = run_loop(model, until=schedule.max_time, callbacks=all_callbacks)
    return model.comm.bcast(ready and ready.conclude([result]))
