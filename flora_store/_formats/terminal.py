"""Keeps text from the data from acting on a terminal."""

import re

# Control characters, line separators, the overrides that reorder what is shown, and what XML cannot hold.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str, *, keep_lines: bool = False) -> str:
    r"""Return text with control characters spelled out, such as `\x1b`. It is not escaped for Rich markup."""

    def spelled(match: re.Match[str]) -> str:
        return match[0] if keep_lines and match[0] == "\n" else ascii(match[0])[1:-1]

    return _ACTIVE.sub(spelled, text)
