"""Finds, for a record's headings, the relations under which the model knows such values."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from flora_store._arrays.rows import contains, distinct
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.scoring.model import INDIVIDUALS
from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.names import column_iri
from flora_store._literals.values import INTEGER
from flora_store._lookup.contents import Contents, Named
from flora_store._lookup.property_names import is_called
from flora_store._lookup.register import Register
from flora_store._results.lookups import Record
from flora_store._sync.terms.derived_predicates import NAME_IN_IRI, steps
from flora_store._sync.terms.labels import WHOLE_NAMES, Naming, naming_of
from flora_store._sync.terms.terms import local_name

_SYNONYMS = (
    r"born|dob|(dateof)?birth(date|day)?",
    r"died|(dateof)?death(date)?",
    r"(tele)?phone(number|no)?|tel",
    r"e?mail(address)?|mbox",
    r"post(al)?code|zip(code)?",
    r"city|town|suburb|(address)?locality",
    r"street(address)?|address(line)?1?",
    r"lat(itude)?",
    r"lon|lng|long(itude)?",
)
"""Headings that can stand for each other. A role is wider: a town and a postcode are both places."""
_NEARLY_THE_SAME = 0.85
_PARTS = Naming.GIVEN_NAME, Naming.FAMILY_NAME

_OTHERWISE_NAMELESS = 0.3
"""A further predicate gives names too if this share of its subjects has none by the better ones."""

_MOST_NAMINGS, _HEADINGS_KEPT, _VALUES_LOOKED_AT = 4, 1024, 20
_ISO_DATE, _COMPACT_DATE = re.compile(r"\d{4}-\d\d-\d\d"), re.compile(INTEGER + rb"[12]\d{3}[01]\d[0-3]\d")


class Value(NamedTuple):
    predicate: str
    """On the side where records enter."""
    text: str
    is_placed: bool = True
    """If not, the heading meant nothing, and the value itself must show where it belongs."""


class Headings:
    """Of one register, where it is held to some classes."""

    def __init__(self, register: Register, classes: tuple[str, ...]) -> None:
        self._snapshot, self._side, self._classes = register.snapshot, register.side, classes
        self._contents = Contents.of(register)
        self.own = self._contents.properties(classes=classes)
        self._others = self._contents.properties(1 - register.side)
        self._compared = [
            (each[:2] if self._side else each[1::-1])
            for each in register.judge(self._snapshot).models[INDIVIDUALS].comparisons
            if each.mode != "link"
        ]
        """Each is a relation of the records' side, and one of the graph's."""
        self._find = lru_cache(_HEADINGS_KEPT)(self._predicates_for)

    @classmethod
    def of(cls, register: Register, classes: tuple[str, ...]) -> "Headings":
        return register.derived(("headings", classes), lambda: cls(register, classes))

    def place(self, record: Record) -> list[Value]:
        """Return a record's values under their predicates."""
        found, names = [], [record.text] if record.text else []
        parts: dict[Naming, Value] = {}
        for heading, text in record.values:
            own = Value(column_iri("lookup", heading), text, is_placed=False)
            naming = naming_of(heading if "/" in heading else own.predicate)
            if predicates := self._find(heading):
                found += [Value(each, self._spelled(text, each)) for each in predicates]
            elif naming in WHOLE_NAMES or (len(record.values) == 1 and not names):
                names.append(text)
            elif naming in _PARTS and naming not in parts and self._names[0]:
                parts[naming] = own
            else:
                found.append(own)
        if parts:
            names.append(" ".join(parts[each].text for each in sorted(parts)))
        taken = {each.predicate for each in found}
        return found + [value for name in names for value in self._as_name(name, taken)]

    def share_known(self, values: list[Value]) -> float:
        """Return how far a record is like those that the model learnt from, going by its predicates."""
        compared, given = self._compared_predicates, {each.predicate for each in values}
        return len(compared & given) / max(len(compared), len(given), 1)

    def entering(self, relation: int) -> str:
        """Return the predicate of the records' side that stands for one of the graph's relations."""
        [iri] = self._snapshot.numbering.predicate_iris(np.array([relation]))
        counterparts = np.array([one for one, other in self._compared if other == relation], np.int64)
        iris = self._snapshot.numbering.predicate_iris(counterparts)
        return next(
            (each for each in (iri, steps(iri)[-1]) if each in iris), iris[0] if iris else steps(iri)[-1]
        )

    @cached_property
    def _compared_predicates(self) -> set[str]:
        relations = {one for one, _ in self._compared}
        stated = (each.iri for each in self._others if each.number in relations)
        return set(stated)

    def _spelled(self, text: str, predicate: str) -> str:
        """A date is written as a number where the graph's are, or the two would be no shared value."""
        is_date = _ISO_DATE.fullmatch(text)
        return text.replace("-", "") if is_date and predicate in self._of_compact_dates else text

    @cached_property
    def _of_compact_dates(self) -> set[str]:
        graph, numbering, found = self._snapshot.graph, self._snapshot.numbering, set()
        for each in self.own:
            keys = numbering.texts(graph.heads_of(np.array([each.number ^ 1]))[:_VALUES_LOOKED_AT])
            if 2 * sum(bool(_COMPACT_DATE.fullmatch(key)) for key in keys) > len(keys):
                found.add(self.entering(each.number))
        return found

    def _predicates_for(self, heading: str) -> list[str]:
        """The graph's own headings come first, then those of the source that it is aligned with."""
        iris, plain = self._contents.iris_meant_by(heading), plain_name(heading)
        local = plain_name(local_name(heading)) if "/" in heading or ":" in heading else plain
        tests: tuple[Callable[[Named], bool], ...] = (
            lambda each: each.iri in iris,
            lambda each: any(is_called(each.iri, each.label, name) for name in (plain, local)),
        )
        for fits in tests:
            if own := list(filter(fits, self.own)):
                return self._all_entering(own)
            if others := [each.number for each in self._others if fits(each)]:
                return self._snapshot.numbering.predicate_iris(np.array(others))
        return self._all_entering(self._akin(heading, local))

    def _akin(self, heading: str, plain: str) -> list[Named]:
        if (naming := naming_of(column_iri("lookup", local_name(heading) or heading))) in _PARTS:
            return [each for each in self._names[1] if naming_of(each.iri) == naming]
        names = {plain_name(local_name(each.iri)): each for each in self.own[::-1]}
        for pattern in (each for each in _SYNONYMS if re.fullmatch(each, plain)):
            return [each for name, each in names.items() if re.fullmatch(pattern, name)][-1:]
        near = get_close_matches(plain, names, 1, _NEARLY_THE_SAME)
        return [names[each] for each in near if re.findall(r"\d+", each) == re.findall(r"\d+", plain)]

    def _all_entering(self, properties: list[Named]) -> list[str]:
        return list(dict.fromkeys(self.entering(each.number) for each in properties))

    def _as_name(self, name: str, taken: set[str]) -> list[Value]:
        wholes, parts = self._names
        found = [Value(each, name) for each in self._all_entering(wholes)]
        family, comma, given = name.partition(",")
        given, family = (given, family) if comma else name.rpartition(" ")[::2]
        if parts and given.strip() and family.strip():
            texts = dict(zip(_PARTS, (given.strip(), family.strip()), strict=True))
            split = [Value(self.entering(each.number), texts[naming_of(each.iri)]) for each in parts]
            found += split * taken.isdisjoint(each.predicate for each in split)
        return found or [Value(column_iri("lookup", "text"), name, is_placed=False)]

    @cached_property
    def _names(self) -> tuple[list[Named], list[Named]]:
        """The properties that hold whole names, and those that hold their two parts."""
        graph, numbering = self._snapshot.graph, self._snapshot.numbering
        direct = numbering.relations(self._side, (each.iri for each in self.own)).tolist()
        stated = [each for each, number in zip(self.own, direct, strict=True) if each.number == number]
        namings = {each: naming_of(each.iri) for each in stated}
        if not set(_PARTS) <= set(namings.values()):  # Alone, `family_name` may be that of a plant's family.
            namings = {each: Naming.QUALIFIED if kind in _PARTS else kind for each, kind in namings.items()}

        def rank(each: Named) -> tuple[int, bool, int]:
            is_qualified = plain_name(local_name(each.iri)) not in ("label", "name", "title")
            return namings[each], is_qualified, -graph.head_counts[each.number ^ 1]

        ranked = sorted((each for each in stated if namings[each] != Naming.NONE), key=rank)
        ranked.append(Named(int(self._snapshot.naming[self._side]), NAME_IN_IRI, ""))
        chosen, named = list[Named](), NOTHING
        for each in ranked:
            heads = self._contents.findable(graph.heads_of(np.array([each.number])), self._classes)
            if len(heads) and (~contains(named, heads)).mean() >= _OTHERWISE_NAMELESS:
                chosen.append(each)
                named = distinct(named, heads)
        chosen = chosen[:_MOST_NAMINGS]
        wholes = [each for each in chosen if namings.get(each) not in _PARTS]
        parts = [
            next(each for each in ranked if namings.get(each) == kind) for kind in _PARTS if wholes != chosen
        ]
        return wholes, parts
