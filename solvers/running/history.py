"""The samples of a run so far, and the figures that follow from them."""

from typing import Any

import numpy as np

from analysis.results.egress import NOBODY, Egress, middle_flow
from analysis.results.folder import SAMPLE_INTERVAL
from solvers.models.protocol import Sample, State

_STALL_PERSONS = 0.05
_STALL_METRES = 0.1


class History:
    """A list of samples, one for each time."""

    def __init__(self) -> None:
        self.samples: list[Sample] = []

    def has_stalled(self, *, duration: float, since: float) -> bool:
        """Whether the crowd has neither left nor got closer for so long, all after `since`."""
        span, now = round(duration / SAMPLE_INTERVAL), self.samples[-1]
        if len(self.samples) <= span or (before := self.samples[-1 - span]).time < since:
            return False
        return (
            before.remaining - now.remaining < _STALL_PERSONS
            and before.way_left - now.way_left < _STALL_METRES * now.remaining
        )

    def figures(self) -> dict[str, Any]:
        """Entries of the summary. Lists follow the scenario's order of exits, lines and so on."""
        series, last = Sample(*self.state().values()), self.samples[-1]
        time, people = np.asarray(series.time), self.samples[0].remaining
        egress = Egress(time=time, remaining=np.asarray(series.remaining), exits={})
        return {
            "evacuation_time_s": egress.time_until(remaining=NOBODY),
            "t50_s": egress.time_until(remaining=0.5 * people),
            # A handful of people is out, by the first rule, before a tenth of them is left.
            "t90_s": egress.time_until(remaining=max(0.1 * people, NOBODY)),
            "simulated_time_s": last.time,
            "evacuated": float(last.evacuated.sum()),
            "remaining": last.remaining,
            "by_place": {
                "people": [*last.evacuated.tolist(), *last.crossed.tolist()],
                "flow_per_s": [
                    middle_flow(time, count) for count in (*series.evacuated.T, *series.crossed.T)
                ],
                "longest_queue": series.queues.max(axis=0).tolist(),
                "longest_queue_time_s": time[series.queues.argmax(axis=0)].tolist(),
                "peak_density": series.areas[..., 0].max(axis=0).tolist(),
            },
        }

    def state(self) -> State:
        """Each entry of a sample, as a series."""
        columns = map(np.array, zip(*self.samples, strict=True))
        return dict(zip(Sample._fields, columns, strict=True))

    def restore(self, state: State) -> None:
        """The reverse of `state`."""
        columns = [state[name] for name in Sample._fields]
        self.samples = list(map(Sample, *(c.tolist() if c.ndim == 1 else c for c in columns)))
