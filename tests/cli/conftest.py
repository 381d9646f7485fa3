import io
import sys
from subprocess import CompletedProcess

import pytest

from flora_store._cli import main


@pytest.fixture
def run(examples, monkeypatch, capsys):
    """Run the command line in this process, which has its kernels loaded, in the folder of the examples."""
    monkeypatch.chdir(examples)

    def command(*arguments, stdin="", status=0):
        monkeypatch.setattr(sys, "argv", ["flora-store", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as stop:
            main()
        result = CompletedProcess(arguments, stop.value.code, *capsys.readouterr())
        assert result.returncode == status, result.stderr
        assert "fault in flora-store" not in result.stderr
        return result

    return command


@pytest.fixture
def synced(run):
    """`run`, after the first sync of the examples."""
    run("sync", "library.ttl", "encyclopedia.ttl")
    return run
