"""Installs packages from conda-forge where there is no conda: create-environment.py PREFIX SPEC…"""

import asyncio
import sys
import tempfile
from pathlib import Path

import rattler


async def create(prefix: Path, specs: list[str]) -> None:
    """Solve for this machine, and keep no download."""
    with tempfile.TemporaryDirectory(dir=prefix.parent / ".tools") as cache:
        records = await rattler.solve(
            ["conda-forge"],
            [rattler.MatchSpec(spec, strict=False) for spec in specs],  # as conda reads them
            gateway=rattler.Gateway(cache_dir=Path(cache, "index")),
            virtual_packages=rattler.VirtualPackage.detect(),
        )
        await rattler.install(records, prefix, cache_dir=Path(cache), show_progress=False)


if __name__ == "__main__":
    asyncio.run(create(Path(sys.argv[1]), sys.argv[2:]))
