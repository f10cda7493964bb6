"""Renders the maps and the animation of a run.

It runs as a child process, because a broken graphics driver crashes instead of raising.
"""

import math
import sys

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from PIL import Image

from analysis.folder import ANIMATION, MAPS
from analysis.map_view import OCCUPIED, MapView, Scale, density_scale
from analysis.run import Frame, Run, open_run
from geometry.shapes import Floats

_MOST_ANIMATION_FRAMES = 48
_FRAME_MILLISECONDS = 160


def render_maps(run: Run) -> None:
    """Write `MAPS` and `ANIMATION` into the run folder."""
    times = run.frame_times
    stride = math.ceil(len(times) / _MOST_ANIMATION_FRAMES)
    film_times = sorted({*times[::stride], times[-1]})
    fastest = max(_speed(run.frame(time)).max(initial=0) for time in film_times[::4])
    top_speed = 1.5 * max(math.ceil(fastest / 1.5 - 0.2), 1)
    density = density_scale(run.summary["peak_density"])
    speed = Scale("Speed (m/s)", top_speed, _pale("GnBu"))
    # Early enough that people still walk, and late enough that queues have formed.
    busy, last = run.frame(times[-1] / 6), run.frame(times[-1])
    travel_time = last.fields["travel_time"]
    travel = Scale("Travel time (s)", 3 * math.ceil(travel_time.max() / 3), _pale("Purples"))

    with MapView(run.plan, last) as view:

        def crowd(frame: Frame, values: Floats, scale: Scale) -> np.ndarray:
            inside = np.interp(frame.time, run.egress.time, run.egress.remaining)
            arrows = frame.fields["velocity"] * (_speed(frame) > 0)[:, None] / top_speed
            title = f"After {frame.time:.4g} s: {inside:.0f} people inside"
            return view.picture(title, values, scale, arrows=arrows)

        pictures = (
            crowd(busy, busy.fields["density"], density),
            crowd(busy, np.where(busy.fields["density"] > OCCUPIED, _speed(busy), np.nan), speed),
            view.picture("Highest density during the run", last.fields["peak_density"], density),
            view.picture("Time to the nearest exit on an empty floor", travel_time, travel),
        )
        for name, picture in zip(MAPS, pictures, strict=True):
            Image.fromarray(picture).save(run.folder / name)

        # One palette for the whole film keeps its colours from flickering.
        palette = Image.fromarray(np.vstack([pictures[0], pictures[2]])).quantize(200)
        film = [
            Image.fromarray(crowd(frame, frame.fields["density"], density)).quantize(
                palette=palette, dither=Image.Dither.NONE
            )
            for frame in map(run.frame, film_times)
        ]
    film[0].save(
        run.folder / ANIMATION,
        save_all=True,
        append_images=film[1:],
        duration=_FRAME_MILLISECONDS,
        loop=0,
        optimize=False,
    )


def _speed(frame: Frame) -> Floats:
    return np.linalg.norm(frame.fields["velocity"], axis=1) * (frame.fields["density"] > OCCUPIED)


def _pale(name: str) -> ListedColormap:
    """A colour map without its darkest end, on which arrows and walls would vanish."""
    return ListedColormap(colormaps[name](np.linspace(0.15, 0.85, 256)))


if __name__ == "__main__":
    render_maps(open_run(sys.argv[1]))
