"""The plan as the report draws it: walls, openings, where people start, and labels."""

import re
from collections.abc import Iterable
from itertools import chain, count, product
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
import shapely

from analysis.reporting.sheet import Layer, Sheet
from analysis.results.findings import busiest_doors
from analysis.results.run import Run
from geometry.building.doors import Door
from geometry.shapes.operations import a_point_of, polygons
from geometry.support.wording import place
from geometry.views.marks import outward_normal
from geometry.views.storey_view import true_bounds

_GROUP_COLOURS = ("#7fb2dd", "#d99ac5", "#d8b365", "#80cdc1", "#b2abd2")
_LONGEST_LABEL = 22
_PHONE, _DESKTOP, _TALLEST = 300, 800, 520
"""In pixels: the widths at which labels must not overlap, and the most that a plan is high."""


class Label(NamedTuple):
    """Text at a percentage of the sheet. `style` holds its CSS classes.

    Where there is no room for the text, its short `mark` is shown, if it has one.
    """

    text: str
    left: float
    top: float
    style: str
    mark: str = ""


def plan_view(run: Run, sheets: list[Sheet]) -> dict[str, Any]:
    """What the templates need to draw the plan under or over anything else."""
    widest = min(_DESKTOP, _TALLEST * sheets[0].width / sheets[0].height)
    doors, marks = inner_doors(run), door_marks(run)
    start, start_key = _start(run, sheets)
    x0, y0, x1, y1 = true_bounds(run.plan)
    storeys, cut = [], list(_cut(run))
    for number, sheet in enumerate(sheets):
        own = {"number": number, "cut": sheet.lines(sheet.view.shapes(cut))}
        storeys.append(own | _storey(run, sheet, doors, marks, widest))
        # A stair is seen from two storeys, and its piece must not seem to be two.
        cut = [piece for piece in cut if not sheet.view.shapes([piece])]
    return {
        "sheet": sheets[0],
        "widest": round(widest),
        "storeys": storeys,
        "has_doors": bool(doors),
        "marks": marks,
        "start": start,
        "start_key": start_key,
        "corners": (place(x0, y0), place(x1, y1)),
    }


def _storey(
    run: Run, sheet: Sheet, all_doors: tuple[Door, ...], marks: dict[str, str], widest: float
) -> dict[str, Any]:
    view = sheet.view
    exits, doors = view.openings(run.plan.exits), view.openings(all_doors)
    ways_out = [
        Label(exit.name, *sheet.percent(exit.centre), f"exit {_side(*outward_normal(exit))}")
        for exit in exits
    ]
    centres = {door.name: door.centre for door in doors}
    others = [
        *_events(run, sheet),
        *(
            Label(stair.stairwell or stair.name, *sheet.percent(a_point_of(area)), "stair")
            for stair, area in view.stairs
        ),
        *(
            Label(name, *sheet.percent(centres[name]), "door", mark)
            for name, mark in marks.items()
            if name in centres
        ),
    ]
    return {
        "name": view.name,
        "title": view.title,
        "floor": sheet.lines(shapely.get_rings(polygons(view.floor))),
        "walls": sheet.lines(shapely.get_parts(view.walls)),
        "steps": sheet.lines(view.steps.geoms),
        "exits": sheet.lines(exit.line for exit in exits),
        "doors": sheet.lines(door.line for door in doors),
        "exit_labels": _legible(ways_out, sheet, widest),
        "all_labels": _legible([*ways_out, *others], sheet, widest),
    }


def inner_doors(run: Run) -> tuple[Door, ...]:
    """Those that the run lists. Searching for doors can take seconds, so not if it lists none."""
    listed = run.result.doors
    return tuple(door for door in run.plan.doors if door.name in listed) if listed else ()


def door_marks(run: Run) -> dict[str, str]:
    """A short sign for each door in the report's table: its number, or else a letter."""
    letters = map(
        "".join, chain.from_iterable(product(ascii_uppercase, repeat=n) for n in count(1))
    )
    numbers = {name: re.fullmatch(r"door (\d+)", name) for name in busiest_doors(run.result)}
    return {name: number[1] if number else next(letters) for name, number in numbers.items()}


def _side(x: float, y: float) -> str:
    if abs(x) > abs(y):
        return "east" if x > 0 else "west"
    return "north" if y > 0 else "south"


def _cut(run: Run) -> Iterable[shapely.LineString]:
    for piece in hand.cut if (hand := run.result.hand_calculation) else []:
        # Its ends lie on walls, where two levels may meet. Its middle leaves no doubt.
        points = np.array(piece.line)
        middle = points.mean(axis=0, keepdims=True)
        yield shapely.LineString(points[:, :2] + run.plan.levels.unfolded(middle) - middle[:, :2])


def _start(run: Run, sheets: list[Sheet]) -> tuple[list[list[Layer]], list[tuple[str, str]]]:
    """Who is on each sheet at the start, and the key to the colours."""
    if not run.has_people:
        frame, colour = run.frame(0), "#c3dbf0"
        density = frame.fields["density"]
        least = max(0.1 * density.max(), 1e-6)
        layers = [sheet.bands(frame, density, [least], [colour]) for sheet in sheets]
        return layers, [(colour, "where people start")] * any(layers)
    people, groups = run.people(0, unfolded=True), run.summary.get("scenario", {}).get("groups")
    layers, key = [[] for _ in sheets], []
    for group in np.unique(people.group).tolist():
        colour = _GROUP_COLOURS[group % len(_GROUP_COLOURS)]
        for own, sheet in zip(layers, sheets, strict=True):
            is_in = (people.group == group) & sheet.view.shows(people.position)
            own += sheet.dots(
                sheet.view.points(people.position[is_in]), people.radius[is_in], colour
            )
        key.append((colour, f"{groups[group]['name'] if groups else 'people'} at the start"))
    return layers, key


def _events(run: Run, sheet: Sheet) -> Iterable[Label]:
    scenario, view = run.summary.get("scenario", {}), sheet.view
    if scenario.get("trigger"):
        for point in view.points(run.plan.levels.unfolded(np.array([scenario["trigger"]]))):
            yield Label("trigger", *sheet.percent(point), "event")
    for group in scenario.get("groups", ()):
        # The summary keeps an entrance only in words: two opposite corners, and any storey.
        is_here = not view.name or group["area"].endswith(f' on "{view.name}"')
        if group["is_inflow"] and is_here:
            corners = re.findall(r"\((\S+), (\S+)\)", group["area"])[:2]
            middle = np.array(corners, float).mean(axis=0)
            yield Label("entrance", *sheet.percent(middle), "entrance")


def _legible(labels: list[Label], sheet: Sheet, widest: float) -> list[Label]:
    """A label that would cover an earlier one shrinks to its mark, or is left out."""
    labels = [
        label._replace(text=label.text[: _LONGEST_LABEL - 1] + "…")
        if len(label.text) > _LONGEST_LABEL
        else label
        for label in labels
    ]
    roomy = _apart(labels, widest, widest * sheet.height / sheet.width)
    narrow = min(_PHONE, widest)
    on_phone = _apart(roomy, narrow, narrow * sheet.height / sheet.width)
    shown = [label for label in labels if label in on_phone]
    for label in (label for label in labels if label not in on_phone):
        shown += [label._replace(style=f"{label.style} roomy")] * (label in roomy)
        style = label.style + " cramped" * (label in roomy)
        shown += [label._replace(text=label.mark, style=style)] * bool(label.mark)
    return shown


def _apart(labels: list[Label], width: float, height: float) -> list[Label]:
    kept, boxes = [], np.empty((0, 4))
    for label in labels:
        size = np.array([6.3 * len(label.text) + 6, 16])
        size = size[::-1] if label.style.endswith(("east", "west")) else size
        middle = np.array([label.left * width, label.top * height]) / 100
        if not (2 * np.abs(boxes[:, :2] - middle) < boxes[:, 2:] + size).all(axis=1).any():
            kept.append(label)
            boxes = np.vstack([boxes, [*middle, *size]])
    return kept
