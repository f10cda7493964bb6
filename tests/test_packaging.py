import os
import re
import tomllib
import zipfile

import yaml

from benchmarks import step_cost
from tests.support import REPOSITORY, python, summary_in


def test_the_wheel_runs_its_own_example_from_another_folder(tmp_path):
    built = python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=REPOSITORY)
    assert built.returncode == 0, built.stderr
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    script = """if True:
        import sys, geometry.examples, solvers.evacuate
        assert "site" in geometry.example_path("room").parts
        geometry.examples.main([])
        import solvers.continuum.model
        flags = ["--model", "grid", "--people", "5", "--out", "run"]  # the quickest to compile
        sys.exit(solvers.evacuate.main(["examples/classroom.geo", *flags]))
    """
    result = python("-c", script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": "site"})
    assert result.returncode == 0, result.stderr
    assert summary_in(tmp_path / "run")["outcome"] == "empty"
    assert (tmp_path / "run/report.html").exists()


def test_the_conda_environment_has_every_dependency():
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((REPOSITORY / "environment.yml").read_text())["dependencies"]
    conda_names = {
        "dolfinx-solver-real": "fenics-dolfinx",
        "gmsh": "python-gmsh",
        "lazy-loader": "lazy_loader",
    }
    wanted = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    offered = {re.match(r"[\w-]+", line)[0] for line in conda}
    assert {conda_names.get(name, name) for name in wanted} <= offered


def test_the_step_benchmark_runs():
    floor = step_cost.FullFloor(1.0)
    assert floor.nodes > 200
    assert min(floor.beside_ufl(rounds=2)) > 0
