"""The page's own files, those that it shares with the report, and Plotly."""

from functools import cache
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

import reknit

_HOMES = {"": "app/static", "shared/": "output/html/assets/shared"}
# Not left to the system, whose table calls scripts plain text on some Windows machines.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@cache
def _files() -> dict[str, Path]:
    """The files that are served, by name. A requested name is never made into a path."""
    homes = {prefix: Path(reknit.__file__).parent / home for prefix, home in _HOMES.items()}
    return {
        prefix + path.relative_to(home).as_posix(): path
        for prefix, home in homes.items()
        for path in home.rglob("*")
        if path.suffix in _TYPES
    }


def asset(request: Request) -> Response:
    name = request.path_params["name"] or "index.html"
    if name == "plotly.js":
        from plotly.offline import get_plotlyjs

        return Response(get_plotlyjs(), media_type=_TYPES[".js"])
    if name not in _files():
        raise HTTPException(404)
    return Response(_files()[name].read_bytes(), media_type=_TYPES[_files()[name].suffix])
