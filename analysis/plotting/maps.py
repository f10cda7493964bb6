"""Draws the egress curve, the maps and the animation of a run.

It runs as a child process, because a broken graphics driver crashes instead of raising.
"""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from PIL import Image

from analysis.plotting.building_view import BuildingView
from analysis.plotting.canvas import Scale, density_scale, warm_up
from analysis.plotting.map_view import MapView
from analysis.plotting.plots import save_egress_curve
from analysis.results.findings import head_count
from analysis.results.folder import ANIMATION, BUILDING, MAPS, PEOPLE_MAP
from analysis.results.frame import Frame
from analysis.results.run import Run, open_run
from geometry.building.building import Building
from geometry.support.arrays import Floats
from geometry.support.standby import await_order
from geometry.views.marks import CALM_COLOUR, STRESSED_COLOUR

_OCCUPIED = 0.05
"""In persons/m². Velocity is shown only where the crowd is denser."""

_SHOWN = ("density", "velocity")
_MOST_ANIMATION_FRAMES = 48
_FRAME_MILLISECONDS = 160


def render_maps(run: Run) -> None:
    """Write `MAPS` and `ANIMATION` into the run folder. A building is animated in 3D."""
    times = run.frame_times
    stride = math.ceil(len(times) / _MOST_ANIMATION_FRAMES)
    film_times = sorted({*times[::stride], times[-1]})
    fastest = max(_speed(run.frame(time, only=_SHOWN)).max(initial=0) for time in film_times[::4])
    top_speed = 1.5 * max(math.ceil(fastest / 1.5 - 0.2), 1)
    density = density_scale(run.result.peak_density.value)
    speed = Scale("Speed (m/s)", top_speed, _pale("GnBu"))
    # Early enough that people still walk, and late enough that queues have formed.
    busy, last = run.frame(times[-1] / 6), run.frame(times[-1])
    travel_time = last.fields["travel_time"]
    travel = Scale("Travel time (s)", 3 * math.ceil(travel_time.max() / 3), _pale("Purples"))
    parameters = run.summary["parameters"]
    is_crush = parameters.get("casualties", "never") != "never"
    people_scale = Scale("Speed (m/s)", top_speed, colormaps["viridis"])
    has_inflow = any(g["is_inflow"] for g in run.summary.get("scenario", {}).get("groups", ()))
    where = "not yet out" if has_inflow else "inside"
    has_trigger = run.result.stressed is not None
    if has_trigger:
        people_scale = Scale(
            "Calm (0) or stressed (1)", 1, ListedColormap([CALM_COLOUR, STRESSED_COLOUR])
        )
    elif is_crush:
        people_scale = Scale(
            "Pressure (N/m)", 1.5 * parameters["casualty_pressure"], colormaps["coolwarm"]
        )

    def title(time: float) -> str:
        inside = np.interp(time, run.egress.time, run.egress.remaining)
        return f"After {time:.4g} s: {head_count(inside)} {where}"

    def crowd(view: MapView, frame: Frame, values: Floats, scale: Scale) -> np.ndarray:
        arrows = frame.fields["velocity"] * (_speed(frame) > 0)[:, None] / top_speed
        return view.picture(title(frame.time), values, scale, arrows=arrows)

    def still(view: MapView | BuildingView, time: float) -> np.ndarray:
        if not run.has_people:
            frame = run.frame(time, only=_SHOWN)
            if isinstance(view, BuildingView):
                return view.picture(title(time), frame.fields["density"], density)
            return crowd(view, frame, frame.fields["density"], density)
        people = run.people(time, unfolded=True)
        values = people.pressure if is_crush else np.linalg.norm(people.velocity, axis=1)
        values = people.is_stressed.astype(float) if has_trigger else values
        return view.picture_of_people(title(time), people, values, people_scale)

    def animate(view: MapView | BuildingView) -> None:
        view.stop_smoothing()
        # One palette for the whole film keeps its colours from flickering.
        sample = Image.fromarray(still(view, busy.time))
        palette = sample.quantize(255, Image.Quantize.MAXCOVERAGE)
        first, *rest = (
            Image.fromarray(still(view, time)).quantize(palette=palette, dither=Image.Dither.NONE)
            for time in film_times
        )
        first.save(
            run.folder / ANIMATION,
            save_all=True,
            append_images=rest,
            duration=_FRAME_MILLISECONDS,
            loop=0,
            optimize=False,
        )

    with MapView(run.plan, last) as view:
        walking = np.where(busy.fields["density"] > _OCCUPIED, _speed(busy), np.nan)
        pictures = (
            crowd(view, busy, busy.fields["density"], density),
            crowd(view, busy, walking, speed),
            view.picture("Highest density during the run", last.fields["peak_density"], density),
            view.picture("Time to the nearest exit on an empty floor", travel_time, travel),
        )
        for name, picture in zip(MAPS, pictures, strict=True):
            Image.fromarray(picture).save(run.folder / name)
        if run.has_people:
            Image.fromarray(still(view, busy.time)).save(run.folder / PEOPLE_MAP)
        if not isinstance(run.plan, Building):
            animate(view)
            return
    with BuildingView(run.plan, last) as whole:
        Image.fromarray(still(whole, busy.time)).save(run.folder / BUILDING)
        animate(whole)


def _speed(frame: Frame) -> Floats:
    return np.linalg.norm(frame.fields["velocity"], axis=1) * (frame.fields["density"] > _OCCUPIED)


def _pale(name: str) -> ListedColormap:
    """A colour map without its darkest end, on which arrows and walls would vanish."""
    return ListedColormap(colormaps[name](np.linspace(0.15, 0.85, 256)))


if __name__ == "__main__":
    warm_up()
    save_egress_curve(run := open_run(await_order()))
    render_maps(run)
