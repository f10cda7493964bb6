"""List and draw what was understood of a plan or a building, before any crowd is put in it."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import geometry
from geometry.support.command import Parser, add_plan_flags, plan_options, require_new_file
from geometry.support.errors import InputError

if TYPE_CHECKING:
    from geometry.readers.drawings.tracing import Tracing

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = Parser("geometry.check", __doc__)
    add_plan_flags(parser)
    parser.add_argument(
        "--out", "-o", type=Path, metavar="FILE", help="the picture (default: PLAN-check.png, here)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")
    return parser.run(_check, arguments)


def _check(flags: argparse.Namespace) -> None:
    import shapely

    from geometry.meshing.mesh import graded_mesh
    from geometry.meshing.mesh_size import choose_mesh_sizes
    from geometry.readers import trace_plan
    from geometry.readers.drawings.tracing import Tracing

    picture = flags.out or Path(f"{flags.plan.stem}-check.png")
    if picture.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{picture} should end in .png, .svg or .pdf.")
    # The default name is this command's own, and checking again is meant to renew it.
    require_new_file(picture, overwrite=flags.overwrite or flags.out is None)
    options, tracing = plan_options(flags), Tracing()
    try:
        if flags.plan.suffix.lower() == ".toml":
            scenario = geometry.read_scenario(flags.plan, **options).scenario
            plan, start = scenario.plan, shapely.union_all([p.area for p in scenario.sources])
        else:
            close = options.pop("close", ())
            plan, tracing = trace_plan(flags.plan, **options)
            plan = plan.closing(*close) if close else plan
            start = plan.start_area
        mesh = graded_mesh(plan, choose_mesh_sizes(plan, flags.mesh_size, may_grade=True))
    except InputError as error:
        _draw_what_was_read(_tracing_of(error) or tracing, flags.plan, picture)
        raise
    routes = geometry.find_routes(plan, mesh)

    from geometry.shapes.operations import whereabouts
    from geometry.views.description import describe_plan
    from geometry.views.sketch import draw_plan

    print(describe_plan(plan, mesh, routes, start))
    for number, line in tracing.openings.items():
        if not any(exit.line.dwithin(line.centroid, 0.1) for exit in plan.exits):
            print(f"Opening      --exit={number}: {line.length:.2f} m wide at {whereabouts(line)}")
    shows_layers = tracing.layers and (
        tracing.openings or flags.plan.suffix.lower() not in (".geo", ".msh")
    )
    figure = draw_plan(plan, mesh, routes, start, tracing if shows_layers else None)
    figure.savefig(picture, dpi=130, bbox_inches="tight")
    print(f"Picture      {picture}")


def _tracing_of(error: BaseException | None) -> "Tracing | None":
    """A scenario file wraps the error of its plan in others."""
    while error is not None and not hasattr(error, "tracing"):
        error = error.__context__
    return getattr(error, "tracing", None)


def _draw_what_was_read(tracing: "Tracing", file: Path, picture: Path) -> None:
    if tracing.layers or tracing.floor is not None:
        from matplotlib.figure import Figure

        from geometry.views.layer_sketch import draw_layers

        figure = Figure(figsize=(12, 8), layout="constrained")
        draw_layers(figure, tracing, f"{file.name}, as far as it was read")
        figure.savefig(picture, dpi=130, bbox_inches="tight")
        print(f"Picture      {picture} shows what was read.")


if __name__ == "__main__":
    sys.exit(main())
