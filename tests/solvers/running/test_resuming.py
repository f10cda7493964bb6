"""Runs that are cut short, in real processes, and then resumed."""

import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import pyvista

from analysis import open_run
from geometry import InputError, Scenario, read_plan, read_scenario
from solvers import run_evacuation
from tests.support import REPOSITORY, python

STORED = REPOSITORY / "tests/geometry/stored"


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """A scenario file with every feature but the trigger, which the continuum lacks."""
    folder = tmp_path_factory.mktemp("busy")
    shutil.copy(STORED / "version-1.geo", folder)
    text = (STORED / "version-1.toml").read_text().partition("[parameters]")[0]
    (folder / "busy.toml").write_text(text.replace("trigger = [1, 1]", ""))
    return folder / "busy.toml"


def evacuate(path, out, **changes):
    scenario, options = read_scenario(path)
    return run_evacuation(scenario, out=out, **options | changes)


def assert_same(run, whole, tolerance=0):
    assert run.frame_times == whole.frame_times
    assert run.egress.time.tolist() == whole.egress.time.tolist()
    pairs = [(run.egress.remaining, whole.egress.remaining), (run.probes, whole.probes)]
    pairs += [(run.measures[name], column) for name, column in whole.measures.items()]
    pairs += [(run.summary[key], whole.summary[key]) for key in ("peak_density", "t90_s")]
    if whole.has_people:
        pairs += [(run.trajectories.position, whole.trajectories.position)]
    for ours, expected in pairs:
        assert np.allclose(ours, expected, rtol=0, atol=tolerance)
    assert not (run.folder / "checkpoint").exists()


def assert_readable(folder):
    reader = pyvista.get_reader(folder / "fields.pvd")
    run = open_run(folder)
    assert (run.summary["outcome"], run.evacuation_time) == ("unfinished", None)
    assert run.egress.time[-1] >= reader.time_values[-1]
    for moment in reader.time_values:
        reader.set_active_time_value(moment)
        assert reader.read()[0]["density"].max() > 0


@pytest.mark.parametrize("model", ["continuum", "social-force", "grid"])
def test_a_run_goes_on_from_its_time_limit_to_the_very_same_end(busy, tmp_path, model):
    path = busy if model == "continuum" else STORED / "version-1.toml"
    whole = evacuate(path, tmp_path / "whole", model=model)
    assert evacuate(path, tmp_path / "cut", model=model, max_time=4.1).evacuation_time is None
    evacuate(path, tmp_path / "cut", model=model, max_time=8, resume=True)
    with pytest.raises(InputError, match=r"other settings: parameters .* was"):
        evacuate(path, tmp_path / "cut", model=model, parameters={"V0": 1}, resume=True)
    assert_same(evacuate(path, tmp_path / "cut", model=model, resume=True), whole)
    assert_same(evacuate(path, tmp_path / "cut", model=model, resume=True), whole)


@pytest.fixture(scope="module")
def long_run(busy):
    """Flags for a run that lasts long enough to be interrupted, and its uninterrupted result."""
    flags = ["--model", "continuum", "--mesh-size", "0.2", "--frame-interval", "1", "--no-pictures"]
    options = {"model": "continuum", "mesh_size": 0.2, "frame_interval": 1}
    whole = evacuate(busy, busy.parent / "whole", **options)
    return ["-m", "solvers.evacuate", str(busy), *flags, "--out", "run"], whole, options


def interrupted(arguments, folder, number, marker):
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (folder / "run" / marker).exists():
            time.sleep(0.005)
        process.send_signal(number)
        return process.stderr.read(), process.wait()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_loses_nothing(busy, long_run, tmp_path, number):
    arguments, whole, options = long_run
    often = ["--checkpoint-interval", "0.01"] * (number == signal.SIGKILL)
    errors, status = interrupted([*arguments, *often], tmp_path, number, "fields/frame-00006.vtu")
    assert status == (-9 if number == signal.SIGKILL else 1)
    assert "Traceback" not in errors
    assert ("--resume" in errors) == (number != signal.SIGKILL)
    assert (tmp_path / "run/checkpoint/latest.npz").exists()
    assert_readable(tmp_path / "run")
    if number == signal.SIGTERM:
        result = python(*arguments, "--resume", "--all-ranks", ranks=2, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        assert open_run(tmp_path / "run").summary["ranks"] == 2
        assert_same(open_run(tmp_path / "run"), whole, tolerance=1e-5)
    else:
        assert_same(evacuate(busy, tmp_path / "run", resume=True, **options), whole)


def test_a_full_disk_loses_nothing(busy, tmp_path):
    script = """if True:
        import resource, sys, solvers.evacuate
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))  # writes past this size fail
        sys.exit(solvers.evacuate.main([sys.argv[1], "--mesh-size", "0.5", "--out", "run"]))
    """
    options = {"mesh_size": 0.5, "model": "social-force"}
    whole = evacuate(busy, tmp_path / "whole", **options)
    result = python("-c", script, busy, cwd=tmp_path)
    assert result.returncode == 1
    assert "--resume" in result.stderr
    assert "Traceback" not in result.stderr
    assert_readable(tmp_path / "run")
    assert len(open_run(tmp_path / "run").trajectories.id) > 100
    assert_same(evacuate(busy, tmp_path / "run", resume=True, **options), whole)


def test_a_full_disk_on_two_ranks_says_how_to_go_on(tmp_path):
    script = """if True:
        import sys, solvers.evacuate, analysis.results.writer
        def fail(*_, **__):
            raise OSError(28, "No space left on device")
        analysis.results.writer.RunWriter.add_counts = fail
        sys.exit(solvers.evacuate.main([sys.argv[1], "--all-ranks", "--out", "run"]))
    """
    result = python("-c", script, REPOSITORY / "examples/classroom.geo", ranks=2, cwd=tmp_path)
    assert result.returncode
    assert "No space left" in result.stderr
    assert "--out run --resume" in result.stderr


def test_an_ensemble_keeps_the_runs_that_it_has_finished(busy, tmp_path):
    arguments = ["-m", "solvers.evacuate", str(busy), "--runs", "12", "--out", "run"]
    assert interrupted(arguments, tmp_path, signal.SIGINT, "checkpoint/seed-3.npz")[1] == 1
    kept = open_run(tmp_path / "run")
    assert kept.summary["outcome"] == "unfinished"
    whole = evacuate(busy, tmp_path / "whole", runs=12)
    resumed = evacuate(busy, tmp_path / "run", runs=12, resume=True)
    assert_same(resumed, whole)
    assert resumed.summary["ensemble"] == whole.summary["ensemble"]


def test_there_must_be_a_run_to_resume(busy, tmp_path):
    with pytest.raises(InputError, match="no run to resume"):
        evacuate(busy, tmp_path / "nothing", resume=True)


@pytest.mark.parametrize("model", ["continuum", "social-force", "grid"])
def test_a_stored_checkpoint_of_version_1_goes_on_to_the_end(tmp_path, model):
    shutil.copytree(REPOSITORY / "tests/solvers/stored/version-1", tmp_path, dirs_exist_ok=True)
    before = open_run(tmp_path / model).egress.remaining.tolist()
    scenario = Scenario(read_plan(tmp_path / "room.geo"), people=8)
    run = run_evacuation(scenario, model=model, out=tmp_path / model, resume=True)
    assert run.egress.remaining[: len(before)].tolist() == before
    assert run.evacuation_time == pytest.approx(8 / (1.3 * 0.7), abs=1.5)
    assert run.frame(0).fields["density"] @ run.frame(0).node_areas == pytest.approx(8)


@pytest.mark.parametrize("model", ["continuum", "social-force", "grid"])
def test_so_does_one_with_doors_a_spread_of_speeds_and_wide_bodies(tmp_path, model):
    stored = REPOSITORY / "tests/solvers/stored/version-1-furnished"
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    before = open_run(tmp_path / model)
    counted = {name: column.tolist() for name, column in before.measures.items()}
    run = evacuate(tmp_path / "rooms.toml", tmp_path / model, model=model, resume=True)
    assert {name: run.measures[name][:13].tolist() for name in counted} == counted
    assert run.summary["scenario"]["openings"] == before.summary["scenario"]["openings"]
    assert run.summary["outcome"] == "empty"
    assert run.summary["lines"]["middle"]["people"] == pytest.approx(16, abs=0.5)
    assert any("An earlier crowdfem began" in notice for notice in run.summary["notices"])


@pytest.mark.parametrize(("model", "seconds"), [("continuum", 7.815), ("social-force", 7.375)])
def test_one_under_lab_keeps_the_values_that_it_began_with(tmp_path, model, seconds):
    """The seconds are those of the whole run in that release."""
    shutil.copytree(REPOSITORY / "tests/solvers/stored/version-1-lab", tmp_path, dirs_exist_ok=True)
    before = open_run(tmp_path / model).summary["parameters"]
    scenario = Scenario(read_plan(tmp_path / "room.geo"), people=12)
    options = {"model": model, "preset": "lab", "out": tmp_path / model, "resume": True}
    with pytest.raises(InputError, match="free_speed was"):
        run_evacuation(scenario, parameters={"V0": 1}, **options)
    run = run_evacuation(scenario, **options)
    assert before.items() <= run.summary["parameters"].items()
    assert not run.summary["parameters"].get("resists_pushing")
    assert run.evacuation_time == pytest.approx(seconds, rel=0.04)


def test_a_folder_takes_one_run_at_a_time_and_is_free_after_a_kill(busy, tmp_path):
    whole = evacuate(busy, tmp_path / "whole")
    evacuate(busy, tmp_path / "run", max_time=4)
    script = """if True:
        import pathlib, sys, time, analysis.results.folder as folder
        with folder.held(pathlib.Path(sys.argv[1])):
            print(flush=True), time.sleep(300)
    """
    with subprocess.Popen(
        [sys.executable, "-c", script, tmp_path / "run"], stdout=subprocess.PIPE
    ) as other:
        try:
            other.stdout.readline()
            for options in ({"resume": True}, {"overwrite": True}):
                with pytest.raises(InputError, match="in use"):
                    evacuate(busy, tmp_path / "run", **options)
        finally:
            other.kill()

    def intrude(_):
        with pytest.raises(InputError, match="in use"):
            evacuate(busy, tmp_path / "new", overwrite=True)

    evacuate(busy, tmp_path / "new", callbacks=[intrude], max_time=1)
    assert_same(evacuate(busy, tmp_path / "run", resume=True), whole)
