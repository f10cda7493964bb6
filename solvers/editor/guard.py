"""Keeps other programs and web sites away from the editor's server."""

import flask

MOST_BYTES = 100_000_000
"""Of one request, and so of an upload."""

_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"


def guard(app: flask.Flask) -> None:
    """Turn away foreign hosts and origins. The token is the first part of every route."""
    app.config["MAX_CONTENT_LENGTH"] = MOST_BYTES

    @app.before_request
    def require_own_page() -> None:
        headers, port = flask.request.headers, flask.request.environ["SERVER_PORT"]
        host = headers.get("Host")
        is_ours = host in (f"127.0.0.1:{port}", f"localhost:{port}")
        if not is_ours or headers.get("Origin") not in (None, f"http://{host}"):
            flask.abort(403, "Only the editor's own page may call it.")
        if flask.request.routing_exception and not flask.request.path.startswith(
            app.config["BASE"]
        ):
            flask.abort(403, "Use the whole address that the editor printed when it started.")

    @app.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cache-Control"] = "no-store"
        return response
