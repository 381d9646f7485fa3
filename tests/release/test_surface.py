"""Whatever a release offered is still there. More may be."""

import re
from pathlib import Path

from tests.release.surface import surface


def needs(line):
    found = re.fullmatch(r"(call \S+) needs only \((.*)\)", line)
    return found and (found[1], set(re.findall(r"\w+", found[2])))


def test_nothing_that_was_released_has_gone(tmp_path):
    pins = sorted(Path(__file__).parent.glob("surface-*.txt"))
    promised = {line for pin in pins for line in pin.read_text(encoding="utf-8").splitlines()}
    assert promised
    offered = surface(tmp_path / "store")
    needed = dict(filter(None, map(needs, offered)))

    def needs_less(line):
        then = needs(line)
        return then and then[0] in needed and needed[then[0]] <= then[1]

    assert sorted(line for line in promised - offered if not needs_less(line)) == []
