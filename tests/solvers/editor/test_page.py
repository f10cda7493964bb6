"""The editor as its user meets it: a real server, and real Chromium."""

import http.client
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import ezdxf
import pytest
from playwright.sync_api import expect, sync_playwright

from solvers import evacuate
from solvers.editor.drawing import plain_room
from solvers.parallel.ranks import alone
from tests.solvers.editor.rig import started
from tests.support import summary_in

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    with started(tmp_path_factory.mktemp("editor")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser, editor):
    for draft in editor.folder.glob(".crowdfem/draft-*"):
        draft.unlink()
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request",
        lambda x: x.url.startswith(("http://127.0.0.1:", "data:")) or faults.append(x.url),
    )
    page.goto(editor.address)
    type_in(page, "People", 40)
    yield page
    page.close()
    assert faults == []


def type_in(page, label, value):
    page.get_by_label(label, exact=True).fill(str(value))
    page.keyboard.press("Tab")


def pixel(page, point):
    x, y = page.evaluate("async p => (await import('./page/view.js')).projection()(p)", point)
    box = page.locator("#plan").bounding_box()
    return box["x"] + x, box["y"] + y


def drag(page, start, end=None, tool="Select"):
    page.get_by_role("navigation").get_by_role("button", name=tool).click()
    page.mouse.move(*pixel(page, start))
    page.mouse.down()
    page.mouse.move(*pixel(page, end or start), steps=2)
    page.mouse.up()


def time_shown(page):
    expect(page.locator("#answer h2").first).to_have_text("Time to empty")
    return float(page.locator("#time").inner_text().removesuffix(" s"))


def ask(editor, method, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(editor.address).netloc, timeout=120)
    path = path if path.startswith("/") else urlsplit(editor.address).path + path
    connection.request(
        method, path, body and json.dumps(body), {"Content-Type": "application/json"} | headers
    )
    response = connection.getresponse()
    return response.status, response.read()


def test_a_wider_exit_is_quicker_and_the_saved_files_give_the_same_time(page, editor, tmp_path):
    before = time_shown(page)
    assert before == pytest.approx(40 / (1.3 * 1.3), abs=3)
    page.get_by_role("button", name="Pin variant").click()
    drag(page, (20, 5.8), (20, 6.6))
    expect(page.locator("#marks")).to_contain_text("exit 1 · 2.4 m")
    assert time_shown(page) < before - 3

    drag(page, (12, 0), (12, 10), "Wall")
    drag(page, (12, 5), tool="Door")
    type_in(page, "Width (m)", 1.5)
    drag(page, (5, 5), tool="Column")
    drag(page, (15, 1), (17, 2), "Furniture")
    drag(page, (1, 1), (9, 9), "Start area")
    drag(page, (20, 2), (18, 2))  # the wall takes its exit along
    shown = time_shown(page)
    expect(page.locator("#answer")).to_contain_text("door 1: 40 people at 1.56 a second")
    page.get_by_role("button", name="Pin variant").click()
    expect(page.locator(".variant")).to_have_count(2)
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#density image")).to_be_visible()

    page.keyboard.press("Control+s")
    expect(page.locator("#message")).to_contain_text("Saved room.geo and room.toml")
    with alone():
        flags = ["--no-pictures", "--quiet", "--out", str(tmp_path)]
        assert evacuate.main([str(editor.folder / "room.toml"), *flags]) == 0
    summary = summary_in(tmp_path)
    assert round(summary["evacuation_time_s"], 1) == shown == time_shown(page)
    assert summary["exits"]["exit 1"]["at"] == pytest.approx([18, 5.4])
    page.keyboard.press("Control+s")
    expect(page.locator("#message")).to_contain_text("exist already")


def test_an_impossible_layout_is_marked_and_undone_and_a_name_stays_text(page):
    time_shown(page)
    drag(page, (20, 5))
    type_in(page, "Name", "<img src=x>")
    drag(page, (19, 3), (19.9, 7), "Furniture")
    expect(page.locator("#error")).to_contain_text('Exit "exit <img src=x>", from (20, 4.2)')
    expect(page.locator("#answer h2").first).to_have_text("Out of date")
    mark = page.locator(".fault").bounding_box()
    centre = mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2
    assert centre == pytest.approx(pixel(page, (20, 5)), abs=2)
    page.keyboard.press("Control+z")
    time_shown(page)
    expect(page.locator("#answer")).to_contain_text("exit <img src=x>, 1.6 m")
    assert page.locator("img").count() == 0


def test_a_cad_file_gets_roles_for_its_layers_and_an_exit_by_a_click(page, tmp_path):
    document = ezdxf.new(units=6)
    for layer, corners in (
        ("aaa", [(0, 0), (8, 0), (8, 6), (0, 6)]),
        ("bbb", [(2, 2), (4, 2), (4, 4), (2, 4)]),
    ):
        document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    document.saveas(tmp_path / "shop.dxf")
    page.get_by_role("button", name="Open").click()
    page.locator("#upload").set_input_files(tmp_path / "shop.dxf")
    for layer, role in (("aaa", "floor"), ("bbb", "obstacles")):
        with page.expect_response("**/open"):
            page.get_by_label(layer).select_option(role)
        expect(page.locator("#message")).to_be_hidden()
    drag(page, (8, 3), tool="Exit")
    time_shown(page)
    expect(page.locator("#answer")).to_contain_text("44 people")  # one on each m²


def test_a_newer_run_cancels_an_older_one(editor):
    slow, quick = (plain_room().changed(people=n).model_dump() for n in (1000, 3))
    slow["scenario"] = "[run]\nmesh_size = 0.1\n"  # many minutes
    with ThreadPoolExecutor() as pool:
        older = pool.submit(ask, editor, "POST", "evaluate", {"drawing": slow})
        while not any(
            '"people": 1000' in x.read_text()
            for x in editor.folder.glob(".crowdfem/*/quick/run/checkpoint/settings.json")
        ):
            assert not older.done()
        status, reply = ask(editor, "POST", "evaluate", {"drawing": quick})
    assert (older.result()[0], status, json.loads(reply)["people"]) == (410, 200, 3)


def test_one_button_writes_the_report(page, editor):
    type_in(page, "People", 2)
    drag(page, (20, 2), (4, 2))
    page.get_by_role("button", name="Write report").click()
    link = page.locator("#message a")
    expect(link).to_contain_text("report.html")
    assert (editor.folder / link.inner_text()).read_bytes() == ask(
        editor, "GET", link.get_attribute("href")
    )[1]


def test_only_its_own_page_is_served(editor):
    assert ask(editor, "GET", "start")[0] == 200
    for path in ("/", "/start", "/wrong/start", "/page/main.js"):
        assert ask(editor, "GET", path)[0] == 403
    assert ask(editor, "GET", "start", Host="example.org")[0] == 403
    assert ask(editor, "POST", "stop", {"a": 1}, Origin="http://example.org")[0] == 403
    assert ask(editor, "POST", "save", **{"Content-Length": str(10**9)})[0] == 413
    assert ask(editor, "POST", "evaluate", {"drawing": {"storeys": []}})[0] == 422


def test_neither_a_reload_nor_a_crash_loses_the_drawing(page, editor):
    """This ends the editor, so it comes last."""
    with page.expect_response("**/draft"):
        drag(page, (5, 5), tool="Column")
    page.reload()
    expect(page.locator(".column")).to_have_count(1)
    editor.process.kill()
    drag(page, (7, 5), tool="Column")
    expect(page.locator("#error")).to_contain_text("does not answer")
    with started(editor.folder, "--port", str(urlsplit(editor.address).port)) as again:
        page.goto(again.address)
        expect(page.locator(".column")).to_have_count(2)
