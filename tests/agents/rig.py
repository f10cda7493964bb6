"""Agent models without a run folder."""

from geometry import Group, Scenario, mesh_plan
from solvers.models.registry import MODELS


def layout_of(
    model,
    plan,
    preset="design",
    *,
    people=1,
    start=None,
    positions=None,
    flow_rates=None,
    **changes,
):
    model = MODELS[model]
    scenario = Scenario(plan, people=people, start=start)
    if positions is not None:
        scenario = Scenario(plan, groups=[Group(positions=positions)], flow_rates=flow_rates)
    return model.prepare(scenario, model.parameters(preset, changes), mesh_plan(plan))


def states(crowd, *, until, every=0.25):
    """The people at regular times, until nobody walks."""
    while crowd.time < until and not (people := crowd.people()).is_casualty.all():
        yield people
        crowd.advance(crowd.time + every)


def emptied(crowd, *, until=300):
    for _ in states(crowd, until=until):
        pass
    return crowd
