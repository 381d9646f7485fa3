"""Matches strings by the embeddings of a sentence-transformers model. Needs the extra `[embeddings]`."""

from __future__ import annotations

import hashlib
import threading
import unicodedata
from contextlib import suppress
from functools import lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from flora_store._literals.vector_cache import VectorCache
from flora_store.errors import MatcherError

if TYPE_CHECKING:
    from flora_store._arrays.bag import Array
    from flora_store._arrays.executor import Executor
    from flora_store._literals.search import Search, Workspace

PRESETS = {"pearl": "Lihuchen/pearl_small", "labse": "sentence-transformers/LaBSE"}

_PART = 256
"""Strings in a task. It is fixed, since a string's batch shows in the last bits of its embedding."""

_PARTS_BETWEEN_SAVES = 16
_ONE_AT_A_TIME = threading.Lock()
"""A model uses all cores by itself, and its tokeniser is not thread-safe."""


class _Model(NamedTuple):
    name: str
    fingerprint: str
    dimensions: int


class EmbeddingMatcher:
    """Scores two strings by the cosine of their embeddings.

    Raises:
        MatcherError: the extra is not installed, or the model cannot be loaded.
    """

    folds, goes_with_spelling = False, True

    def __init__(self, name: str, cache_dir: Path | None) -> None:
        source = _source(name)
        with _ONE_AT_A_TIME:
            self._model = _load(source)[1]
        file = cache_dir / "embeddings" / f"{self._model.fingerprint}.sqlite" if cache_dir else None
        self._cache = VectorCache(file)

    def normalise(self, text: str) -> str:
        """Case and accents stay, since a model may read meaning in them."""
        text = " ".join(unicodedata.normalize("NFKC", text).replace("_", " ").split())
        return "" if all(unicodedata.category(character)[0] in "PZ" for character in text) else text

    def search(self, workspace: Workspace) -> Search:
        from flora_store._literals.vector_search import VectorSearch

        return VectorSearch(
            workspace, self._model.dimensions, partial(self.embed, executor=workspace.executor)
        )

    def embed(self, texts: list[bytes], executor: Executor) -> Array:
        """Return a row of signed bytes for each text, encoding only those that the cache lacks."""
        known = self._cache.read(texts)
        missing = sorted(set(texts) - known.keys(), key=lambda text: (len(text), text))
        parts = [missing[first : first + _PART] for first in range(0, len(missing), _PART)]
        step = _PARTS_BETWEEN_SAVES * executor.workers
        for first in range(0, len(parts), step):
            encoded = executor.map(_encode, self._model, parts[first : first + step])
            fresh = {text: vector for part in encoded for text, vector in part.items()}
            self._cache.write(fresh)
            known |= fresh
        vectors = np.frombuffer(b"".join(known[text] for text in texts), np.int8)
        return vectors.reshape(len(texts), self._model.dimensions)


def _source(name: str) -> str:
    """Return the model's folder or its name on the hub. Plain mistakes fail here, before torch loads."""
    if missing := [module for module in ("sentence_transformers", "usearch") if not find_spec(module)]:
        raise MatcherError(
            f"{name!r} is neither lexical, exact nor a plugin, so it is taken for a model, which needs "
            f"{' and '.join(missing)}. Run: pip install 'flora-store[embeddings]'"
        )
    if name.lower() in PRESETS:
        return PRESETS[name.lower()]
    folder = Path(name).expanduser()
    if folder.is_dir():
        if not any((folder / file).is_file() for file in ("modules.json", "config.json")):
            raise MatcherError(f"The folder {name} holds no model: it has no modules.json or config.json.")
        return str(folder.resolve())
    if folder.is_absolute() or name.startswith(".") or len(folder.parts) > 2:
        raise MatcherError(f"There is no model folder {name}. Check the path, or use --literals lexical.")
    return name


@lru_cache(maxsize=2)
def _load(source: str) -> tuple[Any, _Model]:
    try:
        from sentence_transformers import SentenceTransformer
        from transformers.utils.logging import disable_progress_bar

        disable_progress_bar()  # type: ignore[no-untyped-call, unused-ignore]
        try:
            transformer = SentenceTransformer(source, local_files_only=True)
        except OSError:
            if Path(source).is_dir():
                raise
            _reach_hub(source)
            transformer = SentenceTransformer(source)
        dimensions = transformer.encode([""], show_progress_bar=False).shape[1]
    except Exception as error:
        reason = (str(error).strip() or repr(error)).splitlines()[0].rstrip(".")
        raise MatcherError(
            f"The model {source} cannot be loaded: {reason}. "
            "Give --literals a model's name or folder, pearl, labse, lexical or exact."
        ) from error
    return transformer, _Model(source, _fingerprint(transformer), dimensions)


def _reach_hub(name: str) -> None:
    """Ask once. A download from a hub that is out of reach would retry every file, loudly, for minutes."""
    from huggingface_hub import model_info
    from huggingface_hub.errors import HfHubHTTPError

    try:
        with suppress(HfHubHTTPError):
            model_info(name, timeout=5)
    except Exception as error:
        raise OSError(f"it is not on this machine, and the model hub cannot be asked ({error})") from error


def _fingerprint(transformer: Any) -> str:
    """Name a model by its modules and a sample of its weights, so that a retrained one has its own cache."""
    digest = hashlib.blake2b(digest_size=12)
    for module in transformer:
        digest.update(f"{type(module).__name__} {getattr(module, 'pooling_mode', '')}".encode())
    for weights in transformer.state_dict().values():
        flat = weights.reshape(-1)
        digest.update(flat[:: len(flat) // 1024 + 1].float().cpu().numpy().tobytes())
    return digest.hexdigest()


def _encode(model: _Model, texts: list[bytes]) -> dict[bytes, bytes]:
    with _ONE_AT_A_TIME:
        transformer, loaded = _load(model.name)
        if loaded != model:
            raise MatcherError(f"The model {model.name} is not the same on every machine. Copy it again.")
        vectors = transformer.encode(
            [text.decode() for text in texts], batch_size=64, show_progress_bar=False
        )
    vectors = np.nan_to_num(vectors.astype(np.float32))
    largest = np.maximum(np.abs(vectors).max(axis=1, keepdims=True), 1e-30)
    return dict(zip(texts, map(bytes, np.rint(vectors / largest * 127).astype(np.int8)), strict=True))
