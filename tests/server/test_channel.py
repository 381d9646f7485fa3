"""What commands can ask of a running service."""

from importlib import import_module
from pkgutil import iter_modules

from flora_store import _api
from flora_store._api.runner import operations_in
from flora_store._server.channel_server import OPERATIONS


def test_the_service_runs_every_operation():
    modules = [import_module(f"{_api.__name__}.{module.name}") for module in iter_modules(_api.__path__)]
    assert "sync" in OPERATIONS
    assert operations_in(*modules) == OPERATIONS
