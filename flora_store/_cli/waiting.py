"""Commands that start at once take turns at the store."""

import os
import random
import time
from collections.abc import Callable
from typing import TypeVar

from flora_store._cli.terminal import tell
from flora_store.errors import SettingsError, StoreLockedError

Value = TypeVar("Value")

_DEFAULT_SECONDS = 30
_SILENT_SECONDS = 1
_LONGEST_PAUSE_SECONDS = 0.1


def when_unlocked(opening: Callable[[], Value]) -> Value:
    """Try to open the store until its lock is free, for up to `$FLORA_LOCK_WAIT` seconds."""
    patience, started, has_told = _patience(), time.monotonic(), False
    while True:
        try:
            return opening()
        except StoreLockedError as error:
            waited = time.monotonic() - started
            if waited >= patience:
                raise StoreLockedError(f"{error} Waited {patience:g} s (FLORA_LOCK_WAIT).") from None
        if waited >= _SILENT_SECONDS and not has_told:
            tell(f"Another program has the store open. Waiting for it, for up to {patience:g} s.")
            has_told = True
        # Random, so that commands that wait together do not all try again at the same moment.
        time.sleep(random.uniform(0, _LONGEST_PAUSE_SECONDS))


def _patience() -> float:
    stated = os.environ.get("FLORA_LOCK_WAIT") or _DEFAULT_SECONDS
    try:
        if float(stated) >= 0:
            return float(stated)
    except ValueError:
        pass
    raise SettingsError(f"FLORA_LOCK_WAIT is {stated!r}. Set it to a number of seconds, 0 or more.")
