"""The routes of the editor's server."""

import json
import logging
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import flask
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, make_server

from geometry import InputError
from solvers.editor.drawing import Drawing, plain_room
from solvers.editor.guard import MOST_BYTES, guard
from solvers.editor.opening import Opened, open_file
from solvers.editor.saving import files_of
from solvers.editor.worker import CancelledError, Worker
from solvers.editor.workspace import Workspace, WouldOverwriteError
from solvers.models.registry import MODELS, PRESET_NOTICES


@contextmanager
def serving(workspace: Workspace, port: int) -> Iterator[tuple[BaseWSGIServer, str]]:
    """A server on the loopback address that has yet to be run, and the address of its page."""
    first = (
        open_file(workspace.root, workspace.plan) if workspace.plan else Opened(plain_room(), [])
    )
    # Long jobs have a worker of their own, so that the answers go on meanwhile.
    quick, slow = (Worker(workspace.root, workspace.scratch / name) for name in ("quick", "slow"))
    base = f"/{secrets.token_urlsafe(24)}/"
    app = flask.Flask(__name__, static_folder="page", static_url_path=f"{base}page")
    app.config["BASE"] = base
    guard(app)
    _explain_errors(app)
    app.register_blueprint(_files(workspace, first), url_prefix=base)
    app.register_blueprint(_runs(workspace, quick, slow), url_prefix=base)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    try:
        server = make_server("127.0.0.1", port, app, threaded=True)
    except SystemExit:
        raise InputError(f"Port {port} is not free. Choose another --port.") from None
    threading.Thread(target=_warm_up, args=[quick], daemon=True).start()
    try:
        yield server, f"http://127.0.0.1:{server.port}{base}"
    finally:
        server.server_close()
        quick.stop()
        slow.stop()


def _warm_up(worker: Worker) -> None:
    with suppress(CancelledError):
        worker.run("warm_up", cancels=False)


def _given(key: str, kind: type) -> Any:
    body = flask.request.get_json()
    if not isinstance(body, dict) or not isinstance(value := body.get(key), kind):
        raise InputError(f"The request lacks its {key}.")
    return value


def _drawing() -> Drawing:
    return Drawing(**_given("drawing", dict))


def _as_json(opened: Opened) -> dict[str, Any]:
    return opened._asdict() | {"drawing": opened.drawing.model_dump(mode="json")}


def _files(workspace: Workspace, first: Opened) -> flask.Blueprint:
    routes, root = flask.Blueprint("files", __name__), workspace.root

    @routes.get("/")
    def page() -> flask.Response:
        return flask.current_app.send_static_file("index.html")

    @routes.get("/start")
    def start() -> dict[str, Any]:
        return {
            "opened": _as_json(first),
            "plain": plain_room().model_dump(mode="json"),
            "draft": workspace.draft(),
            "key": workspace.key,
            "choices": {"model": list(MODELS), "preset": list(PRESET_NOTICES)},
        }

    @routes.post("/draft")
    def keep_draft() -> dict[str, Any]:
        workspace.keep_draft(json.dumps(_given("draft", dict)))
        return {}

    @routes.get("/plans")
    def plans() -> dict[str, Any]:
        return {"plans": workspace.plans()}

    @routes.post("/open")
    def open_plan() -> dict[str, Any]:
        source = _given("source", dict)
        return _as_json(open_file(root, str(source.get("file")), source))

    @routes.post("/upload")
    def upload() -> dict[str, Any]:
        file = flask.request.files["file"]
        return _as_json(open_file(root, workspace.receive(file.filename or "", file.stream)))

    @routes.post("/save")
    def save() -> dict[str, Any]:
        drawing = _drawing()
        scenario = workspace.scenario_named(drawing.name)
        files = files_of(drawing, root, scenario, keeps_sources=False)
        workspace.write(files, overwrite=_given("overwrite", bool))
        names = [path.relative_to(root).as_posix() for path in files]
        return _as_json(open_file(root, names[-1])) | {"files": names}

    return routes


def _runs(workspace: Workspace, quick: Worker, slow: Worker) -> flask.Blueprint:
    routes, reports = flask.Blueprint("runs", __name__), list[Path]()

    @routes.post("/evaluate")
    def evaluate() -> Any:
        return quick.run("evaluate", _drawing())

    @routes.post("/film")
    def film() -> dict[str, Any]:
        return {"film": quick.run("film", cancels=False)}

    @routes.post("/search")
    def search() -> Any:
        workspace.within("runs")
        return slow.run("search", _drawing(), cancels=False)

    @routes.post("/stop")
    def stop() -> dict[str, Any]:
        slow.stop()
        return {}

    @routes.post("/report")
    def write_report() -> dict[str, Any]:
        workspace.within("runs")
        reports.append(path := Path(slow.run("report", _drawing(), cancels=False)))
        return {"file": str(path.relative_to(workspace.root)), "link": f"report/{len(reports)}"}

    @routes.get("/report/<int:number>")
    def report(number: int) -> flask.Response:
        if not 0 < number <= len(reports):
            flask.abort(404)
        response = flask.send_file(reports[number - 1])
        # It has scripts of its own, which must not act as the editor's.
        response.headers["Content-Security-Policy"] = "sandbox allow-scripts"
        return response

    return routes


def _explain_errors(app: flask.Flask) -> None:
    @app.errorhandler(Exception)
    def explain(error: Exception) -> tuple[dict[str, str], int]:
        if isinstance(error, HTTPException):
            too_large = f"The file is over {MOST_BYTES // 10**6} MB. Name it on the command line."
            return {
                "error": too_large if error.code == 413 else str(error.description)
            }, error.code or 500
        for kind, status in ((CancelledError, 410), (WouldOverwriteError, 409), (InputError, 422)):
            if isinstance(error, kind):
                return {"error": str(error)}, status
        app.logger.error("A request failed.", exc_info=error)
        return {"error": str(error)}, 500
