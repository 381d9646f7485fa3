"""The real OpenRefine reconciles a column against the service, and extends it."""

import json
import os
import shutil
import signal
import socket
import subprocess
from contextlib import suppress

import httpx
import pytest

from tests.lookup.people import REGISTER, STRANGERS, misspelt, table
from tests.server.running import eventually


@pytest.fixture
def refine(tmp_path):
    if not shutil.which("openrefine"):
        required = os.environ.get("FLORA_REQUIRE_OPENREFINE")
        (pytest.fail if required else pytest.skip)("Install the package openrefine.")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = ["openrefine", "-i", "127.0.0.1", "-p", str(port), "-d", tmp_path / "refine", "-m", "512M"]
    direct = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    with (log := tmp_path / "refine.log").open("wb") as file:
        process = subprocess.Popen(
            [*command, "-x", "refine.headless=true"],
            stdout=file,
            stderr=file,
            env=direct,
            start_new_session=True,
        )

    def is_up():
        assert process.poll() is None, log.read_text()
        with suppress(httpx.TransportError):
            return client.get("get-csrf-token").is_success

    try:
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}/command/core/", trust_env=False, timeout=120
        ) as client:
            eventually(is_up)
            yield client
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_openrefine_reconciles_a_column_and_extends_it(served, refine, tmp_path):
    def post(command, files=None, **fields):
        data = {key: value if isinstance(value, str) else json.dumps(value) for key, value in fields.items()}
        token = {"csrf_token": refine.get("get-csrf-token").json()["token"]}
        return refine.post(command, params=project | token, data=data, files=files)

    def run(command, **fields):
        assert post(command, engine={"facets": [], "mode": "row-based"}, **fields).json()["code"] in (
            "ok",
            "pending",
        )
        eventually(lambda: not refine.get("get-processes", params=project).json()["processes"])
        found = refine.get("get-rows", params=project | {"limit": 50}).json()
        return [row["cells"] for row in found["rows"]], found["pool"]["recons"]

    known, project = REGISTER[1:13], {}
    rows = [{"who": misspelt(row)["name"], "birthday": row["born"]} for row in [*known, STRANGERS[0]]]
    upload = {"project-file": ("asked.csv", table(tmp_path / "asked.csv", rows).read_bytes(), "text/csv")}
    created = post(
        "create-project-from-upload", upload, format="text/line-based/*sv", options={"separator": ","}
    )
    project = {"project": created.headers["location"].rpartition("=")[2]}

    address = f"{served.url}/reconcile/people"
    manifest = served.http.get(address).json()
    spaces = {key: manifest[key] for key in ("identifierSpace", "schemaSpace")}
    details = [{"column": "birthday", "propertyName": "born", "propertyID": "born"}]
    config = {"mode": "standard-service", "service": address, "autoMatch": True, "columnDetails": details}
    cells, judged = run(
        "reconcile", columnName="who", config=config | spaces | {"type": manifest["defaultTypes"][0]}
    )
    matched = [judged[row[0]["r"]].get("m") for row in cells]
    assert [each and each["id"] for each in matched] == [*(row["id"] for row in known), None]

    wanted = {"properties": [{"id": "town", "name": "town"}, {"id": "account", "name": "account"}]}
    cells, _ = run(
        "extend-data",
        baseColumnName="who",
        columnInsertIndex="1",
        endpoint=address,
        extension=wanted,
        **spaces,
    )
    assert [[cell["v"] for cell in row[2:]] for row in cells[:-1]] == [
        [row["town"], f"A{number}x"] for number, row in enumerate(known, 1)
    ]
