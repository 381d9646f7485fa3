"""An entity as a small page, which has no script and loads nothing."""

import base64
import hashlib
from collections.abc import Sequence
from html import escape

from starlette.responses import HTMLResponse

from flora_store._formats.tabular.names import own_id
from flora_store._lookup.describing import Entity
from flora_store._results.display import shortened

_MOST_ROWS, _LONGEST_VALUE = 200, 500
_STYLE = (
    ":root{color-scheme:light dark}body{font:13px system-ui,sans-serif;margin:8px;overflow-wrap:anywhere}"
    "h1{font-size:16px;margin:0}p,caption,th{color:GrayText}p{margin:2px 0}caption{padding-top:8px}"
    "caption,th{text-align:left;font-weight:400}th{padding-right:10px;white-space:nowrap}th,td{vertical-align:top}"
)
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()


def preview(entity: Entity, origins: Sequence[str]) -> HTMLResponse:
    """Only the admitted `origins` may show it in a frame."""
    rows: dict[str, list[str]] = {}
    for each in entity.values[:_MOST_ROWS]:
        cells = f"<th>{_text(each.property.label)}<td dir=auto>{_text(each.value.label)}"
        rows.setdefault(f"{each.source}: {own_id(each.member)}", []).append(f"<tr>{cells}")
    tables = (
        f"<table><caption>{_text(title)}</caption>{''.join(own)}</table>" for title, own in rows.items()
    )
    classes = ", ".join(each.label for each in entity.classes)
    page = (
        f"<!doctype html><meta charset=utf-8><title>{_text(entity.label)}</title><style>{_STYLE}</style>"
        f"<h1 dir=auto>{_text(entity.label)}</h1><p>{_text(classes)}</p>{''.join(tables)}"
    )
    ancestors = " ".join(["'self'", *(each.removesuffix("/") for each in origins)])
    policy = f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; frame-ancestors {ancestors}"
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


def _text(text: str) -> str:
    return escape(shortened(text, _LONGEST_VALUE))
