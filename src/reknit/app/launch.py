"""Starting and stopping the server."""

import os
import re
import socket
import sys
import tempfile
from pathlib import Path
from secrets import token_urlsafe
from threading import Thread
from typing import Self

import uvicorn

from reknit.app.project.folder import Folder
from reknit.app.session import Session
from reknit.app.views.page import Page
from reknit.app.web.guards import Guard
from reknit.app.web.routes import Endpoints
from reknit.app.work.opening import Arguments
from reknit.app.work.warm_up import WarmUp
from reknit.support.errors import InputError
from reknit.support.messages import option

LOOPBACK = "127.0.0.1"
# Seconds. After each compiled call, a thread waits this long for one that is busy in Python; an answer has
# thousands.
_SWITCH_INTERVAL = 0.0002
_TILES = re.compile(r"(https?://[A-Za-z0-9.-]+(?::\d+)?)/\S*")


class App:
    """Serves at `address` while it is entered. Port 0 is any that is free."""

    def __init__(self, project: Path, arguments: Arguments, port: int = 0, tiles: str | None = None) -> None:
        origin = None if tiles is None else _origin_of(tiles)
        self._socket, self._folder = _listener(port), None
        try:
            self._folder = Folder(project)
            self.session = Session(self._folder)
            self.session.open(arguments)
        except BaseException:
            self._release()
            raise
        port, token = self._socket.getsockname()[1], token_urlsafe(24)
        self.address = f"http://{LOOPBACK}:{port}/{token}/"
        self._warm_up = WarmUp(self.session.announce)
        self._routes = Endpoints(self.session, Page(self.session, self._warm_up, tiles))
        guarded = Guard(self._routes.application(token), token, port, origin)
        # A log of requests would hold the token.
        settings = uvicorn.Config(
            guarded,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        self._server = uvicorn.Server(settings)
        self._thread = Thread(target=self._server.run, args=([self._socket],), name="reknit-app", daemon=True)

    def __enter__(self) -> Self:
        # Some formats pass through a temporary file, and the user's data are to stay in the project.
        scratch = self.session.cache.folder.at("scratch")
        scratch.mkdir(exist_ok=True)
        self._usual_scratch, tempfile.tempdir = tempfile.tempdir, str(scratch)
        self._usual_interval = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self._thread.start()
        self._warm_up.start()
        return self

    def wait(self) -> None:
        """Wait for a signal, in short spells: on Windows, a wait without an end would not let one in."""
        while self._thread.is_alive():
            self._thread.join(0.2)

    def __exit__(self, *_: object) -> None:
        self._routes.is_closing = self._server.should_exit = True
        if search := self.session.search:
            search.stop.set()
            search.ended.wait(0.5)
        self.session.abandon_search()
        self._warm_up.stop()
        self._thread.join(2)
        tempfile.tempdir = self._usual_scratch
        sys.setswitchinterval(self._usual_interval)
        self._release()

    def _release(self) -> None:
        self._socket.close()
        if self._folder:
            self._folder.close()


def _listener(port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise InputError(f"{option('port')} must be from 0 to 65535, not {port}.")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"Cannot listen on port {port}: {cause}. Leave out {option('port')} for a free one."
        ) from None
    # Else the second half of each answer waits 40 ms for the first to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _origin_of(tiles: str) -> str:
    match = _TILES.fullmatch(tiles)
    if match is None or not all(part in tiles for part in ("{z}", "{x}", "{y}")):
        raise InputError(
            f"{option('tiles')} must be a web address with {{z}}, {{x}} and {{y}} in its path, "
            "such as https://tiles.example.org/{z}/{x}/{y}.png."
        )
    return match[1]
