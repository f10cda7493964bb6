"""What the page shows of a run. Pictures are those of the report, on its sheets."""

from typing import Any

from analysis import Run
from analysis.reporting.danger_maps import DENSITY_COLOURS, DENSITY_LIMITS, colour_key
from analysis.reporting.playback import playback
from analysis.reporting.sheet import Sheet, sheets_of
from geometry.shapes.operations import polygons, rings


def answer_of(run: Run) -> dict[str, Any]:
    """The numbers, and for each storey the map of the highest density."""
    result, hand = run.result, run.result.hand_calculation
    assert hand is not None
    # A continuum counts as empty with half a person left, which would make the sum look short.
    to_whole = (
        result.people / result.evacuated if run.evacuation_time and not result.casualties else 1
    )
    return {
        "time": result.evacuation_time,
        "outcome": result.outcome,
        "people": result.people,
        "remaining": result.remaining,
        "peak_density": result.peak_density.value,
        "exits": [
            {"name": name, "width": exit.width, "people": exit.people * to_whole}
            for name, exit in result.exits.items()
        ],
        "hand": hand.model_dump(),
        "warnings": result.warnings,
        "notices": [notice for notice in result.notices if notice not in result.warnings],
        "key": colour_key(DENSITY_LIMITS, DENSITY_COLOURS),
        "sheets": [_sheet(run, sheet) for sheet in sheets_of(run.plan)],
    }


def film_of(run: Run) -> dict[str, Any]:
    """The frames of the playback."""
    return playback(run, sheets_of(run.plan))._asdict()


def _sheet(run: Run, sheet: Sheet) -> dict[str, Any]:
    last, view = run.frame(run.frame_times[-1]), sheet.view
    bands = sheet.bands(last, last.fields["peak_density"], DENSITY_LIMITS, DENSITY_COLOURS)
    return {
        "storey": view.name,
        "corner": sheet.corner.tolist(),
        "per_metre": sheet.per_metre,
        "size": [sheet.width, sheet.height],
        "floor": sheet.lines(ring for part in polygons(view.floor) for ring in rings(part)),
        "stairs": sheet.lines(
            ring for _, area in view.stairs for part in polygons(area) for ring in rings(part)
        ),
        "steps": sheet.lines(view.steps.geoms),
        "peak": [{"path": band.path, "colour": band.colour} for band in bands],
    }
