"""The stores that releases wrote."""

import tarfile
from pathlib import Path


def unpacked(release, folder):
    """Return a folder with `store`, `sources` and `held.json`, as `write_store.py` describes them."""
    with tarfile.open(Path(__file__).with_name(f"store-{release}.tar.xz")) as archive:
        archive.extractall(folder / "released", filter="data")
    return folder / "released"


def narrowed(found, pinned):
    """Leave out the fields that results have gained since the release."""
    if isinstance(found, dict) and isinstance(pinned, dict):
        return {key: narrowed(value, pinned[key]) for key, value in found.items() if key in pinned}
    if isinstance(found, list) and isinstance(pinned, list) and len(found) == len(pinned):
        return [narrowed(*both) for both in zip(found, pinned, strict=True)]
    return found
