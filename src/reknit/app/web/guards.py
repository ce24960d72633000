"""Only the page that this launch opened may use the server."""

from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NO_TOKEN = (
    "This is not the address of the running app. Open the one that `reknit app` printed when it started."
)


class Guard:
    """Refuses requests without the token, which starts every path: a cookie would go to other ports too.

    `tiles` is the origin of the map tiles, the one other place that the page may ask for anything.
    """

    def __init__(self, app: ASGIApp, token: str, port: int, tiles: str | None) -> None:
        self._app, self._token = app, token
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
        self._headers = {
            # Plotly styles its charts inline.
            "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
            f"style-src 'self' 'unsafe-inline'; img-src 'self' data: {tiles or ''}; "
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
            "Referrer-Policy": "strict-origin",
            "X-Content-Type-Options": "nosniff",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Cache-Control": "no-store",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        refusal = self._refusal(scope)
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        # A site can point its own name at this computer, and the browser then lets it read the answers.
        if headers.get("host") not in self._hosts:
            return "Reknit answers only at 127.0.0.1 and localhost."
        if headers.get("origin") not in (None, f"http://{headers['host']}"):
            return "Reknit answers only its own page."
        given = scope["path"].removeprefix("/").partition("/")[0]
        return None if compare_digest(given.encode(errors="replace"), self._token.encode()) else _NO_TOKEN
