"""The `serve` command."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from flora_store._api.location import store_path
from flora_store._cli.options import StoreOption
from flora_store._cli.waiting import when_unlocked
from flora_store.errors import SettingsError


def _option(panel: str, name: str, metavar: str | None, help: str) -> Any:
    return Option(name, metavar=metavar, help=help, rich_help_panel=panel)


def serve(
    store: StoreOption = None,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Where to listen. Off loopback it needs a token or --read-only.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="The port. 0 takes a free one.")] = 7878,
    every: Annotated[
        str | None,
        _option("Schedule", "--every", "TIME", "Refresh the sources and sync this often: 30s, 10m."),
    ] = None,
    cron: Annotated[
        str | None, _option("Schedule", "--cron", "LINE", "The same by a crontab line, in local time.")
    ] = None,
    full_every: Annotated[
        str | None,
        _option("Schedule", "--full-every", "TIME", "Refresh and align everything anew this often."),
    ] = None,
    full_cron: Annotated[
        str | None, _option("Schedule", "--full-cron", "LINE", "The same by a crontab line, in local time.")
    ] = None,
    pause: Annotated[
        str, _option("Schedule", "--pause", "TIME", "Sync once writes have paused this long, or 'off'.")
    ] = "250ms",
    token: Annotated[
        str | None,
        _option("Access", "--token", "TOKEN", "Demand this of callers. $FLORA_TOKEN keeps it out of `ps`."),
    ] = None,
    token_file: Annotated[
        Path | None, _option("Access", "--token-file", "FILE", "Read the token from a file.")
    ] = None,
    read_only: Annotated[bool, _option("Access", "--read-only", None, "Refuse writes over HTTP.")] = False,
    allow_origin: Annotated[
        list[str] | None,
        _option("Access", "--allow-origin", "SITE", "Admit another site's pages. Repeatable."),
    ] = None,
    allow_host: Annotated[
        list[str] | None, _option("Access", "--allow-host", "NAME", "Answer to this host name. Repeatable.")
    ] = None,
    allow_service: Annotated[
        bool, _option("Access", "--allow-service", None, "Let callers reach other servers with SERVICE.")
    ] = False,
    allow_load: Annotated[
        bool, _option("Access", "--allow-load", None, "Let callers fetch URLs with LOAD.")
    ] = False,
    query_timeout: Annotated[
        str,
        _option("Limits", "--query-timeout", "TIME", "Stop a query or an update's WHERE after this long."),
    ] = "60s",
    query_memory: Annotated[
        str, _option("Limits", "--query-memory", "SIZE", "Stop a query that needs more memory.")
    ] = "4GB",
    max_body: Annotated[str, _option("Limits", "--max-body", "SIZE", "Refuse a larger request.")] = "64MB",
) -> None:
    """Serve SPARQL and the review page, and keep the links up to date."""
    from flora_store._server import service
    from flora_store._server.configuration import Access, Limits, Schedule, byte_count
    from flora_store._server.timetable import Cron, seconds

    access = Access(
        host=host.strip("[]"),
        port=port,
        token=_token(token, token_file),
        read_only=read_only,
        origins=tuple(allow_origin or ()),
        host_names=tuple(allow_host or ()),
        allow_service=allow_service,
        allow_load=allow_load,
    )
    limits = Limits(
        body_bytes=byte_count(max_body, "--max-body"),
        query_seconds=seconds(query_timeout, "--query-timeout"),
        query_bytes=byte_count(query_memory, "--query-memory"),
    )
    schedule = Schedule(
        pause=None if pause == "off" else seconds(pause, "--pause"),
        every=None if every is None else seconds(every, "--every"),
        cron=None if cron is None else Cron(cron).line,
        full_every=None if full_every is None else seconds(full_every, "--full-every"),
        full_cron=None if full_cron is None else Cron(full_cron, "--full-cron").line,
    )
    when_unlocked(lambda: service.serve(store_path(store), access, limits, schedule))


def _token(given: str | None, file: Path | None) -> str | None:
    from_environment = os.environ.pop("FLORA_TOKEN", None)  # Workers have no use for it.
    if file is None:
        return (from_environment or None) if given is None else given
    if given is not None:
        raise SettingsError("Give --token or --token-file, not both.")
    try:
        return file.read_text(encoding="utf-8-sig", errors="replace").strip()
    except OSError as error:
        raise SettingsError(f"The token file {file} cannot be read: {error.strerror}.") from None
