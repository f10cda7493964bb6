"""The frames of the report's playback, as SVG, of a size that no crowd or run can exceed."""

import base64
import io
import math
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np
import scipy.sparse
from PIL import Image, ImageColor

from analysis.reporting.danger_maps import DENSITY_COLOURS, DENSITY_LIMITS, colour_key
from analysis.reporting.sheet import Sheet
from analysis.results.findings import duration, head_count
from analysis.results.run import Run
from geometry.meshing.interpolation import locate
from geometry.support.arrays import Floats
from geometry.views.marks import CALM_COLOUR, STRESSED_COLOUR

_MOST_FRAMES, _FEWEST_FRAMES = 150, 30
_MOST_CHARACTERS = 4_000_000
_MOST_DOTS = 8000
_MOST_PIXELS = 70_000
_SPEED_LIMITS = (0, 0.2, 0.5, 1)
_SPEED_COLOURS = ("#c4302b", "#f0932b", "#5fb0c9", "#23589c")
_CASUALTY = "#111111"

type _Painter = Callable[[float], list[str]]


class Playback(NamedTuple):
    """`frames` hold numbers and colours only, for each sheet. `still` is shown at first."""

    frames: list[list[str]]
    times: list[float]
    clocks: list[str]
    still: int
    title: str
    key: list[tuple[str, str]]


def playback(run: Run, sheets: list[Sheet]) -> Playback:
    """The people of an agent model; the density of a continuum, or of too many to draw."""
    has_dots = run.has_people and run.result.people <= _MOST_DOTS
    paint, title, key = _people(run, sheets) if has_dots else _density(run, sheets)
    every = run.frame_times
    times = sorted({*every[:: math.ceil(len(every) / (_MOST_FRAMES - 1))], every[-1]})
    frames = [paint(time) for time in times]
    while sum(map(len, chain(*frames))) > _MOST_CHARACTERS and len(frames) > _FEWEST_FRAMES:
        frames, times = frames[:-1:2] + frames[-1:], times[:-1:2] + times[-1:]
    left = np.interp(times, run.egress.time, run.egress.remaining)
    clocks = [
        f"{duration(time)}: {head_count(abs(people))} not yet out"
        for time, people in zip(times, left.tolist(), strict=True)
    ]
    # By the time that a quarter are out, the queues have formed.
    is_late = left <= left[0] - (left[0] - left[-1]) / 4
    return Playback(frames, times, clocks, int(is_late.argmax()), title, key)


def _people(run: Run, sheets: list[Sheet]) -> tuple[_Painter, str, list[tuple[str, str]]]:
    has_trigger = run.result.stressed is not None
    title, key = "Speed (m/s)", colour_key(_SPEED_LIMITS, _SPEED_COLOURS)
    if has_trigger:
        title, key = "People", [(CALM_COLOUR, "calm"), (STRESSED_COLOUR, "stressed")]
    key += [(_CASUALTY, "casualty")] * bool(run.result.casualties)

    def paint(time: float) -> list[str]:
        people = run.people(time, unfolded=True)
        speed = np.linalg.norm(people.velocity, axis=1)
        kind = people.is_stressed if has_trigger else np.searchsorted(_SPEED_LIMITS[1:], speed)
        kind = np.where(people.is_casualty, len(key) - 1, kind)

        def dots(sheet: Sheet) -> str:
            is_shown, points = sheet.view.shows(people.position), sheet.view.points(people.position)
            own, radii = kind[is_shown], people.radius[is_shown]
            return "".join(
                f"<path class='dots' stroke='{colour}' stroke-width='{width:g}' d='{path}'/>"
                for n, (shade, _) in enumerate(key)
                for path, colour, width in sheet.dots(points[own == n], radii[own == n], shade)
            )

        return [dots(sheet) for sheet in sheets]

    return paint, title, key


def _density(run: Run, sheets: list[Sheet]) -> tuple[_Painter, str, list[tuple[str, str]]]:
    sheet, most = sheets[0], _MOST_PIXELS / math.sqrt(len(sheets))
    finest = run.summary["mesh_size_m"] / 4 * sheet.per_metre
    pixel = max(math.sqrt(sheet.width * sheet.height / most), finest)
    columns, rows = math.ceil(sheet.width / pixel), math.ceil(sheet.height / pixel)
    x, y = np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    steps = np.array([sheet.width / columns, -sheet.height / rows]) / sheet.per_metre
    pixels, first = sheet.corner + np.column_stack([x.ravel(), y.ravel()]) * steps, run.frame(0)
    samplers = {}
    for index, (mesh, numbers) in enumerate(each.view.cells(first) for each in sheets):
        if len(numbers):
            nodes, weights = locate(mesh, pixels)
            entries = weights.ravel(), numbers[nodes].ravel(), np.arange(0, nodes.size + 1, 3)
            samplers[index] = scipy.sparse.csr_array(
                entries, shape=(len(pixels), len(first.points))
            )
    # Shades between the key's colours keep the enlarged picture from looking jagged.
    shades = np.linspace(0, 6.5, 66)
    anchors = [0, 0.3, *(np.array(DENSITY_LIMITS[1:]) + 0.5)]
    colours = np.array([ImageColor.getrgb(each) for each in ("#f6f4ef", *DENSITY_COLOURS)])
    palette = np.column_stack([np.interp(shades, anchors, channel) for channel in colours.T])

    def image(field: Floats, index: int) -> str:
        shade = (samplers[index] @ np.nan_to_num(field / shades[1], posinf=0, neginf=0)).round()
        shade = shade.clip(0, len(shades) - 1)
        picture = Image.fromarray(shade.astype(np.uint8).reshape(rows, columns))
        picture.putpalette(palette.round().astype(np.uint8).tobytes())
        picture.save(file := io.BytesIO(), "png")
        return (
            f"<image width='{sheet.width}' height='{sheet.height}' preserveAspectRatio='none' "
            f"clip-path='url(#inside-{index})' "
            f"href='data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}'/>"
        )

    def paint(time: float) -> list[str]:
        field = run.frame(time, only=["density"]).fields["density"]
        return [image(field, n) if n in samplers else "" for n in range(len(sheets))]

    return paint, "Density (persons/m²)", colour_key(DENSITY_LIMITS, DENSITY_COLOURS)
