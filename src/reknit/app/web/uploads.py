"""Taking in a dropped file."""

from contextlib import suppress

from starlette.requests import ClientDisconnect, Request

from reknit.app.project import copies
from reknit.app.project.folder import Folder
from reknit.output.atomic import replacing
from reknit.support.errors import InputError


async def receive_upload(folder: Folder, request: Request) -> None:
    """Write the request's body to a file of the project, which appears only once it is whole."""
    name = request.query_params.get("name", "")
    path = folder.at(copies.place_for(request.query_params.get("batch", ""), name))
    if path.exists():
        raise InputError(f"Two files are called {path.name}. Add them one at a time.")
    stated = request.headers.get("content-length", "")
    _check_size(path.name, int(stated) if stated.isdecimal() else 0)
    with suppress(OSError):  # Writing then says what is wrong.
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with replacing(path) as draft, draft.open("wb") as file:
            async for chunk in request.stream():
                _check_size(path.name, file.tell() + len(chunk))
                file.write(chunk)
    except ClientDisconnect:
        raise InputError(f"{path.name} did not arrive whole. Add it again.") from None


def _check_size(name: str, size: int) -> None:
    if size > copies.UPLOAD_BYTES:
        raise InputError(
            f"{name} is larger than {copies.UPLOAD_BYTES // 2**20:,} MB, the limit. "
            f"Cut it to the area that you need."
        )
