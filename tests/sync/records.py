"""Invented records, which each test writes out in its own way."""

import random
from datetime import date, timedelta
from types import SimpleNamespace

from stdnum import isbn

_SYLLABLES = [
    start + vowel + end for start in "bdfghklmnprstvz" for vowel in "aeiou" for end in ("", "l", "n", "r")
]


def word(chance, syllables=3):
    return "".join(chance.choices(_SYLLABLES, k=syllables)).title()


def records(count, seed=0):
    chance = random.Random(seed)
    ports = [word(chance) for _ in range(3 + count // 8)]
    found = []
    for number in range(count):
        first, second, code = word(chance, 2), word(chance), chance.randrange(10**7, 10**8)
        isbn13 = f"9781{code}"
        found.append(
            SimpleNamespace(
                n=number,
                first=first,
                second=second,
                name=f"{first} {second}",
                port=chance.choice(ports),
                street=f"{chance.randrange(1, 200)} {word(chance, 2)} Quay",
                day=date(1880, 1, 2) + timedelta(chance.randrange(40_000)),
                code=code,
                isbn13=(isbn13 := isbn13 + isbn.ean.calc_check_digit(isbn13)),
                isbn10=isbn.to_isbn10(isbn13),
                north=chance.uniform(-50, 60),
                east=chance.uniform(-170, 170),
                kilos=(kilos := chance.randrange(200, 90_000)),
                tonnes=kilos / 1000,
            )
        )
    return found


def like(record, n, **changes):
    return SimpleNamespace(**vars(record) | {"n": n} | changes)


def written(side, template, rows):
    """Return Turtle. `@` in the template stands for the side's prefix."""
    return "".join(f"@:e{row.n} {template.format(**vars(row))} .\n" for row in rows).replace("@:", f"{side}:")


def misspelt(chance, text):
    longest = max(text.split(), key=lambda part: len(part) * part.isalpha())
    place = text.index(longest) + chance.randrange(1, len(longest))
    return text[:place] + chance.choice(["", chance.choice("aeiou")]) + text[place + 1 :]
