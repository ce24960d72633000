"""What the page can ask. A refusal that the user can mend is an answer like any other: `{"refused": why}`."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from time import monotonic
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route

from reknit.app.edits import EDITS
from reknit.app.edits.plans import Move, Reach
from reknit.app.project.folder import first_fault
from reknit.app.project.records import StoredRecord
from reknit.app.session import ConflictError, Session
from reknit.app.views import questions
from reknit.app.views.controls import as_label
from reknit.app.views.page import Page, Seen
from reknit.app.views.share import command_lines, write_download
from reknit.app.web.assets import asset
from reknit.app.web.uploads import receive_upload
from reknit.app.work.notices import gathered, has_error
from reknit.support.errors import InputError
from reknit.support.messages import worded

MESSAGE_BYTES = 2**20
_LONGEST_WAIT, _POLL, _WAIT_WHILE_BUSY = 20.0, 0.03, 0.5  # seconds


class ViewRequest(StoredRecord):
    seen: Seen


class EditRequest(ViewRequest):
    revision: int
    tab: str
    edit: dict[str, Any]


class Endpoints:
    def __init__(self, session: Session, page: Page) -> None:
        self._session, self._page = session, page
        self.is_closing = False

    def application(self, token: str) -> Starlette:
        def post(path: str, endpoint: Callable[[Request], Awaitable[Response]]) -> Route:
            return Route(path, endpoint, methods=["POST"])

        routes = [
            post("/view", self._view),
            post("/edit", self._edit),
            post("/try", self._try),
            post("/reach", self._reach),
            post("/roles", self._roles),
            post("/stop", self._stop),
            post("/command", self._command),
            post("/download", self._download),
            Route("/upload", self._upload, methods=["PUT"]),
            Route("/about/{repair:int}", self._about),
            Route("/find", self._find),
            Route("/contents", self._contents),
            Route("/downloads/{batch}/{name}", self._fetch),
            Route("/{name:path}", asset),
        ]
        return Starlette(
            routes=[Mount(f"/{token}", routes=routes)], exception_handlers={ValidationError: _malformed}
        )

    async def _view(self, request: Request) -> Response:
        """Answer once there is something new, or after a short wait while work is going on."""
        seen, began = ViewRequest.model_validate(await _message(request)).seen, monotonic()
        while seen.tick == self._session.tick and not self.is_closing:
            if monotonic() - began > (_WAIT_WHILE_BUSY if self._page.is_busy else _LONGEST_WAIT):
                break
            await asyncio.sleep(_POLL)
        return await _answer(lambda: {"view": self._page.view(seen)})

    async def _edit(self, request: Request) -> Response:
        asked = EditRequest.model_validate(await _message(request))
        turn = asked.edit.get("do")
        edit = None if turn in ("undo", "redo") else EDITS.validate_python(asked.edit)

        def change() -> dict[str, Any]:
            try:
                if edit is None:
                    self._session.turn(str(turn), asked.revision, asked.tab)
                else:
                    self._session.edit(edit, asked.revision, asked.tab)
            except ConflictError:
                return {"conflict": True, "view": self._page.view(asked.seen)}
            return {"view": self._page.view(asked.seen)}

        return await _answer(change)

    async def _try(self, request: Request) -> Response:
        move = Move.model_validate(await _message(request))
        return await _answer(lambda: questions.cost_of(self._session, move))

    async def _reach(self, request: Request) -> Response:
        reach = Reach.model_validate(await _message(request))
        return await _answer(lambda: questions.cost_of_reaching(self._session, reach))

    async def _roles(self, request: Request) -> Response:
        uploaded = questions.Uploaded.model_validate(await _message(request))
        return await _answer(lambda: questions.roles_of(self._session, uploaded))

    async def _stop(self, _: Request) -> Response:
        self._session.stop()
        return await _answer(dict)

    async def _about(self, request: Request) -> Response:
        return await _answer(lambda: questions.about(self._session, request.path_params["repair"]))

    async def _find(self, request: Request) -> Response:
        return await _answer(lambda: questions.matches(self._session, request.query_params.get("words", "")))

    async def _contents(self, _: Request) -> Response:
        return await _answer(self._page.contents)

    async def _command(self, _: Request) -> Response:
        return await _answer(lambda: command_lines(self._session))

    async def _download(self, request: Request) -> Response:
        ending = request.query_params.get("ending", "")
        return await _answer(lambda: {"address": write_download(self._session, ending)})

    async def _fetch(self, request: Request) -> Response:
        name = "downloads/{batch}/{name}".format(**request.path_params)
        folder = self._session.cache.folder.path
        path = (folder / name.replace("\0", "")).resolve()
        if path.parent.parent != folder / "downloads" or not path.is_file():
            raise HTTPException(404)
        return FileResponse(path, filename=Path(name).name)

    async def _upload(self, request: Request) -> Response:
        try:
            await receive_upload(self._session.cache.folder, request)
        except InputError as error:
            return _json({"refused": worded(error, as_label)})
        return _json({})


async def _message(request: Request) -> Any:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MESSAGE_BYTES:
            raise HTTPException(413, f"A message may have {MESSAGE_BYTES:,} bytes at most.")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise HTTPException(400, "The message is not JSON.") from None


async def _answer(work: Callable[[], dict[str, Any]]) -> Response:
    """Do the work off the thread that serves, and answer with its result or its refusal."""

    def respond() -> Response:
        with gathered("") as notices:
            response = _json(work())
        return _json({"refused": worded(notices[-1].text, as_label)}) if has_error(notices) else response

    return await run_in_threadpool(respond)


def _json(content: dict[str, Any], status: int = 200) -> Response:
    text = json.dumps(content, allow_nan=False, separators=(",", ":"))
    return Response(text, status, media_type="application/json")


def _malformed(_: Request, error: Exception) -> Response:
    assert isinstance(error, ValidationError)
    return _json({"refused": f"That cannot be used ({first_fault(error)})."}, 400)
