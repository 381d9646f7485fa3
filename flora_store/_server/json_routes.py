"""Routes that take and give JSON, with an error as `{"error": message}`."""

from collections.abc import Callable
from typing import Any

from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from flora_store._channel.json_values import encode
from flora_store._server.requests import body_of
from flora_store._server.statuses import status_of
from flora_store.errors import FloraError

Handler = Callable[[Request, bytes], Any]
"""It runs in a thread, and returns a response, or else what to encode."""


def json_route(path: str, methods: list[str], handle: Handler) -> Route:
    def answer(request: Request, body: bytes) -> Response:
        result = handle(request, body)
        return result if isinstance(result, Response) else JSONResponse(encode(result))

    async def endpoint(request: Request) -> Response:
        try:
            response = await run_in_threadpool(answer, request, await body_of(request))
        except ValidationError as error:
            problems = (
                f"{'.'.join(map(str, each['loc'])) or 'The body'}: {each['msg']}."
                for each in error.errors()[:10]
            )
            response = _failure(400, " ".join(problems))
        except FloraError as error:
            response = _failure(status_of(error), str(error))
        except HTTPException as error:
            response = _failure(error.status_code, error.detail)
        response.headers["Cache-Control"] = "no-store"
        return response

    return Route(path, endpoint, methods=methods)


def _failure(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)
