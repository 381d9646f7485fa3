"""Whatever a release offered is still there. More may be."""

from pathlib import Path

from tests.release.surface import surface


def test_nothing_that_was_released_has_gone(tmp_path):
    pins = sorted(Path(__file__).parent.glob("surface-*.txt"))
    promised = {line for pin in pins for line in pin.read_text(encoding="utf-8").splitlines()}
    assert promised
    assert sorted(promised - surface(tmp_path / "store")) == []
