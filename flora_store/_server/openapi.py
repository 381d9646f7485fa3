"""Describes the JSON API's endpoints as an OpenAPI document."""

from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from flora_store._server.api_messages import Failure, Message

_FAILURES = {
    400: "The request is not valid.",
    403: "The service is read-only, the graph is not the caller's to use, or the Host or Origin is foreign.",
    404: "There is no such graph, alignment, class, entity or decision.",
    409: "An earlier decision or a seed is in the way.",
    410: "The history does not reach back to that run.",
    413: "The body is too large.",
    415: "The body is no table of a known type.",
    500: "The store cannot be written.",
    502: "A source or the endpoint to publish to cannot be reached.",
}
_OF_GUARDS = (403, 413)
"""These may come before the request reaches its route, and are plain text then."""


class Endpoint(NamedTuple):
    method: str
    path: str
    name: str
    summary: str
    asked: type[Message]
    answer: type
    handle: Callable[..., object]
    """It takes what was asked, and for an upload the body and its type too."""
    failures: tuple[int, ...] = ()
    writes: bool = False
    uploads: Sequence[str] = ()
    """The media types of its body, where that is not JSON."""

    @property
    def takes_json(self) -> bool:
        return self.method == "POST" and not self.uploads


def document(endpoints: Sequence[Endpoint]) -> dict[str, Any]:
    modes: dict[type, Literal["validation", "serialization"]] = {Failure: "serialization"}
    modes |= {each.answer: "serialization" for each in endpoints}
    modes |= {each.asked: "validation" for each in endpoints if each.takes_json}
    references, components = TypeAdapter.json_schemas(
        [(kind, mode, TypeAdapter(kind)) for kind, mode in modes.items()],
        ref_template="#/components/schemas/{model}",
    )

    def as_json(kind: type) -> dict[str, Any]:
        return {"application/json": {"schema": references[kind, modes[kind]]}}

    paths: dict[str, dict[str, Any]] = {}
    text = {"text/plain": {"schema": {"type": "string"}}}
    for each in endpoints:
        responses = {"200": {"description": "Done.", "content": as_json(each.answer)}}
        responses["401"] = {"description": "The token is missing or wrong.", "content": text}
        for status in {400, 404, *_OF_GUARDS, *each.failures, *[500] * each.writes}:
            content = as_json(Failure) | (text if status in _OF_GUARDS else {})
            responses[str(status)] = {"description": _FAILURES[status], "content": content}
        operation: dict[str, Any] = {"operationId": each.name, "summary": each.summary}
        if each.takes_json:
            operation["requestBody"] = {"content": as_json(each.asked)}
        else:
            operation["parameters"] = _parameters(each.asked)
        if each.uploads:
            operation["requestBody"] = {"required": True, "content": {kind: {} for kind in each.uploads}}
        paths.setdefault(each.path, {})[each.method.lower()] = operation | {
            "responses": dict(sorted(responses.items()))
        }
    return {
        "openapi": "3.1.0",
        "info": {"title": "flora-store", "version": version("flora-store")},
        "paths": paths,
        "components": {
            "schemas": components["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
        "security": [{}, {"token": []}],
    }


def _parameters(asked: type[Message]) -> list[dict[str, Any]]:
    schema = asked.model_json_schema()
    return [
        {"name": name, "in": "query", "required": name in schema.get("required", ()), "schema": own}
        for name, own in schema["properties"].items()
    ]
