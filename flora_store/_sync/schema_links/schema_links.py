"""Decides which class and property links are published, and keeps the doubtful ones as suggestions."""

import json
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.core.context import is_fixed
from flora_store._results.decisions import Decision
from flora_store._results.links import Link
from flora_store._sync.schema_links.appraisals import Appraisal
from flora_store._sync.schema_links.chains import implied, weakest_links
from flora_store._sync.schema_links.class_links import Overlaps, subclass_links
from flora_store._sync.schema_links.hierarchy import Clash, Hierarchy
from flora_store._sync.schema_links.property_names import NameMatch, Properties
from flora_store._sync.schema_links.relation_appraisal import appraise_relations, as_in_the_paper
from flora_store._sync.schema_links.relation_links import decided, equivalences
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.declarations import Declarations
from flora_store._sync.terms.terms import local_name
from flora_store._vocabulary import RDFS


class SchemaLinks:
    """What only depends on the schemas and on the class links is kept until one of them changes."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._arrays = snapshot, snapshot.arrays.scope("schema_links")
        self._declarations = Declarations(snapshot.graph, snapshot.numbering)

    def appraisals(self) -> list[Appraisal]:
        """Return those of `subClassOf` and `subPropertyOf`, published or not."""
        return [Appraisal(Link(*row[0]), *row[1:]) for row in self._load("appraisals")]

    def published(self) -> list[Link]:
        return [Link(*row) for row in self._load("published")]

    def clashes(self) -> dict[int, str]:
        """Return what is wrong with each class link that would make the schemas incoherent, by its owner."""
        return dict(self._load("clashes"))

    def take_classes(self, owners: Array, partners: Array, scores: Array, *, afresh: bool) -> None:
        """Check the equivalences of classes, the surest first, and match the properties by name."""
        snapshot = self._snapshot
        used = snapshot.graph.fact_counts[::2] > 0
        state = np.concatenate([owners, partners, scores, np.flatnonzero(used)])
        order = np.lexsort((snapshot.graph.digest[owners], -scores))
        self._classes = owners[order], partners[order]
        is_current = not (afresh or snapshot.schema_has_changed) and np.array_equal(
            state, self._arrays.get("state")
        )
        if snapshot.method.learns and not is_current:
            self._arrays["state"] = state
            self._store("clashes", list(self._hierarchy[1].items()))
            is_reflexive = snapshot.method.parameters.is_reflexive
            self._store("by_name", [] if is_reflexive else self._properties.matches())
            self._store("verdicts", [])

    def update(self, overlaps: Overlaps, decisions: Sequence[Decision], *, afresh: bool) -> list[Link]:
        """Return the links to publish."""
        snapshot, method = self._snapshot, self._snapshot.method
        classes = subclass_links(snapshot, overlaps, decisions) * (not method.only_classes)
        if method.parameters.is_reflexive:
            relations = []
        elif method.learns:
            by_name = [NameMatch(*row) for row in self._load("by_name")]
            relations = appraise_relations(snapshot, by_name, afresh=afresh)
        else:
            relations = as_in_the_paper(snapshot)
        appraisals = sorted(classes + decided(relations, decisions), key=lambda each: identity(each.link))
        if method.learns:
            appraisals = self._coherent(appraisals)
        appraisals = self._unchained(appraisals, decisions)
        links = [each.link for each in appraisals if each.passes(method.schema_threshold)]
        links += equivalences(snapshot, [link for link in links if link.kind == "subPropertyOf"])
        self._store("appraisals", [[_row(each.link), *each[1:]] for each in appraisals])
        self._store("published", list(map(_row, links)))
        return links

    def _unchained(self, appraisals: list[Appraisal], decisions: Sequence[Decision]) -> list[Appraisal]:
        """Object to the links by which a rejected one would return."""
        if all(each.verdict == "accept" or each.kind == "sameAs" for each in decisions):
            return appraisals
        links = [each.link for each in appraisals if each.passes(self._snapshot.method.schema_threshold)]
        equivalent = zip(*map(self._declarations.names, self._classes), strict=True)
        weakest = weakest_links(
            links + [Link(a, "equivalentClass", b, 1.0) for a, b in equivalent], decisions
        )
        return [
            each._replace(objection=implied(weakest[each.link])) if each.link in weakest else each
            for each in appraisals
        ]

    def _coherent(self, appraisals: list[Appraisal]) -> list[Appraisal]:
        """Add what the declarations object to."""
        declarations, threshold = self._declarations, self._snapshot.method.schema_threshold
        if not (declarations.has_disjointness or declarations.has_any(f"{RDFS}range")):
            return appraisals
        passing = [each for each in appraisals if each.passes(threshold) and not each.is_given]
        asked = [list(identity(each.link)) for each in passing]
        known = self._load("verdicts")
        if not known or known[0] != asked:
            objections = {}
            for each in sorted(passing, key=lambda each: (each.link.kind, -each.link.score)):
                objections[identity(each.link)] = self._objection(each.link)
            known = [asked, [objections[identity(each.link)] for each in passing]]
            self._store("verdicts", known)
        objections = dict(zip((identity(each.link) for each in passing), known[1], strict=True))
        return [
            each._replace(objection=objections.get(identity(each.link), each.objection))
            for each in appraisals
        ]

    def _objection(self, link: Link) -> str:
        if link.kind == "subPropertyOf":
            return self._properties.objection(link.subject, link.object, link.inverse)
        return _worded(self._hierarchy[0].add([(link.subject, link.object)]))

    @cached_property
    def _hierarchy(self) -> tuple[Hierarchy, dict[int, str]]:
        declarations, (owners, partners) = self._declarations, self._classes
        is_needed = declarations.has_disjointness or declarations.has_any(f"{RDFS}domain", f"{RDFS}range")
        hierarchy, clashes = (
            Hierarchy(*((declarations.parents(), declarations.disjoint()) if is_needed else ({}, {}))),
            {},
        )
        are_given = is_fixed(self._snapshot.engine.final.links, owners).tolist()
        for owner, one, other, is_given in zip(
            owners.tolist(), declarations.names(owners), declarations.names(partners), are_given, strict=True
        ):
            if clash := hierarchy.add([(one, other), (other, one)], insisting=is_given):
                clashes[owner] = _worded(clash)
        return hierarchy, clashes

    @cached_property
    def _properties(self) -> Properties:
        return Properties(self._snapshot, self._hierarchy[0])

    def _load(self, name: str) -> Any:
        return json.loads(self._arrays[name].tobytes()) if name in self._arrays else []

    def _store(self, name: str, value: object) -> None:
        self._arrays.overwrite(name, np.frombuffer(json.dumps(value).encode(), np.uint8).copy())


def identity(link: Link) -> tuple[str, str, str, bool]:
    return link.subject, link.kind, link.object, link.inverse


def _row(link: Link) -> list[object]:
    return [link.subject, link.kind, link.object, link.score, link.inverse, link.support]


def _worded(clash: Clash | None) -> str:
    if clash is None:
        return ""
    name, one, other = (f"“{local_name(each)}”" if each[0] != " " else "an unnamed class" for each in clash)
    return f"{name} would then be within both {one} and {other}, which are declared disjoint"
