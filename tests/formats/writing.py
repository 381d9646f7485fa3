"""Short ways to write the files that tables come in."""

import csv
import io
import zipfile


def delimited(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as opened:
        for name, text in files.items():
            opened.writestr(name, text)
    return content.getvalue()


def archive(**files):
    return zipped({name.replace("_", "."): text for name, text in files.items()})
