"""Searches for the best places for exits, and then makes sure that the winner is no artefact."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from analysis.results.study_folder import Findings
from geometry.building.geo_writer import plan_script, renamings
from geometry.building.plan import require_one_floor
from geometry.building.wall_runs import WallChoice, allowed_runs
from geometry.scenario import Scenario
from geometry.support.errors import InputError, require_positive
from geometry.support.wording import place
from solvers.design.case_result import CaseResult, remarks_of
from solvers.design.evolution import cost_of, evolve
from solvers.design.placements import Placements
from solvers.design.study_cases import Case, StudyCases, check_options
from solvers.models.registry import find_model
from solvers.parallel.ranks import MpiRanks, lead
from solvers.running.extensions import CONTINUUM_ONLY

OBJECTIVES = ("time", "exposure")
_FINALISTS = 3
_AGENT_RUNS, _AGENT_FRAMES = 5, 12
_MOST_DISAGREEMENT = 0.15


def optimize_exits(
    scenario: Scenario,
    *,
    exits: int,
    exit_width: float | None = None,
    total_width: float | None = None,
    walls: Sequence[WallChoice] = (),
    keep_exits: bool = False,
    pillar: float | None = None,
    objective: str = "time",
    budget: int | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    pictures: bool = True,
    progress: bool = False,
    **options: Any,
) -> Findings:
    """Place exits so that the room empties soonest, and write the plan as `best.geo`.

    Differential evolution searches with the continuum on a coarse mesh. Its best three layouts run
    again on the usual mesh, which picks the winner, and with an agent model, which checks it.

    Args:
        scenario: the room and its crowd.
        exits: how many to place.
        exit_width: of each, in metres. Or give the `total_width`, which the search shares out.
        walls: where they may go: sides such as "north", names of lines in the plan, or segments
            (x0, y0, x1, y1). By default, the outer walls.
        keep_exits: whether the plan's own exits stay.
        pillar: the radius of a pillar to place before one of the new exits.
        objective: `time`, or `exposure`: the person-seconds in a dense crowd.
        budget: about how many layouts to try; by default 24 for each number that is sought.
        out, overwrite, resume, pictures, progress: as for `compare_layouts`.
        options: other keywords of `run_evacuation`. `model` and `runs` are those of the check,
            `mesh_size` is that of the finalists, and `seed` also seeds the search.
    """

    def optimize(mpi_ranks: MpiRanks) -> Findings:
        require_one_floor(scenario.plan, "Placing exits")
        if (exit_width is None) == (total_width is None):
            raise InputError("Give either --exit-width or --total-width.")
        if objective not in OBJECTIVES:
            raise InputError(f'There is no objective "{objective}". Use {" or ".join(OBJECTIVES)}.')
        sizes = {
            "number of exits": exits,
            "width": exit_width if total_width is None else total_width,
        }
        for name, value in (sizes | {"pillar's radius": pillar, "budget": budget}).items():
            require_positive(f"The {name}", value)
        continuum, agents = _split(options)
        if not keep_exits:
            _require_no_exit_named(scenario)
        placements = Placements(
            plan=scenario.plan,
            runs=allowed_runs(scenario.plan, walls),
            count=exits,
            width=exit_width or total_width or 0.0,
            is_shared=total_width is not None,
            kept=scenario.plan.exits * keep_exits,
            pillar=pillar,
        )
        study = StudyCases(
            mpi_ranks, "optimum", out=out, overwrite=overwrite, resume=resume, progress=progress
        )
        tried = evolve(
            study,
            scenario,
            placements,
            objective,
            continuum,
            budget or 24 * placements.dimensions,
            options.get("seed", 0),
        )
        finalists = {f"layout {n}": each for n, (_, each) in enumerate(tried[:_FINALISTS], 1)}
        # Turning agents into fields costs as much as moving them, and the check is of their time.
        lasts = tried[0][0].runs[0].result.simulated_time
        agents["frame_interval"] = agents.get("frame_interval") or lasts / _AGENT_FRAMES
        verdicts = study.run(
            [
                Case(name, each, own)
                for own in (continuum, agents)
                for name, each in finalists.items()
            ]
        )
        fine, checks = verdicts[: len(finalists)], verdicts[len(finalists) :]
        index = min(range(len(fine)), key=lambda n: cost_of(fine[n], objective))
        if error := fine[index].error:
            raise error
        best, winner = finalists[fine[index].name], fine[index]
        script = plan_script(best.plan, start_area=best.start_area)
        (study.results.folder / "best.geo").write_text(script, encoding="utf-8")
        rows = [verdict.row() | {"name": _describe(each)} for verdict, each in tried]
        study.results.add_rows("search", rows)
        doubts = _doubts(winner, checks[index], checks, objective)
        findings = study.conclude(
            winner.row()
            | {"objective": objective, "layouts_tried": len(tried), "is_confirmed": not doubts}
            | {
                "exits": {
                    e.name: {"width_m": e.width, "ends": list(e.line.coords)}
                    for e in best.plan.exits
                }
            }
            | {
                "coarse": tried[index][0].row(),
                "agents": checks[index].row() | {"model": agents["model"]},
            }
            | {
                "finalists": [
                    {"exits": _describe(s), "fine": f.row(), "agents": c.row()}
                    for s, f, c in zip(finalists.values(), fine, checks, strict=True)
                ]
            }
            | remarks_of({"the best layout": winner}, [*doubts, *renamings(best.plan)])
        )
        if pictures:
            from analysis.plotting.comparison import draw_maps

            ran = sorted((v for v in fine if not v.error), key=lambda v: cost_of(v, objective))
            draw_maps(
                study.results,
                {
                    "best" if v is winner else "runner-up" + " 2" * (n > 1): v.runs[0]
                    for n, v in enumerate(ran)
                },
                walls=placements.runs,
            )
        return findings

    return lead(optimize)


def _require_no_exit_named(scenario: Scenario) -> None:
    named = [name for traits in (*scenario.groups, *scenario.inflows) for name in traits.exits]
    exits = scenario.plan.exits
    named += [exits[index].name for index, _, _ in scenario.timetable.spans if index < len(exits)]
    named += [exits[index].name for index in scenario.flow_rates_by_index if index < len(exits)]
    if named:
        raise InputError(
            f'The scenario assigns, closes or rates "{named[0]}", which the search would '
            "replace. Take that out of the scenario, or add --keep-exits."
        )


def _split(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of the continuum and of the agents. Each gets the parameters that it knows."""
    name = options.get("model", "continuum")
    models = ("continuum", "social-force" if name == "continuum" else name)
    given = options.get("parameters") or {}
    known = [find_model(model).parameters("design", {}).names() for model in models]
    if unknown := set(given).difference(*known):
        check_options(options | {"parameters": {key: given[key] for key in unknown}})
    continuum, agents = (
        options | {"model": model, "parameters": {k: v for k, v in given.items() if k in names}}
        for model, names in zip(models, known, strict=True)
    )
    agents = {key: value for key, value in agents.items() if key not in CONTINUUM_ONLY}
    for each in (continuum, agents):
        check_options(each)
    return continuum, {"runs": _AGENT_RUNS} | agents


def _doubts(
    winner: CaseResult, check: CaseResult, checks: list[CaseResult], objective: str
) -> list[str]:
    if not winner.has_emptied:
        return ["Even the best layout did not empty."]
    if not check.has_emptied:
        return [f"The agents did not empty the best layout ({check.error or 'people remain'})."]
    doubts = ["The agents have casualties in it."] * bool(check.samples("casualties").any())
    lag, margin = check.slower_than(winner)
    if abs(off := lag / winner.time) > max(_MOST_DISAGREEMENT, margin / winner.time):
        doubts.append(f"The agents' time is {off:+.0%} from the continuum's.")
    for other in (each for each in checks if each.has_emptied and objective == "time"):
        lag, margin = check.slower_than(other)
        if lag > 0.03 * check.time and not lag <= margin:  # with one seed, the margin is NaN
            doubts.append(f"The agents are {lag:.1f} s quicker in {other.name}; see summary.json.")
    return doubts


def _describe(scenario: Scenario) -> str:
    return "; ".join(f"{exit.width:.2f} m at {place(*exit.centre)}" for exit in scenario.plan.exits)
