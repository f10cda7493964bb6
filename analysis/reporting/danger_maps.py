"""The report's maps of density, Fruin level, exposure and crowd pressure."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from analysis.measures import danger
from analysis.measures.crowd_fields import FieldMaker
from analysis.reporting.plan_view import inner_doors
from analysis.reporting.sheet import Layer, Sheet
from analysis.results.frame import Frame
from analysis.results.run import Run
from geometry.meshing.mesh import FloorMesh
from geometry.support.arrays import Floats

DENSITY_LIMITS = (0.1, 1, 2, 3, 4, 5, 6)
DENSITY_COLOURS = ("#fff3b8", "#fedd7e", "#feb24c", "#fd8d3c", "#e8402a", "#b10026", "#5e0022")

_FRUIN_COLOURS = ("#dcebf5", "#abd9e9", "#c7e6a3", "#fee08b", "#f99d59", "#d73027")
_EXPOSURE_COLOURS = ("#fcd5ce", "#fa9fb5", "#e7549f", "#ae017e", "#5c006a")
_BLUES = ("#c6dbef", "#9ecae1", "#5ba3d0", "#2171b5", "#08306b")
_PRESSURE_SCALE = (
    (1e-4, 0.01, 0.02, 0.04, 0.1),
    _BLUES,
)
_JOSTLING_SCALE = (1e-4, 0.2, 0.5, 1, 2), _BLUES
_MOST_FRAMES, _MOST_SPOTS = 300, 3


class Spot(NamedTuple):
    """One of the worst places, at a percentage of the `sheets` that show it."""

    left: float
    top: float
    value: str
    where: str
    sheets: list[int]


class DangerMap(NamedTuple):
    """A field in bands of colour on each sheet, with the key to them and its `highest` value."""

    layers: list[list[Layer]]
    key: list[tuple[str, str]]
    spots: list[Spot]
    highest: float


def danger_maps(run: Run, sheets: list[Sheet]) -> dict[str, DangerMap]:
    """The maps by name. There is none of `pressure` where the run cannot tell it."""
    last = run.frame(run.frame_times[-1])

    def draw(
        values: Floats,
        limits: Sequence[float],
        colours: Sequence[str],
        spell: Callable[[float], str],
    ) -> DangerMap:
        values = _finite(values)
        spots = [
            Spot(
                *sheets[0].percent(last.points[node]),
                spell(values[node]),
                danger.in_words(run.plan, last.places[node], inner_doors(run)),
                [n for n, sheet in enumerate(sheets) if sheet.view.shows(last.places[node])[0]],
            )
            for node in islice(danger.worst_nodes(last, values, above=limits[0]), _MOST_SPOTS)
        ]
        layers = [sheet.bands(last, values, limits, colours) for sheet in sheets]
        return DangerMap(layers, colour_key(limits, colours), spots, float(values.max()))

    peak = _finite(last.fields["peak_density"])
    shares = danger.fruin_shares(last, peak)
    ranges = colour_key((0, *danger.FRUIN_LIMITS), _FRUIN_COLOURS)
    fruin_key = [
        (colour, f"{level}: {span} ({share:.0%})")
        for level, (colour, span), share in zip("ABCDEF", ranges, shares, strict=True)
    ]
    exposure = last.fields.get("exposure")
    exposure = danger.exposure(_frames(run)) if exposure is None else exposure
    step = _round_step(_finite(exposure).max() / len(_EXPOSURE_COLOURS))
    maps = {
        "density": draw(peak, DENSITY_LIMITS, DENSITY_COLOURS, "{:.1f} persons/m²".format),
        "fruin": draw(
            peak,
            (-1, *danger.FRUIN_LIMITS),
            _FRUIN_COLOURS,
            lambda value: f"Level {'ABCDEF'[np.searchsorted(danger.FRUIN_LIMITS, value)]}",
        )._replace(key=fruin_key),
        "exposure": draw(
            exposure,
            (1e-3, *(step * n for n in range(1, len(_EXPOSURE_COLOURS)))),
            _EXPOSURE_COLOURS,
            lambda value: f"{value:.{0 if value >= 10 else 1}f} person-seconds per m²",
        ),
    }
    if (pressure := _pressure(run, last)) is not None:
        # Single people jostle past the threshold in any queue, so their map has no alarm colours.
        limits, colours = _JOSTLING_SCALE if run.has_people else _PRESSURE_SCALE
        maps["pressure"] = draw(pressure, limits, colours, "{:.2g}/s²".format)
    return maps


def colour_key(limits: Sequence[float], colours: Sequence[str]) -> list[tuple[str, str]]:
    """Each colour with its range in words."""
    ranges = [f"{low:g}–{high:g}" for low, high in pairwise(limits)] + [f"over {limits[-1]:g}"]
    if limits[0] <= 1e-3:
        ranges[0] = f"up to {limits[1]:g}"
    return list(zip(colours, ranges, strict=True))


def _pressure(run: Run, last: Frame) -> Floats | None:
    # Hops from cell to cell would pass for turbulence in any queue.
    if run.summary["model"] == "grid":
        return None
    if last.fields["peak_density"].max() <= danger.CROWDED:
        return np.zeros(len(last.points))
    if len(run.frame_times) < danger.WINDOW:
        return None
    if not run.has_people:
        return danger.crowd_pressure(_frames(run))
    mesh = FloorMesh(
        points=last.points,
        triangles=last.triangles,
        levels=last.levels,
        node_levels=last.node_levels,
        exit_edges=(),
        size=run.summary["mesh_size_m"],
    )
    crowds = (run.people(time, unfolded=True) for time in _times(run))
    return danger.crowd_pressure(_frames(run), (crowds, FieldMaker(mesh)))


def _times(run: Run) -> list[float]:
    times = run.frame_times
    return times[:: math.ceil(len(times) / _MOST_FRAMES)]


def _frames(run: Run) -> Iterator[Frame]:
    return (run.frame(time, only=["density", "velocity"]) for time in _times(run))


def _finite(values: Floats) -> Floats:
    """A run that broke down may end on values that no contour can follow."""
    return np.nan_to_num(values, posinf=0, neginf=0)


def _round_step(least: float) -> float:
    decade = 10 ** math.floor(math.log10(max(least, 1)))
    return min(step * decade for step in (1, 2, 5, 10) if step * decade >= least)
