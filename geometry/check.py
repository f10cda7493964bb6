"""List and draw what was understood of a plan or a building, before any crowd is put in it."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import geometry
from geometry.support.command import Parser, add_plan_flags, plan_options, require_new_file
from geometry.support.errors import InputError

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

    from geometry.scenario.plan_tables import open_plan

    if flags.plan.suffix.lower() == ".toml":
        scenario = geometry.read_scenario(flags.plan, **plan_options(flags)).scenario
        plan, start = scenario.plan, shapely.union_all([p.area for p in scenario.sources])
    else:
        plan = open_plan(flags.plan, **plan_options(flags))
        start = plan.start_area
    picture = flags.out or Path(f"{flags.plan.stem}-check.png")
    if picture.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{picture} should end in .png, .svg or .pdf.")
    # The default name is this command's own, and checking again is meant to renew it.
    require_new_file(picture, overwrite=flags.overwrite or flags.out is None)
    mesh = geometry.mesh_plan(plan, size=flags.mesh_size)
    routes = geometry.find_routes(plan, mesh)

    from geometry.views.description import describe_plan
    from geometry.views.sketch import draw_plan

    print(describe_plan(plan, mesh, routes, start))
    draw_plan(plan, mesh, routes, start).savefig(picture, dpi=130, bbox_inches="tight")
    print(f"Picture      {picture}")


if __name__ == "__main__":
    sys.exit(main())
