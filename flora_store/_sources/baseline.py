"""What a source held when it was last read: its lines, compressed, with later changes appended.

Oxigraph never frees a literal, so a refresh stores only the lines that changed.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from flora_store._store.database import Database
from flora_store._store.lines import in_pages
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction

# Changes are folded in once they outweigh the text, and not for less than this.
_FEWEST_BYTES_TO_FOLD = 1 << 16


@dataclass(frozen=True)
class _Layout:
    pages: str = ""
    """A letter for each page: `=` the text, `+` lines added since, `-` lines removed since."""
    text_bytes: int = 0
    change_bytes: int = 0


class Baseline:
    """The baseline of one graph's source."""

    def __init__(self, db: Database, graph: str) -> None:
        self._db = db
        self._key = f"baseline:{graph}"
        self._layout = _Layout(**db.records.get(self._key, {}))

    def pages(self, later: dict[bytes, bool] | None = None) -> Iterator[bytes]:
        """Yield the lines in force. `later` says of further lines whether they are."""
        changed: dict[bytes, bool] = {}
        for number, kind in enumerate(self._layout.pages):
            if kind != "=":
                changed |= dict.fromkeys(self._page(number).splitlines(), kind == "+")
        changed |= later or {}
        for number in range(self._layout.pages.count("=")):
            page = self._page(number)
            if changed and not changed.keys().isdisjoint(lines := page.splitlines()):
                yield from in_pages(line for line in lines if line not in changed)
            else:
                yield page
        yield from in_pages(line for line, held in changed.items() if held)

    def replace(self, transaction: Transaction, pages: Iterable[bytes]) -> None:
        self.delete(transaction)
        sizes = [self._put(transaction, number, page) for number, page in enumerate(pages)]
        transaction.put(self._key, vars(_Layout("=" * len(sizes), sum(sizes))))

    def amend(self, transaction: Transaction, new_lines: set[bytes], gone_lines: set[bytes]) -> None:
        kinds, text_bytes, change_bytes = (
            self._layout.pages,
            self._layout.text_bytes,
            self._layout.change_bytes,
        )
        change_bytes += sum(map(len, new_lines)) + sum(map(len, gone_lines))
        if change_bytes > max(text_bytes, _FEWEST_BYTES_TO_FOLD):
            self.replace(
                transaction, self.pages(dict.fromkeys(gone_lines, False) | dict.fromkeys(new_lines, True))
            )
            return
        for kind, lines in (("-", gone_lines), ("+", new_lines)):
            for page in in_pages(sorted(lines)):
                self._put(transaction, len(kinds), page)
                kinds += kind
        transaction.put(self._key, vars(_Layout(kinds, text_bytes, change_bytes)))

    def delete(self, transaction: Transaction) -> None:
        for number in range(len(self._layout.pages)):
            transaction.put(self._page_key(number), None)
        transaction.put(self._key, None)

    def _page_key(self, number: int) -> str:
        return f"page:{number}:{self._key}"

    def _page(self, number: int) -> bytes:
        return unpack(self._db.records.get(self._page_key(number)))

    def _put(self, transaction: Transaction, number: int, page: bytes) -> int:
        transaction.put(self._page_key(number), pack(page))
        return len(page)
