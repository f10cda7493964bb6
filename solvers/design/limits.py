"""The two everyday questions: how many people, and how wide the exits, for a time limit."""

import math
from pathlib import Path
from typing import Any

from analysis.results.study_folder import Findings
from geometry.building.geo_writer import plan_script, renamings
from geometry.building.plan import require_one_floor
from geometry.building.wall_runs import widened
from geometry.problem.problem import typical_flows
from geometry.scenario import Scenario
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.support.errors import InputError, require_positive
from geometry.support.limits import MOST_PEOPLE
from solvers.design.search import Search
from solvers.design.study_cases import StudyCases, check_options
from solvers.hand_calculation.lines import BOUNDARY_LAYER, SPECIFIC_FLOW
from solvers.parallel.ranks import MpiRanks, lead


def find_capacity(
    scenario: Scenario,
    *,
    time_limit: float,
    out: str | Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    pictures: bool = True,
    progress: bool = False,
    **options: Any,
) -> Findings:
    """The most people who get out within `time_limit` seconds, as `summary["people"]`.

    For an agent model, the 95th percentile of its runs must keep the limit. The other arguments are
    those of `compare_layouts`, but `max_time` is ignored: each trial stops at 1.5 times the limit.
    """

    def find(mpi_ranks: MpiRanks) -> Findings:
        require_positive("The time limit", time_limit)
        parameters = check_options(options)
        study = StudyCases(
            mpi_ranks, "capacity", out=out, overwrite=overwrite, resume=resume, progress=progress
        )
        flow = typical_flows(scenario, parameters)[: len(scenario.plan.exits)].sum()
        fewest = len(scenario.sources)
        most = max(
            int(scenario.people * parameters.max_density / max(scenario.densest[0], 1e-9) + 1e-6),
            fewest,
        )
        search = Search(study, time_limit, options, lambda people: scenario.changed(people=people))
        people = search.last_within(
            fewest, min(most, MOST_PEOPLE), guess=flow * time_limit, linearise=float
        )
        is_full = people is not None and people + 1 not in search.times
        return search.conclude(
            people, "people", {"people": people or 0, "is_floor_full": is_full}, pictures=pictures
        )

    return lead(find)


def find_exit_widths(
    scenario: Scenario,
    *,
    time_limit: float,
    only: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    pictures: bool = True,
    progress: bool = False,
    **options: Any,
) -> Findings:
    """The least widths that empty the room in time, as `summary["widths_m"]`; None if none do.

    All exits grow or shrink in proportion, about their centres, and each stays in its own wall. Or
    `only` the exit of that name does. An exit with its own flow rate keeps its width. The folder
    gets the plan with those widths as `sized.geo`. See `find_capacity` for the rest.
    """

    def find(mpi_ranks: MpiRanks) -> Findings:
        require_positive("The time limit", time_limit)
        check_options(options)
        plan = scenario.plan
        require_one_floor(plan, "Sizing exits")
        wanted = plan.exits if only is None else [plan.exit_named(only)]
        chosen = [
            n
            for n, exit in enumerate(plan.exits)
            if exit in wanted and n not in scenario.flow_rates_by_index
        ]
        if not chosen:
            raise InputError(
                f'"{wanted[0].name}" has its own flow rate, which no width would change. Size '
                "another exit, or take it out of flow_rates."
            )
        study = StudyCases(
            mpi_ranks, "widths", out=out, overwrite=overwrite, resume=resume, progress=progress
        )
        widths = [plan.exits[index].width for index in chosen]
        narrowest, total = min(widths), sum(exit.width for exit in plan.exits)

        # The search counts the narrowest exit's centimetres, negated so that more is slower.
        def sized(minus_cm: int) -> Scenario:
            return scenario.changed(plan=widened(plan, -minus_cm / 100 / narrowest, chosen))

        needed = scenario.people / (SPECIFIC_FLOW * time_limit) + 2 * BOUNDARY_LAYER * len(
            plan.exits
        )
        search = Search(study, time_limit, options, sized)
        found = search.last_within(
            -math.ceil(100 * plan.floor.length),
            -math.ceil(100 * NARROWEST_PASSAGE) - 5,
            guess=-100 * narrowest * needed / total,
            linearise=lambda minus_cm: 1 / (-minus_cm - 200 * BOUNDARY_LAYER),
        )
        key, answer = "narrowest_exit_m" if only is None else "exit_width_m", None
        (study.results.folder / "sized.geo").unlink(missing_ok=True)
        if found is not None:
            best = sized(found)
            script = plan_script(best.plan, start_area=best.start_area)
            (study.results.folder / "sized.geo").write_text(script, encoding="utf-8")
            answer = {exit.name: round(exit.width, 3) for exit in best.plan.exits}
        notices = renamings(plan) if answer else []
        return search.conclude(found, key, {"widths_m": answer}, -0.01, notices, pictures=pictures)

    return lead(find)
