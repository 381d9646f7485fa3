"""Cold syncs of made-up graphs with the shapes that hurt, beside the floor."""

import gzip
import random
import string
from collections.abc import Callable, Iterator

import harness
from harness import command, row

Shape = Callable[[str, int], Iterator[tuple[str, str, str]]]
"""Given a side and a scale, yields local names of subjects and predicates, and objects."""


def name(number: int, words: int = 2) -> str:
    rng = random.Random(number)
    return '"' + " ".join("".join(rng.choices(string.ascii_lowercase, k=7)) for _ in range(words)) + '"'


def named(count: int) -> Iterator[tuple[str, str, str]]:
    return ((f"e{number}", "name", name(number)) for number in range(count))


def hub(side: str, scale: int) -> Iterator[tuple[str, str, str]]:
    """A hub with a million facts"""
    yield from named(scale // 10)
    yield from (
        ("e0", "member", f"e{number}") for number in range(1, scale if side == "left" else scale // 10)
    )


def common_string(side: str, scale: int) -> Iterator[tuple[str, str, str]]:
    """One string on 100,000 entities"""
    yield from named(scale // 10)
    yield from ((f"e{number}", "status", '"in good order"') for number in range(scale // 10))


def near_equal_names(side: str, scale: int) -> Iterator[tuple[str, str, str]]:
    """100,000 near-equal names"""
    return (
        (f"e{number}", "name", f'"Municipal water tower number {number}"') for number in range(scale // 10)
    )


def long_literals(side: str, scale: int) -> Iterator[tuple[str, str, str]]:
    """200 literals of 400 kB"""
    return ((f"e{number}", "text", name(number, scale // 20)[:-1] + f' {side}"') for number in range(200))


def boilerplate(side: str, scale: int) -> Iterator[tuple[str, str, str]]:
    """20,000 long descriptions that share most of their words"""
    shared = name(-1, 120).strip('"').split()
    for number in range(scale // 50):
        words, rng = shared.copy(), random.Random(f"{side} {number}")
        for word in name(number, 6).strip('"').split():
            words.insert(rng.randrange(len(words)), word)
        yield f"e{number}", "description", '"' + " ".join(words) + '"'
        yield f"e{number}", "name", name(number + scale)


def many_relations(side: str, scale: int) -> Iterator[tuple[str, str, str]]:
    """20,000 relations a side, all on one hub too"""
    rng, count = random.Random(0), scale // 50
    yield from named(count)
    for relation in range(count):
        for subject in (0, *rng.sample(range(count), 4)):
            yield f"e{subject}", f"p{relation}", f"e{rng.randrange(count)}"


def lopsided(side: str, scale: int) -> Iterator[tuple[str, str, str]]:
    """A graph against one 200 times its size"""
    count = scale // (1000 if side == "left" else 5)
    yield from named(count)
    yield from ((f"e{number}", "within", f"e{number // 7}") for number in range(1, count))


SHAPES: list[Shape] = [
    hub,
    common_string,
    near_equal_names,
    long_literals,
    boilerplate,
    many_relations,
    lopsided,
]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("shapes", nargs="*", help=", ".join(shape.__name__ for shape in SHAPES))
    parser.add_argument("--scale", type=int, default=1_000_000, help="the names above hold at the default")
    arguments = parser.parse_args()
    row("shape", "seconds", "floors", "GiB", "entity links")
    for shape in (shape for shape in SHAPES if shape.__name__ in arguments.shapes or not arguments.shapes):
        with harness.scratch() as pair:
            for side in harness.SIDES:
                source = pair / f"{side}.nt.gz"
                with gzip.open(source, "wt", compresslevel=1) as file:
                    for triple in shape(side, arguments.scale):
                        terms = (
                            term if term[0] == '"' else f"<http://{side}.example.org/{term}>"
                            for term in triple
                        )
                        print(*terms, ".", file=file)
            floor = harness.floor(pair)
            sync = command(pair / "store", "sync", *harness.sources(pair), "--json")
            row(
                shape.__doc__,
                sync.seconds,
                sync.seconds / floor.seconds,
                sync.gibibytes,
                sync.report["entity_links"],
            )


if __name__ == "__main__":
    main()
