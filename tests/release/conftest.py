import pytest

import flora_store


@pytest.fixture
def old(released):
    """The store in the folder that each module's `released` unpacks."""
    with flora_store.open(released / "store", create=False) as store:
        yield store
