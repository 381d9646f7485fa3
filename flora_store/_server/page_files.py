"""Serves the files of the review page."""

from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

_PAGE = Path(__file__).parent / "page"
# Stated here, since some systems map .js to a type that browsers refuse for modules.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_PAGE_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def page_routes() -> list[Route]:
    """A route for each file, so that no request names a path."""

    def route(path: str, file: Path) -> Route:
        async def endpoint(_: Request) -> Response:
            return FileResponse(file, media_type=_MEDIA_TYPES[file.suffix], headers=_PAGE_HEADERS)

        return Route(path, endpoint)

    files = (file for file in _PAGE.rglob("*") if file.suffix in _MEDIA_TYPES)
    return [
        route("/" if each.suffix == ".html" else f"/page/{each.relative_to(_PAGE).as_posix()}", each)
        for each in files
    ]
