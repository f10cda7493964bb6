"""The report: its measures against theory, and the page in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

from analysis import Run, open_run, report, write_report
from analysis.measures import danger
from analysis.measures.crowd_fields import FieldMaker
from analysis.reporting import page, playback, writing
from analysis.reporting.sheet import sheets_of
from analysis.results import findings
from analysis.results.folder import MAPS
from analysis.results.frame import Frame
from analysis.results.people import People
from geometry import Door, Room, Scenario
from geometry.building.plan import Exit, FloorPlan
from geometry.meshing.mesh import mesh_plan
from geometry.scenario.parts import Group, Inflow
from solvers import run_evacuation
from tests.buildings import crowded, tower
from tests.support import REPOSITORY

HOSTILE = "</script></svg><img src=x onerror=top.hacked=1>'\"" + "W" * 60
EAST, NORTH = 500_000, 5_400_000

# Goes first in a report, to note every error and every request for anything outside the file.
WATCH = """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:;
style-src 'unsafe-inline'; script-src 'unsafe-inline'"><script>faults = [];
addEventListener("error", (event) => faults.push(event.message || "a broken picture"), true);
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));</script>"""

DRIVE = """<pre id="found"></pre><script>
async function use(frame) {
  const inner = frame.contentWindow, page = inner.document, get = (id) => page.getElementById(id);
  const crowds = [...page.querySelectorAll(".crowd")];
  const look = () => [crowds.map((crowd) => crowd.innerHTML).join(""), get("clock").textContent];
  const slide = (index) => {
    get("slider").value = index;
    get("slider").dispatchEvent(new Event("input"));
    return look();
  };
  const still = look(), last = slide(get("slider").max), first = slide(0);
  get("play").click();
  await new Promise((done) => setTimeout(done, 500));
  const played = look(), shown = {};
  for (const button of page.querySelectorAll("#storeys button")) {
    button.click();
    const drawn = [...page.querySelectorAll("[data-storey]")].filter((each) => each.offsetHeight);
    shown[button.value] = [...new Set(drawn.map((each) => each.dataset.storey))].sort();
  }
  return {
    still, first, last, played, shown, faults: inner.faults, hacked: "hacked" in window,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    scripts: page.scripts.length, text: page.body.innerText,
  };
}
onload = async () => found.textContent = JSON.stringify(
  await Promise.all([...document.querySelectorAll("iframe")].map(use)));
</script>"""


@pytest.fixture(scope="module")
def awkward_run(tmp_path_factory):
    """An ensemble that does not empty, in map coordinates, with an inflow and a trigger."""
    exit = Exit(HOSTILE, shapely.LineString([(EAST + 6, NORTH + 1), (EAST + 6, NORTH + 2)]))
    plan = FloorPlan(floor=shapely.box(EAST, NORTH, EAST + 6, NORTH + 4), exits=(exit,))
    scenario = Scenario(
        replace(plan, name=HOSTILE),
        groups=[Group(name=HOSTILE, people=30)],
        inflows=[Inflow(entrance=(EAST, NORTH + 1, EAST, NORTH + 3), rate=1, people=5)],
        trigger=(EAST + 3, NORTH + 2),
    )
    out = tmp_path_factory.mktemp("awkward")
    return run_evacuation(scenario, model="grid", runs=2, max_time=6, out=out)


@pytest.fixture(scope="module")
def seen(finished_run, awkward_run, tmp_path_factory):
    """What Chromium finds in each report at the width of a phone. It starts only once."""
    stored = REPOSITORY / "tests/analysis/stored"
    runs = {"continuum": finished_run, "awkward": awkward_run}
    out = tmp_path_factory.mktemp("building")
    runs["building"] = run_evacuation(crowded(tower(), 10), model="grid", out=out)
    runs |= {name: open_run(stored / name) for name in ("version-1", "version-1-agents")}
    pages = [page.report_page(run).replace("<head>", "<head>" + WATCH) for run in runs.values()]
    frames = "".join(f'<iframe width=340 srcdoc="{html.escape(text)}"></iframe>' for text in pages)
    path = tmp_path_factory.mktemp("browser") / "all.html"
    path.write_text(f"<!doctype html><meta charset=utf-8>{frames}{DRIVE}", encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking"]
    flags += [f"--user-data-dir={path.parent}/profile", "--virtual-time-budget=5000", "--dump-dom"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)  # it does not start as root without
    browser = next(filter(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    dom = subprocess.run(
        [browser, *flags, path.as_uri()], capture_output=True, check=True, timeout=300
    ).stdout.decode()
    found = re.search(r'<pre id="found">(.*?)</pre>', dom, re.DOTALL)[1]
    return dict(zip(runs, json.loads(html.unescape(found)), strict=True))


def test_the_selector_shows_one_storey_or_all(seen):
    assert seen["building"]["shown"] == {"all": ["0", "1", "2"], "0": ["0"], "1": ["1"], "2": ["2"]}


@pytest.mark.parametrize(
    "name", ["continuum", "awkward", "building", "version-1", "version-1-agents"]
)
def test_the_page_plays_offline_on_a_phone(seen, name):
    found = seen[name]
    assert found["faults"] == []
    assert found["overflow"] == 0
    assert found["first"][1].startswith("0.0 s")
    for part in (0, 1):  # the picture and the clock
        assert found["last"][part] != found["first"][part] != found["played"][part]
    assert "not a certified tool" in found["text"]
    assert not re.search(r"\b(nan|inf|None)\b", found["text"])


def test_names_stay_text(seen):
    assert HOSTILE in seen["awkward"]["text"]
    assert "<script>$x^$|Süd</script>" in seen["continuum"]["text"]
    assert {(found["hacked"], found["scripts"]) for found in seen.values()} == {(False, 3)}


def test_the_answer_comes_first_and_the_sums_are_shown(seen, finished_run):
    text, hand = seen["continuum"]["text"], finished_run.summary["hand_calculation"]
    assert f"out after {finished_run.evacuation_time:.1f} s" in text[:100]
    assert f"{hand['people']:.1f} people ÷ {hand['capacity_per_s']:.2f}/s" in text
    difference = round(finished_run.evacuation_time, 1) - round(hand["time_s"], 1)
    assert f"{difference:+.1f} s".replace("-", "−") in text
    assert "data:image/png" in seen["continuum"]["still"][0]


def test_an_awkward_run_is_told_as_it_was(seen):
    text = seen["awkward"]["text"]
    for words in ("2 of 2 runs did not empty", "first run", "entrance", "stressed", "at (50000"):
        assert words in text
    assert "Difference" not in text
    dots = np.array(re.findall(r"M(\S+) (\S+?)h0", seen["awkward"]["first"][0]), float)
    assert len(dots) == 30
    assert ((dots > 0) & (dots < (2000, 1333))).all()


def test_a_run_that_broke_down_gets_a_report(tmp_path):
    scenario = Scenario(Room(6, 4).with_exit("east", at=2, width=1).plan())
    parameters = {"panic_strength": 1e300, "critical_density": 1.5}
    run = run_evacuation(scenario, parameters=parameters, out=tmp_path)
    assert "the solution broke down" in page.report_page(run)


def test_the_command_writes_the_pictures_too(finished_run):
    assert report.main([str(finished_run.folder)]) == 0
    assert Image.open(finished_run.folder / "animation.gif").n_frames > 3
    for name in MAPS:
        assert len(Image.open(finished_run.folder / name).getcolors(10**6)) > 200


def test_a_failed_renderer_leaves_a_report_and_a_warning(finished_run, tmp_path, monkeypatch):
    ignored = shutil.ignore_patterns("*.gif", "*.png", "*.html")
    shutil.copytree(finished_run.folder, tmp_path / "run", ignore=ignored)
    monkeypatch.setattr(writing, "_TIME_LIMIT", 0.01)
    with pytest.warns(UserWarning, match="results are safe"):
        path = write_report(Run(tmp_path / "run", finished_run.summary))
    assert "Map of the peak density" in path.read_text(encoding="utf-8")


def test_a_heavy_playback_loses_frames_but_not_its_ends(awkward_run, monkeypatch):
    monkeypatch.setattr(playback, "_MOST_CHARACTERS", 2000)
    monkeypatch.setattr(playback, "_FEWEST_FRAMES", 2)
    film = playback.playback(awkward_run, sheets_of(awkward_run.plan))
    assert sum(len(frame) for (frame,) in film.frames) <= 2000
    assert (film.times[0], film.times[-1]) == (0, 6)


@pytest.fixture(scope="module")
def mesh():
    return mesh_plan(Room(10, 6).with_exit("east", at=3, width=1).plan(), size=0.4)


def frames_of(mesh, density, speed):
    """Ten frames a second apart, from functions of x and t."""
    x = mesh.points[:, 0]
    for t in range(10):
        fields = {
            "density": density(x, t) + 0 * x,
            "velocity": np.outer(speed(x, t) + 0 * x, [1, 0]),
        }
        yield Frame(time=t, points=mesh.points, triangles=mesh.triangles, fields=fields)


def test_a_swaying_crowd_has_the_pressure_of_theory_if_it_is_dense(mesh):
    def sway(x, t):
        return 0.3 + 0.2 * np.sin(2 * np.pi * t / danger.WINDOW + x)

    dense, thin = (frames_of(mesh, lambda x, t, d=d: d, sway) for d in (6, 3))
    assert danger.crowd_pressure(dense) == pytest.approx(6 * 0.2**2 / 2)
    assert not danger.crowd_pressure(thin).any()


def test_a_growing_queue_that_speeds_up_towards_its_door_has_no_pressure(mesh):
    frames = frames_of(
        mesh,
        lambda x, t: np.where(x > 8 - t / 2, 5, 1),
        lambda x, t: np.where(x > 8 - t / 2, x / 20, 1.3),
    )
    assert danger.crowd_pressure(frames).max() < 1e-12


def test_single_people_count_with_their_own_velocities(mesh):
    maker = FieldMaker(mesh)
    position = np.mgrid[0.2:10:0.4, 0.2:6:0.4].reshape(2, -1).T

    def pressure(position, speed):
        none = np.zeros(len(position), bool)
        people = People(none, none, position, np.outer(speed, [1, 0]), none, none, none, none)
        frame = Frame(
            time=0, points=mesh.points, triangles=mesh.triangles, fields=maker.fields(people)
        )
        return danger.crowd_pressure([frame] * 5, ([people] * 5, maker))

    jostling = 0.5 + 0.1 * (-1) ** np.arange(len(position))
    assert np.median(pressure(position, jostling)) == pytest.approx(0.1**2 / 0.4**2, rel=0.05)
    queue, walkers = position[position[:, 0] > 5], position[position[:, 0] < 5][::4]
    speed = np.repeat([0.1, 1.3], [len(queue), len(walkers)])
    assert pressure(np.vstack([queue, walkers]), speed).max() < 1e-9


def test_exposure_and_fruin_levels(mesh):
    frames = frames_of(mesh, lambda x, t: 5 if 0 < t <= 3 else 3.9, lambda x, t: 0)
    assert danger.exposure(frames) @ mesh.node_areas == pytest.approx(5 * 60 * 3)
    widths = np.diff([0, 0.31, 0.43, 0.72, 1.08, 2.17, 2.5])
    assert danger.fruin_shares(mesh, mesh.points[:, 0] / 4) == pytest.approx(widths / 2.5, abs=0.03)


def test_the_worst_spots_are_separate_summits(mesh):
    def hill(*centre):
        return np.exp(-((mesh.points - centre) ** 2).sum(axis=1) / 4)

    nodes = list(danger.worst_nodes(mesh, 2 * hill(2, 2) + 3 * hill(8, 4), above=0.1))
    assert mesh.points[nodes] == pytest.approx(np.array([[8, 4], [2, 2]]), abs=0.3)


def test_a_spot_is_not_named_by_an_exit_behind_a_wall():
    floor = shapely.box(0, 0, 10, 6) - shapely.box(3, 2.9, 10, 3.1)
    lines = {"behind": [(10, 3.5), (10, 4.5)], "south": [(4, 0), (5, 0)]}
    exits = tuple(Exit(name, shapely.LineString(line)) for name, line in lines.items())
    plan = FloorPlan(floor=floor, exits=exits)
    assert danger.in_words(plan, (8, 2.5)) == "3.9 m from “south”, at (8, 2.5)"
    assert danger.in_words(plan, (5.2, 0)) == "right by “south”, at (5.2, 0)"


def test_a_client_sees_no_flag_and_finds_every_listed_door_on_the_plan(tmp_path):
    room = Room(60, 6).with_exit("east", at=3, width=0.7).with_exit("north", at=55, width=4)
    for y in range(6):
        room = room.with_block(50, y + 0.7, 50.1, y + 1)
    plan = replace(
        room.plan(),
        named_doors=(Door("the long name", shapely.LineString([(50.05, 2), (50.05, 2.7)])),),
    )
    run = run_evacuation(
        Scenario(plan, start=(44, 0, 50, 6)), model="grid", max_time=8, out=tmp_path
    )
    text = page.report_page(run)
    assert "--people" in " ".join(run.result.notices) and "No crowd size was given" in text
    assert not re.search(
        r" --[a-z]", re.sub(r"(?s)<style>.*?</style>|<script.*?</script>", "", text)
    )
    labels = set(re.findall(r'class="label door"[^>]*>(.*?)<', text))
    labels |= set(re.findall(r'class="label door cramped"[^>]*>(.*?)<', text))
    assert len(run.result.doors) >= 5
    for name in findings.busiest_doors(run.result):
        assert {name, name.removeprefix("door "), "A" * (f"{name} (A)" in text)} & labels
