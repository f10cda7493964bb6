import os
import sys
import zipfile
from importlib import metadata
from pathlib import Path

from benchmarks import step_cost
from tests.support import REPOSITORY, python


def test_the_wheel_holds_every_file_and_reads_its_own_example_from_another_folder(tmp_path):
    """`scripts/check-pip` goes on to a whole run of an installed copy."""
    built = python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=REPOSITORY)
    assert built.returncode == 0, built.stderr
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    script = """if True:
        import geometry.examples, solvers.evacuate
        assert "site" in geometry.example_path("room").parts
        geometry.examples.main([])
        assert geometry.read_scenario("examples/three-storeys.toml").scenario.people == 300
    """
    result = python("-c", script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": "site"})
    assert result.returncode == 0, result.stderr
    for package in ("geometry", "analysis", "agents", "solvers"):
        for path in (REPOSITORY / package).rglob("*.*"):
            assert (
                "__pycache__" in path.parts
                or (tmp_path / "site" / path.relative_to(REPOSITORY)).exists()
            )


def test_these_tests_run_on_the_official_dolfinx_and_pip_finds_no_fault():
    assert metadata.packages_distributions()["dolfinx"] == ["fenics-dolfinx"]
    assert list(Path(sys.prefix, "conda-meta").glob("fenics-dolfinx-*.json"))
    checked = python("-m", "pip", "check")
    assert checked.returncode == 0, checked.stdout


def test_without_a_home_to_write_in_the_cache_is_a_private_temporary_folder(tmp_path):
    script = "import geometry, os; print(os.environ['XDG_CACHE_HOME'], end='')"
    env = os.environ | {"HOME": "/dev/null", "XDG_CACHE_HOME": "", "TMPDIR": str(tmp_path)}
    first, second = (Path(python("-c", script, env=env).stdout) for _ in range(2))
    assert first == second and first.parent == tmp_path
    first.chmod(0o777)
    assert Path(python("-c", script, env=env).stdout) != first


def test_the_step_benchmark_runs():
    floor = step_cost.FullFloor(1.0)
    assert floor.nodes > 200
    assert min(floor.beside_ufl(rounds=2)) > 0
