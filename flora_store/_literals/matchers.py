"""The string matchers, and how one is found by name. Importing this loads neither NumPy nor Numba."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from flora_store.errors import MatcherError

if TYPE_CHECKING:
    from flora_store._literals.search import Matcher, Search, Workspace

_ENTRY_POINTS = "flora_store.matchers"
_MODELS = "sentence-transformers"
"""The entry point that takes every name which no other has."""


@runtime_checkable
class StringMatcher(Protocol):
    """A matcher of your own. Register its class under the entry point group `flora_store.matchers`.

    The class is called without arguments. Each method's result must depend on its arguments alone.
    Dates, numbers and strings of digits never reach a matcher.
    """

    def normalise(self, text: str) -> str:
        """Return the form to compare. Equal forms match fully, and an empty one matches nothing."""

    def keys(self, text: str) -> Iterable[str]:
        """Return the search keys of a normalised string. Only strings that share a rare key are compared."""

    def similarity(self, left: str, right: str) -> float:
        """Return how alike a normalised string of the left graph and one of the right are, from 0 to 1."""


class ExactMatcher:
    folds = goes_with_spelling = False

    def normalise(self, text: str) -> str:
        return unicodedata.normalize("NFC", text.strip())

    def search(self, workspace: Workspace) -> None:
        return None


class LexicalMatcher:
    folds = goes_with_spelling = True

    def __init__(self) -> None:
        from flora_store._literals.folding import fold

        self._fold = fold

    def normalise(self, text: str) -> str:
        return self._fold(text)

    def search(self, workspace: Workspace) -> Search:
        from flora_store._literals.lexical import LexicalSearch

        return LexicalSearch(workspace)


class PluginMatcher:
    """A third party's matcher, whose failures are reported under its name."""

    folds = goes_with_spelling = False

    def __init__(self, name: str, plugin: StringMatcher) -> None:
        self._name, self._plugin = name, plugin

    def normalise(self, text: str) -> str:
        try:
            return str.strip(self._plugin.normalise(text))
        except Exception as error:
            raise self._failure(f"normalise({text!r})", error) from error

    def keys(self, text: str) -> list[bytes]:
        try:
            return [key.encode() for key in self._plugin.keys(text)]
        except Exception as error:
            raise self._failure(f"keys({text!r})", error) from error

    def similarity(self, left: str, right: str) -> float:
        try:
            similarity = float(self._plugin.similarity(left, right))
            if not -1e-6 <= similarity <= 1 + 1e-6:
                raise ValueError(f"{similarity} is not between 0 and 1")
        except Exception as error:
            raise self._failure(f"similarity({left!r}, {right!r})", error) from error
        return similarity

    def search(self, workspace: Workspace) -> Search:
        from flora_store._literals.plugin_search import PluginSearch

        return PluginSearch(workspace, self)

    def _failure(self, call: str, error: Exception) -> MatcherError:
        return MatcherError(
            f"The matcher {self._name!r} failed in {call[:200]}: {error!r}. "
            "Mend it, or use --literals lexical."
        )


def load_matcher(name: str, cache_dir: Path | None) -> Matcher:
    """Return a built-in matcher, an installed plugin, or else the sentence-transformers model of this name.

    Raises:
        MatcherError: it cannot be loaded.
    """
    if name in ("lexical", "exact"):
        return LexicalMatcher() if name == "lexical" else ExactMatcher()
    from importlib.metadata import entry_points

    plugins = entry_points(group=_ENTRY_POINTS)
    if name in ("", _MODELS) or not {name, _MODELS} & plugins.names:
        choices = ", ".join(["lexical", "exact", *sorted(plugins.names - {_MODELS})])
        raise MatcherError(f"{name!r} is no matcher. Use {choices}, or a model's name or folder.")
    if name not in plugins.names:
        model: Matcher = plugins[_MODELS].load()(name, cache_dir)
        return model
    try:
        plugin = plugins[name].load()()
    except Exception as error:
        raise MatcherError(
            f"The matcher {name!r} ({plugins[name].value}) cannot be loaded: {error!r}. "
            "Reinstall its package, or use --literals lexical."
        ) from error
    if not isinstance(plugin, StringMatcher):
        raise MatcherError(f"The matcher {name!r} must have the methods normalise, keys and similarity.")
    return PluginMatcher(name, plugin)


def check_matcher(name: str) -> None:
    """Raise `MatcherError` unless the matcher can be loaded. A model stays loaded for the run."""
    load_matcher(name, None)
