"""The samples of a run so far, and the figures that follow from them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.results.egress import NOBODY, Egress, middle_flow, time_emptied
from analysis.results.folder import Outcome
from analysis.results.result import (
    AreaResult,
    EvacuationResult,
    LineResult,
    StairResult,
    StoreyResult,
)
from solvers.models.protocol import Model, Places, Sample, State


class History:
    """A list of samples, one for each time."""

    def __init__(self) -> None:
        self.samples: list[Sample] = []

    def record(self, sample: Sample) -> None:
        """Add a sample, unless its time has one."""
        if not self.samples or sample.time > self.samples[-1].time:
            self.samples.append(sample)

    def result(self, model: Model, outcome: Outcome) -> EvacuationResult:
        """Of a run that ends here."""
        self.record(model.sample())
        series, last = Sample(*self.state().values()), self.samples[-1]
        time, people = np.asarray(series.time), self.samples[0].remaining + max(last.added, 0)
        # Like an inflow, those whom a term has yet to add are not yet out.
        to_come = np.maximum(last.added - np.asarray(series.added), 0)
        egress = Egress(time=time, remaining=series.remaining + to_come, exits={})
        is_empty = outcome == Outcome.EMPTY or not last.added
        return EvacuationResult(
            outcome=outcome,
            evacuation_time=time_emptied(time, egress.remaining) if is_empty else None,
            t50=egress.time_until(remaining=0.5 * people),
            # A handful of people is out, by the first rule, before a tenth of them is left.
            t90=egress.time_until(remaining=max(0.1 * people, NOBODY)),
            added=last.added,
            simulated_time=last.time,
            evacuated=last.evacuated.sum(),
            remaining=last.remaining,
            trouble_at=None if outcome == Outcome.EMPTY else model.trouble_spot(),
            **{
                name: value for name, value in model.totals()._asdict().items() if value is not None
            },
            **by_name(
                model.places,
                [*last.evacuated.tolist(), *last.crossed.tolist()],
                [middle_flow(time, count) for count in (*series.evacuated.T, *series.crossed.T)],
                series.queues.max(axis=0).tolist(),
                time[series.queues.argmax(axis=0)].tolist(),
                series.areas[..., 0].max(axis=0).tolist(),
            ),
            **_by_storey_and_stair(model.places, series),
        )

    def state(self) -> State:
        """Each entry of a sample, as a series."""
        columns = map(np.array, zip(*self.samples, strict=True))
        return dict(zip(Sample._fields, columns, strict=True))

    def restore(self, state: State) -> None:
        """The reverse of `state`."""
        count = len(state["time"])  # earlier releases had neither terms nor buildings
        state = {"added": np.zeros(count), "occupants": np.zeros((count, 0))} | state
        columns = [state[name] for name in Sample._fields]
        self.samples = list(map(Sample, *(c.tolist() if c.ndim == 1 else c for c in columns)))


def by_name(places: Places, *figures: Sequence[float]) -> dict[str, Any]:
    """A result's exits, doors, lines and areas, from lists that follow the order of the places."""
    people, flows, queues, queue_times, densities = figures
    keys = "people", "flow", "longest_queue", "longest_queue_time"
    rows = zip(people, flows, queues, queue_times, strict=False)
    exits, doors = (
        {
            name: x.model_copy(update=dict(zip(keys, next(rows), strict=True)))
            for name, x in own.items()
        }
        for own in (places.exits, places.doors)
    )
    counts = zip(places.lines, people[len(queues) :], flows[len(queues) :], strict=True)
    lines = {name: LineResult(people=count, flow=flow) for name, count, flow in counts}
    areas = {
        name: AreaResult(peak_density=x) for name, x in zip(places.areas, densities, strict=True)
    }
    return {"exits": exits, "doors": doors, "lines": lines, "areas": areas}


def _by_storey_and_stair(places: Places, series: Sample) -> dict[str, Any]:
    if not places.storeys:
        return {}
    time, doors, count = np.asarray(series.time), list(places.doors), len(places.storeys)
    on_storeys, on_stairs, in_rooms = np.split(series.occupants.T, [count, -count])
    storeys = {
        name: StoreyResult(
            elevation=elevation,
            people=people[0],
            clear_time=time_emptied(time, people),
            rooms_clear_time=time_emptied(time, rooms),
        )
        for (name, elevation), people, rooms in zip(
            places.storeys.items(), on_storeys, in_rooms, strict=True
        )
    }
    stairs = {}
    for stair, people in zip(places.stairs, on_stairs, strict=True):
        if stair.top.name in doors:  # or else nobody can get there
            ends = [doors.index(door.name) for door in stair[:2]]
            passed = max(series.crossed.T[ends], key=lambda count: count[-1])
            queue = series.queues[:, len(places.exits) :][:, ends].sum(axis=1)
            stairs[stair.name] = StairResult(
                width=min(stair.top.width, stair.bottom.width),
                centre=places.doors[stair.top.name].centre,
                people=passed[-1],
                flow=middle_flow(time, passed),
                longest_queue=queue.max(),
                longest_queue_time=time[queue.argmax()],
                most_people=people.max(),
                clear_time=time_emptied(time, people),
            )
    return {"storeys": storeys, "stairs": stairs}
