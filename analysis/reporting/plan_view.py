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
from geometry.shapes.operations import polygons
from geometry.support.wording import place
from geometry.views.marks import outward_normal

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


def plan_view(run: Run, sheet: Sheet) -> dict[str, Any]:
    """What the templates need to draw the plan under or over anything else."""
    plan = run.plan
    exits = [
        Label(exit.name, *sheet.percent(exit.centre), f"exit {_side(*outward_normal(exit))}")
        for exit in plan.exits
    ]
    centres, marks = {door.name: door.centre for door in inner_doors(run)}, door_marks(run)
    doors = [
        Label(name, *sheet.percent(centres[name]), "door", mark) for name, mark in marks.items()
    ]
    widest = min(_DESKTOP, _TALLEST * sheet.width / sheet.height)
    start, start_key = _start(run, sheet)
    cut = hand.cut if (hand := run.result.hand_calculation) else []
    x0, y0, x1, y1 = plan.floor.bounds
    return {
        "sheet": sheet,
        "widest": round(widest),
        "floor": sheet.lines(shapely.get_rings(polygons(plan.floor))),
        "exits": sheet.lines(exit.line for exit in plan.exits),
        "doors": sheet.lines(door.line for door in inner_doors(run)),
        "cut": sheet.lines(shapely.LineString(piece.line) for piece in cut),
        "marks": marks,
        "exit_labels": _legible(exits, sheet, widest),
        "all_labels": _legible([*exits, *_events(run, sheet), *doors], sheet, widest),
        "start": start,
        "start_key": start_key,
        "corners": (place(x0, y0), place(x1, y1)),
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


def _start(run: Run, sheet: Sheet) -> tuple[list[Layer], list[tuple[str, str]]]:
    """Who is on the floor at the start, and the key to the colours."""
    if not run.has_people:
        frame, colour = run.frame(0), "#c3dbf0"
        density = frame.fields["density"]
        layers = sheet.bands(frame, density, [max(0.1 * density.max(), 1e-6)], [colour])
        return layers, [(colour, "where people start")] * bool(layers)
    people, groups = run.people(0), run.summary.get("scenario", {}).get("groups")
    layers, key = [], []
    for group in np.unique(people.group).tolist():
        colour, is_in = _GROUP_COLOURS[group % len(_GROUP_COLOURS)], people.group == group
        layers += sheet.dots(people.position[is_in], people.radius[is_in], colour)
        key.append((colour, f"{groups[group]['name'] if groups else 'people'} at the start"))
    return layers, key


def _events(run: Run, sheet: Sheet) -> Iterable[Label]:
    scenario = run.summary.get("scenario", {})
    if scenario.get("trigger"):
        yield Label("trigger", *sheet.percent(scenario["trigger"]), "event")
    for group in scenario.get("groups", ()):
        # The summary keeps an entrance only in words, which give two opposite corners.
        if group["is_inflow"] and (corners := re.findall(r"\((\S+), (\S+)\)", group["area"])):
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
