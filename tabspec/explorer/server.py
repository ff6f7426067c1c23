"""The local page of `tabspec explore`."""

import asyncio
import json
import os
import secrets
import socket
import sys
import threading
import webbrowser
from concurrent.futures import Future
from contextlib import closing, suppress
from types import FrameType
from typing import NoReturn

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from tabspec.errors import TabspecError
from tabspec.explorer.assets import STATIC, VEGA, asset, asset_names
from tabspec.explorer.messages import Message
from tabspec.explorer.session import Session
from tabspec.spec.loading import Spec

MAX_REQUEST_BYTES = 256 << 10

_LOOPBACK = "127.0.0.1"
_HEADERS = {
    # Vega compiles its expressions to functions, and styles its tooltips inline.
    "Content-Security-Policy": "default-src 'none'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def serve(spec: Spec, port: int, open_browser: bool) -> None:
    """Serve the page on loopback until Ctrl-C. Port 0 is any free one."""
    with _listen(port) as listener, closing(Session(spec)) as session:
        token = secrets.token_urlsafe(24)
        url = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
        threading.Thread(target=asset, args=[VEGA]).start()
        print(f"Exploring at {url}\nPress Ctrl-C to stop.", file=sys.stderr, flush=True)
        if open_browser:  # In a thread, since a browser in the terminal does not return.
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        with suppress(KeyboardInterrupt):
            PageServer(session, token).run([listener])


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise TabspecError(f"--port: cannot listen on {port}: {reason}. Leave it out to get a free one.") from None


class PageServer(uvicorn.Server):
    def __init__(self, session: Session, token: str) -> None:
        app = application(session, token)
        super().__init__(
            uvicorn.Config(
                app, log_level="error", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=5
            )
        )
        self._session = session

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._session.stop()  # The server waits for its open requests, and they for their passes.
        super().handle_exit(sig, frame)


def application(session: Session, token: str) -> Starlette:
    """The page is at /?token=TOKEN. All that it loads is under /TOKEN/, where the modules' own imports find it."""

    def page(request: Request) -> Response:
        return HTMLResponse((STATIC / "index.html").read_text("utf-8").replace("TOKEN", token), headers=_HEADERS)

    def file(request: Request) -> Response:
        if (name := request.path_params["name"]) not in asset_names():
            return PlainTextResponse("No such file.", 404)
        return Response(
            asset(name), headers=_HEADERS, media_type="text/css" if name.endswith(".css") else "text/javascript"
        )

    async def ask(request: Request) -> Response:
        body = b""
        try:
            async for chunk in request.stream():
                if len(body := body + chunk) > MAX_REQUEST_BYTES:
                    return PlainTextResponse("The request is too large.", 413, {"Connection": "close"})
            message = json.loads(body, parse_constant=_not_json)
        except (ValueError, RecursionError, ClientDisconnect):
            return PlainTextResponse("The request is not JSON.", 400)
        future: Future[Message] = Future()
        future.set_running_or_notify_cancel()
        session.ask(message, future.set_result)
        answer = await asyncio.wrap_future(future)
        return Response(json.dumps(answer), 400 if answer.get("refused") else 200, _HEADERS, "application/json")

    def download(request: Request) -> Response:
        if (wanted := session.downloads.get(request.path_params["ticket"])) is None:
            return PlainTextResponse("No such download. Start it again from the grid.", 404)
        headers = _HEADERS | {"Content-Disposition": f'attachment; filename="{wanted.name}"'}
        return StreamingResponse(wanted.chunks(), headers=headers, media_type="application/octet-stream")

    routes = [
        Route("/", page),
        Route(f"/{token}/ask", ask, methods=["POST"]),
        Route(f"/{token}/download/{{ticket}}", download),
        Route(f"/{token}/{{name}}", file),
    ]
    return Starlette(routes=routes, middleware=[Middleware(_Guard, token=token)])


def _not_json(constant: str) -> NoReturn:
    raise ValueError(constant)


class _Guard:
    """Keeps out the machine's other users, and other sites' pages, even those that rebind their name to loopback."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        host = request.headers.get("host", "")
        name, _, port = host.partition(":")  # Any port, since a tunnel may bring the page to another.
        token = scope["path"][1:].partition("/")[0] or request.query_params.get("token", "")
        if name not in (_LOOPBACK, "localhost") or not (port or "0").isdigit():
            refusal = f"The explorer answers only at {_LOOPBACK} and localhost."
        elif request.headers.get("origin", f"http://{host}") != f"http://{host}":
            refusal = "The explorer answers only its own page."
        elif not secrets.compare_digest(token.encode(errors="replace"), self._token):
            refusal = "The token is missing or wrong. Open the whole address that `tabspec explore` printed."
        else:
            return await self._app(scope, receive, send)
        return await PlainTextResponse(refusal, 403)(scope, receive, send)
