"""One trial followed step by step, and its pictures."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageDraw

from agents.contagion.parameters import ContagionParameters
from agents.contagion.spread import NEVER, spread, turning_steps
from agents.contagion.trials import draw_trials, require_drawable
from geometry.support.arrays import Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CALM, _STRESSED, _TURNING, _SEED, _PAGE = range(5)
_PALETTE = bytes.fromhex("dfe8ef c8452f ffc53d 1a1a1a ffffff")
_PIXELS, _CAPTION_PIXELS = 500, 30
_MOST_FRAMES, _FRAME_MILLISECONDS, _PAUSE_MILLISECONDS = 150, 70, 1000


@dataclass(frozen=True)
class Wave:
    """A trial. `turned_at` is each person's step: 0 for a seed, −1 for never; (size, size)."""

    turned_at: Indices
    took_off: bool

    def draw(self, axes: "Axes") -> None:
        """Map the step at which each person turned, on matplotlib axes."""
        reached, last = np.ma.masked_equal(self.turned_at, NEVER), int(self.turned_at.max())
        image = axes.imshow(reached, origin="lower", vmin=0, vmax=max(last, 1))
        axes.figure.colorbar(image, ax=axes, label="Step at which stress arrives")
        rows, columns = np.nonzero(self.turned_at == 0)
        axes.scatter(columns, rows, s=5, color="red", linewidths=0)
        axes.set(xlabel="Cell", ylabel="Cell")
        axes.grid(False)

    def write_animation(self, path: str | Path) -> None:
        """Write a GIF. Seeds are black, those who have just turned yellow, the stressed red."""
        last = int(self.turned_at.max())
        steps = np.linspace(0, last, min(last + 1, _MOST_FRAMES)).round().astype(int)
        first, *rest = (self._frame(step) for step in steps)
        durations = np.full(len(steps), _FRAME_MILLISECONDS)
        durations[[0, -1]] = _PAUSE_MILLISECONDS
        duration = durations.tolist() if rest else _PAUSE_MILLISECONDS
        first.save(path, "GIF", save_all=True, append_images=rest, duration=duration, loop=0)

    def _frame(self, step: int) -> Image.Image:
        when = self.turned_at[::-1]
        is_calm = (when == NEVER) | (when > step)
        colours = np.select([is_calm, when == 0, when == step], [_CALM, _SEED, _TURNING], _STRESSED)
        zoom = max(_PIXELS // len(when), 1)
        pixels = colours.astype(np.uint8).repeat(zoom, axis=0).repeat(zoom, axis=1)
        frame = Image.fromarray(
            np.pad(pixels, ((_CAPTION_PIXELS, 0), (0, 0)), constant_values=_PAGE)
        )
        frame.putpalette(_PALETTE)
        caption = f"Step {step}: {np.count_nonzero(~is_calm)} of {when.size} stressed"
        ImageDraw.Draw(frame).text((6, 6), caption, fill=_SEED, font_size=16)
        return frame


def follow_wave(
    *,
    seed_count: int,
    parameters: Mapping[str, object] | None = None,
    trials: int = 1,
    seed: int = 0,
) -> Wave:
    """Follow one of the trials that `measure_take_off` makes with the same arguments.

    It is the first of `trials` that takes off, or else the last.
    """
    values = ContagionParameters().changed(parameters or {})
    require_drawable(values, seed_count=seed_count, trials=trials, seed=seed)
    for trial in islice(draw_trials(values, seed_count=seed_count, seed=seed), trials):
        if took_off := spread(*trial).took_off:
            break
    return Wave(turning_steps(*trial), took_off)
