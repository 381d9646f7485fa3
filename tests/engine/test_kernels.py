"""Compiled code is kept only while it is what the source says."""

from pathlib import Path

from flora_store._arrays import kernels, rows


def test_a_kernel_is_as_new_as_a_subkernel_that_it_imports_from_another_package(tmp_path, monkeypatch):
    source = tmp_path / "loops.py"
    source.write_text("from flora_store._engine.core.search import find_run\n", encoding="utf-8")
    stat, later = Path.stat, source.stat().st_mtime + 60

    class Edited:
        st_mtime = later

    monkeypatch.setattr(
        Path, "stat", lambda path, **how: Edited if path == Path(rows.__file__) else stat(path, **how)
    )
    kernels.last_edit.cache_clear()
    try:
        assert kernels.last_edit(source) == later
    finally:
        kernels.last_edit.cache_clear()
