"""Parallel cases, and the papers' studies at their quick size."""

import ast
import json
from importlib import import_module

import pytest

import agents
import analysis
import geometry
import solvers
from solvers.parallel.ranks import alone
from tests.support import REPOSITORY, python, summary_in

STUDIES = sorted(path.stem for path in (REPOSITORY / "examples/papers").glob("[a-z]*.py"))

CASES = """if True:
    import os, pathlib, time, solvers
    def work(case):
        time.sleep(0.3)
        pathlib.Path(f"tried-{case}").touch()
        return os.getpid(), 12 // case
    workers, results = zip(*solvers.run_cases(work, range(1, 13)))
    try:
        solvers.run_cases(work, [0, 20, 21])
    except Exception:
        print([len(set(workers)), *results[:4]])
"""


@pytest.mark.parametrize("ranks", [None, 2])
def test_cases_run_in_parallel_and_one_that_fails_stops_no_other(tmp_path, ranks):
    result = python("-c", CASES, ranks=ranks, cwd=tmp_path)
    assert result.stdout.count("[2, 12, 6, 4, 3]") == (ranks or 1), result.stderr
    assert (tmp_path / "tried-21").exists()


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_uses_only_the_public_api(name):
    public = {
        package.__name__: package.__all__ for package in (agents, analysis, geometry, solvers)
    }
    for node in ast.walk(ast.parse((REPOSITORY / f"examples/papers/{name}.py").read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] in public:
            assert {alias.name for alias in node.names} <= set(public[node.module])
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in public:
            assert node.attr in public[node.value.id]


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("fast_tracks", {"The crowd crystallises": True, "The outflow is steady": True}),
        ("crowd_disasters", {"The slowest crowd gets out least": True}),
        ("faster_is_slower", {"Injuries set in, at the programmed limit": True}),
        ("stress", {"One threshold can stop a cascade": True}),
        ("continuum", {"People are pushed back (panic)": False}),
    ],
)
def test_a_quick_study_reaches_the_clear_verdicts_of_the_full_one(
    tmp_path, monkeypatch, name, verdicts
):
    monkeypatch.setattr("examples.papers.faster_is_slower.PUBLISHED", {4.9: 188})
    monkeypatch.setattr("examples.papers.fast_tracks.SWEEPS", {"noise": (1, 10, 100)})
    flags = ["--runs", "2" if name == "stress" else "1", "--out", str(tmp_path)]
    if name == "crowd_disasters":
        result = python(REPOSITORY / f"examples/papers/{name}.py", *flags, ranks=2)
        assert result.returncode == 0, result.stderr
    else:
        with alone():  # starting workers would take as long as the study
            assert getattr(import_module(f"examples.papers.{name}"), name).main(flags) == 0
    found = {claim["claim"]: claim["holds"] for claim in summary_in(tmp_path)["claims"]}
    assert verdicts.items() <= found.items()
    assert list(tmp_path.glob("*.png"))


def test_a_study_refuses_bad_input_before_it_starts(tmp_path, capsys):
    study = import_module("examples.papers.fast_tracks").fast_tracks
    assert study.main(["--runs", "0", "--out", str(tmp_path / "new")]) == 2
    (tmp_path / "summary.json").write_text(json.dumps("kept"))
    assert study.main(["--out", str(tmp_path)]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["summary.json"]
