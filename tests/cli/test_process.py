"""The command line as a process: what it imports, and how it ends."""

import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

FLORA = [sys.executable, "-m", "flora_store"]
HEAVY = {"numba", "torch", "numpy", "rdflib", "httpx", "starlette"}


@pytest.fixture
def closed(aligned, tmp_path):
    """The options that name a store with the examples aligned."""
    aligned.close()
    return ["--store", tmp_path / "store"]


@pytest.mark.parametrize(
    "arguments", [["--help"], ["query", "ASK {}"], ["query", "--ready", "links"], ["status"]]
)
def test_quick_commands_import_nothing_heavy(closed, arguments):
    command = [sys.executable, "-X", "importtime", *FLORA[1:], *closed, *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "typer" in imported and not imported & HEAVY


@pytest.mark.parametrize("format", ["table", "tsv"])
def test_a_closed_pipe_ends_the_command_quietly(closed, format):
    query = "SELECT * { ?s ?p ?o . ?a ?b ?c } LIMIT 5000"
    command = [*FLORA, "query", query, "--format", format, *closed]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_ctrl_c_leaves_no_traceback_and_a_store_that_works(closed, cli):
    command = [*FLORA, "sync", "--full", *closed]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        errors = process.stderr.read()
    assert process.returncode == 130
    assert "Interrupted" in errors and "Traceback" not in errors
    assert "40 entity links" in cli("sync").stdout


def test_a_locked_store_is_one_message(aligned, cli, monkeypatch):
    monkeypatch.setenv("FLORA_LOCK_WAIT", "0")
    result = cli("status")
    assert result.returncode == 1
    assert "locked" in result.stderr and len(result.stderr.splitlines()) == 1


def test_a_terminal_gets_a_bar_and_the_result_stays_plain(closed, examples):
    ours, theirs = pty.openpty()
    command = [*FLORA, "load", "books", examples / "library.ttl", *closed]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
        os.close(ours)
        assert process.stdout.read() == b"books: 149 triples added, 0 removed.\n"
    assert b"\x1b[" in shown and b"loading books" in shown
