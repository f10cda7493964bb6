"""The manual's examples work as they stand, and what it names exists.

Each page's blocks run from top to bottom, in a folder that holds only the examples. Commands run in
this process. Those in `ONLY_PARSED` and `ONLY_SHELL_SYNTAX` do not run.
"""

import argparse
import re
import runpy
import shlex
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest

from geometry import read_scenario
from geometry.support.bundled import copy_examples
from solvers import run_evacuation
from solvers.models.registry import MODELS
from solvers.parallel.ranks import alone
from tests.support import REPOSITORY, python, summary_in

ONLY_PARSED = (
    # These need a run or a drawing of the reader's own.
    "python -m analysis.report first",
    "python -m geometry.check building.ifc",
    "python -m geometry.check level-2.dxf",
    "python -m solvers.evacuate building.ifc",
    # This serves until it is stopped.
    "python -m solvers.edit",
    # These take too long.
    "mpirun -n 8 python -m solvers.evacuate examples/hall.geo --mesh-size 0.1",
    "mpirun -n 8 python examples/papers/fast_tracks.py --full",
    "python -m benchmarks",
    "python -m solvers.capacity examples/room.geo",
    "python -m solvers.compare examples/hall.geo",
    "python -m solvers.compare examples/room.geo",
    "python -m solvers.evacuate examples/room.geo --preset lab --mesh-size 0.125",
    "python -m solvers.evacuate thin-wall.geo",
    "python -m solvers.optimize examples/room.geo",
    "python -m solvers.oscillate examples/plaza.geo",
    "python -m solvers.widths examples/room.geo",
    "python examples/papers/fast_tracks.py",
    # These start ranks of their own, as the tests of MPI do.
    "mpirun -n 8 evacuate examples/room.geo",
    "mpirun -n 8 python -m solvers.evacuate examples/three-storeys.toml",
    "mpirun -n 8 python -m solvers.evacuate room.geo",
)
"""The starts of commands whose flags go through their own parser, and no further."""

ONLY_SHELL_SYNTAX = ("conda ", "docker ", "pip install ", "scripts/", "source .venv/bin/activate")
"""The starts of commands that install things. The shell parses them."""

PACKAGES = ("geometry", "analysis", "agents", "solvers")
DOCS = REPOSITORY / "docs"
PAGES = [REPOSITORY / "README.md", *sorted(DOCS.rglob("*.md"))]
TUTORIAL = DOCS / "tutorial.md"
FENCE = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    file: str
    code: str

    @property
    def commands(self):
        lines = self.code.replace("\\\n", " ").splitlines() if self.language == "sh" else []
        return [" ".join(line.split()) for line in lines]


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    """All but the formulas, and the demos, which have tests of their own."""
    blocks = [Block(*found) for found in FENCE.findall(text_of(page))]
    return [x for x in blocks if x.language != "text" and not x.code.startswith("--8<--")]


def name_of(page):
    return page.relative_to(REPOSITORY).as_posix()


COMMANDS = [line for page in PAGES for block in blocks_of(page) for line in block.commands]


@pytest.fixture(autouse=True)
def in_this_process(tmp_path, monkeypatch):
    """Starting workers would take longer than these examples."""
    monkeypatch.chdir(tmp_path)
    with alone():
        yield


def start(command):
    """Run a Python command as `__main__`, and return its exit status."""
    command = re.sub(r"^mpirun -n \d+ ", "", command)
    command = re.sub(r"^evacuate ", "python -m solvers.evacuate ", command)
    program, *words = shlex.split(command, comments=True)
    assert program == "python", f"List this among the commands that do not run: {command}"
    if words[0] == "-m":
        spec = find_spec(words[1])
        if spec.submodule_search_locations:
            spec = find_spec(f"{words[1]}.__main__")
        script, arguments = spec.origin, words[2:]
    else:
        script, arguments = str(REPOSITORY / words[0]), words[1:]
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(sys, "argv", [script, *arguments])
        runpy.run_path(script, run_name="__main__")
    return ended.value.code


def follow(page):
    """Do what a reader would. A command that should not end with 0 says so in a comment."""
    names = {}
    for block in blocks_of(page):
        assert block.language in ("sh", "python", "toml")
        if block.language == "python":
            exec(compile(block.code, name_of(page), "exec"), names)
        elif block.language == "toml":
            Path(block.file).write_text(block.code, encoding="utf-8")
            if f"solvers.evacuate {block.file}" not in text_of(page):  # or else the page runs it
                scenario, options = read_scenario(block.file)
                assert run_evacuation(scenario, **options).summary["outcome"] == "empty"
        for command in block.commands:
            if not command.startswith(ONLY_PARSED + ONLY_SHELL_SYNTAX):
                status = re.search(r"# status (\d)$", command)
                assert start(command) == (int(status[1]) if status else 0), command


@pytest.mark.parametrize("page", [p for p in PAGES if blocks_of(p) and p != TUTORIAL], ids=name_of)
def test_the_examples_of_a_page_run(page, tmp_path):
    copy_examples(tmp_path / "examples")
    follow(page)


def test_the_tutorial_leads_to_a_better_classroom(tmp_path, capsys):
    follow(TUTORIAL)
    assert (tmp_path / "classroom-check.png").exists()
    assert (tmp_path / "first/report.html").exists()
    ranking = summary_in(tmp_path / "compared")["ranking"]
    assert ranking == ["sized.geo", "best.geo", "classroom.geo"]
    assert capsys.readouterr().out.endswith("['wider', 'moved', 'now']\n")


@pytest.mark.parametrize("beginning", ONLY_PARSED)
def test_a_command_that_does_not_run_has_valid_flags(beginning, monkeypatch):
    class Parsed(BaseException):
        pass

    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(*arguments):
        parse(*arguments)
        raise Parsed

    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
    commands = [command for command in COMMANDS if command.startswith(beginning)]
    assert commands, "No page has this command any more."
    for command in commands:
        with pytest.raises(Parsed):
            start(command)


@pytest.mark.parametrize("beginning", ONLY_SHELL_SYNTAX)
def test_a_command_that_installs_is_valid_shell(beginning):
    script = "\n".join(command for command in COMMANDS if command.startswith(beginning))
    assert script, "No page has this command any more."
    assert subprocess.run(["bash", "-n"], input=script, text=True).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_files_and_modules_that_a_page_names_exist(page):
    text, folders = text_of(page), (*PACKAGES, "benchmarks", "docker", "docs", "examples", "tests")
    paths = re.findall(rf"(?<![\w/.])(?:{'|'.join(folders)}|scripts|\.ci)/[\w./-]*", text)
    missing = [path for path in paths if not (REPOSITORY / path.rstrip(".")).exists()]
    sources = [file for folder in folders for file in (REPOSITORY / folder).rglob("*.py")]
    for ending in re.findall(r"`([\w/]+\.py)`", text):
        missing += [] if any(file.match(ending) for file in sources) else [ending]
    missing += [name for name in re.findall(r"python -m ([\w.]+)", text) if not find_spec(name)]
    assert missing == []


def test_the_links_of_the_readme_lead_to_pages_and_headings():
    """The build of the site checks those of the other pages."""
    links = re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text_of(REPOSITORY / "README.md"))
    assert links
    for path, anchor in links:
        assert (REPOSITORY / path).is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(REPOSITORY / path), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_site_builds_with_every_public_name_and_needs_no_network(tmp_path):
    built = python("-m", "mkdocs", "build", "--site-dir", tmp_path, cwd=REPOSITORY)
    assert built.returncode == 0, built.stderr
    for package in PACKAGES:
        page = text_of(tmp_path / f"reference/api/{package}.html")
        listed = set(re.findall(rf'<h2 id="{package}\.(\w+)"', page))
        assert listed == set(import_module(package).__all__)
    remote = re.compile(r'<(?:script|link|img)[^>]* (?:src|href)="(?:https?:)?//')
    assert [page.name for page in tmp_path.rglob("*.html") if remote.search(text_of(page))] == []


@pytest.mark.parametrize("model", MODELS)
def test_every_parameter_is_in_the_reference(model):
    listed = re.findall(r"^\| `(\w+)`", text_of(DOCS / "reference/parameters.md"), re.MULTILINE)
    assert set(MODELS[model].parameters("design", {}).model_dump()) <= set(listed)


def test_every_dependency_has_its_licence_listed():
    project = tomllib.loads(text_of(REPOSITORY / "pyproject.toml"))["project"]
    listed = re.findall(r"^\| `([\w-]+)`", text_of(DOCS / "reference/licences.md"), re.MULTILINE)
    assert {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]} <= set(listed)
