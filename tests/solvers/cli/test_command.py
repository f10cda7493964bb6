"""The command, in real processes and under a real mpirun."""

import os
import subprocess
import sys

import pytest

from analysis import open_run
from geometry import Room
from solvers.evacuate import main
from tests.support import STUDIO, STUDIO_WITH_EXIT, python, summary_in

EVACUATE = ("-m", "solvers.evacuate")


@pytest.fixture
def studio(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "studio.geo").write_text(STUDIO_WITH_EXIT)
    return "studio.geo"


def test_the_headline_command_uses_the_ranks_that_pay_and_says_so(studio, tmp_path):
    result = python(*EVACUATE, studio, ranks=8)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("All 40 people are out") == 1
    assert "Using 1 of 8 ranks" in result.stdout
    assert "1 person/m² is assumed" in result.stdout
    assert "100% out" in result.stderr
    (folder,) = (tmp_path / "runs").iterdir()
    assert summary_in(folder)["ranks"] == 1
    assert {"report.html", "animation.gif", "fields.pvd"} < {path.name for path in folder.iterdir()}


def test_the_answer_is_printed_before_the_pictures_are_drawn(studio, tmp_path):
    command = [sys.executable, *EVACUATE, studio, "--people", "3", "--quiet", "--out", "run"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline().startswith("All 3 people are out")
        assert not (tmp_path / "run/animation.gif").exists()
        process.terminate()


@pytest.mark.parametrize(
    ("counts", "flags"),
    [
        ((2, 3), ()),
        ((8,), ("--max-time", "3")),
        ((2,), ("--set", "viscosity=20", "--set", "wall=no-slip", "--max-time", "1")),
    ],
)
def test_any_number_of_ranks_gives_the_same_run(tmp_path, counts, flags):
    room = Room(6, 4).with_exit("east", at=2, width=2).with_exit("north", at=5, width=0.8)
    room.with_block(3, 0, 3.2, 1.4).with_block(3, 2.6, 3.2, 4).write(tmp_path / "plan.geo")
    flags += ("--people", "8", "--mesh-size", "0.4", "--probe=2.5,2", "--no-pictures")

    def run(ranks):
        out = tmp_path / str(ranks)
        result = python(
            *EVACUATE, "plan.geo", *flags, "--all-ranks", "--out", out, ranks=ranks, cwd=tmp_path
        )
        assert result.returncode == (3 if "--max-time" in flags else 0), result.stderr
        return open_run(out)

    serial = run(1)
    for ranks in counts:
        parallel = run(ranks)
        assert parallel.summary["ranks"] == ranks
        assert parallel.egress.remaining == pytest.approx(serial.egress.remaining, rel=1e-6)
        assert parallel.probes == pytest.approx(serial.probes, abs=1e-5)
        for name, field in serial.frame(3).fields.items():
            assert parallel.frame(3).fields[name] == pytest.approx(field, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (None, [], "no file"),
        (STUDIO, [], "no exit"),
        ("Point(1) = {0, 0 0};", [], "syntax error"),
        (STUDIO_WITH_EXIT, ["--people", "500"], "at most 216 people"),
        (STUDIO_WITH_EXIT, ["--set", "gamma=-1"], "friction"),
        (STUDIO_WITH_EXIT, ["--people", "many"], "--people"),
    ],
)
def test_bad_input_under_mpi_gives_one_message_and_status_2(tmp_path, text, flags, message):
    if text:
        (tmp_path / "plan.geo").write_text(text)
    result = python(*EVACUATE, "plan.geo", *flags, ranks=3, cwd=tmp_path)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert message in line
    assert not (tmp_path / "runs").exists()


def test_the_time_limit_gives_status_3_and_a_second_run_keeps_the_first(studio, tmp_path, capsys):
    flags = [studio, "--max-time", "2.1", "--out", "run", "--no-pictures", "--quiet"]
    assert main(flags) == 3
    assert "remain at the time limit" in capsys.readouterr().out
    first = summary_in(tmp_path / "run")
    assert (first["evacuation_time_s"], first["simulated_time_s"]) == (None, 2.1)
    assert main([*flags, "--people", "5"]) == 2
    assert summary_in(tmp_path / "run") == first
    assert main([*flags, "--people", "5", "--overwrite"]) == 3
    assert summary_in(tmp_path / "run")["people"] == 5


def test_a_script_under_mpi_gets_the_run_on_every_rank_and_can_then_import_pedpy(tmp_path):
    script = """if True:
        import geometry, solvers
        plan = geometry.Room(4, 3).with_exit("east", at=1, width=1).plan()
        for everyone in (False, True):
            run = solvers.run_evacuation(geometry.Scenario(plan, people=3), all_ranks=everyone)
        import pedpy
        print(f"{run.summary['ranks']} ranks,", end="")
    """
    result = python("-c", script, ranks=2, cwd=tmp_path)
    assert result.stdout == "2 ranks," * 2, result.stderr


@pytest.mark.parametrize(
    "flags", [["--people", "500"], ["--set", "gamma=-1"], ["--mesh-size", "50"]]
)
def test_bad_input_is_refused_before_the_solver_loads(studio, flags):
    result = python(*EVACUATE, studio, *flags, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 2
    assert not [name for name in ("numba", "dolfinx", "matplotlib") if name in result.stderr]


def test_a_run_with_a_full_cache_does_not_say_that_it_compiles(studio):
    """`scripts/check-pip` has an empty one."""
    command = *EVACUATE, studio, "--people", "3", "--no-pictures"
    python(*command)
    assert "Compiling" not in python(*command).stderr


def test_help_loads_nothing_heavy():
    result = python(*EVACUATE, "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert "--people" in result.stdout
    assert "mpi4py" in result.stderr
    assert not [name for name in ("numpy", "dolfinx", "gmsh") if name in result.stderr]
