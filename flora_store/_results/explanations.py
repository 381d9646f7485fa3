"""Why a link holds, or does not."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from flora_store._results.display import Displayed, Table, shortened
from flora_store._results.links import Link, link_table
from flora_store._results.odds import times


@dataclass(frozen=True, slots=True)
class Term:
    """An IRI, a blank node or a literal, with the text to show for it."""

    kind: Literal["iri", "blank", "literal"]
    value: str
    """The bare IRI, the blank node's label, or the literal's lexical form."""
    label: str


@dataclass(frozen=True, slots=True)
class Fact:
    """A fact about an entity: `entity relation other`, or `other relation entity` if incoming."""

    relation: Term
    other: Term
    incoming: bool


@dataclass(frozen=True, kw_only=True)
class MatchedFacts:
    """A fact on each side that say the same."""

    left: Fact
    right: Fact
    head_score: float
    """How well the two `other` terms match. Where they are entities, this is a link to explain in turn."""
    relation_score: float
    in_rule: bool
    """Whether the pair is in the list of the strongest rule."""


@dataclass(frozen=True, slots=True)
class Premise:
    """One premise of a fuzzy rule."""

    name: str
    meaning: str
    score: float
    decisive: bool
    """This premise set the result."""


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """One thing that speaks for a pair, or against it."""

    finding: str
    odds: float
    """How many times likelier it makes the link. Under 1, it speaks against it."""
    left: Fact | None = None
    right: Fact | None = None
    """The two values that were compared, where it is about two."""
    topic: str = "comparison"
    """Or, for evidence about the pair as a whole: `spelling`, `values`, `neighbours`, `unmet`, `conflict`,
    `profile`, `kinds`, `references`, `related` or `answers`. With roles, a facet such as `birth`."""
    examples: tuple[tuple[Fact, Fact], ...] = ()
    """Where it is about many values or neighbours: the most telling few, as a left and a right fact."""

    @property
    def facts(self) -> tuple[tuple[Fact, Fact], ...]:
        """What there is to show for it: the two values, or the examples."""
        return ((self.left, self.right),) if self.left and self.right else self.examples


@dataclass(frozen=True, kw_only=True)
class Weight:
    """What the default method has learnt about one kind of evidence."""

    scope: str
    """The entities that it is for: all, those of a class, or the classes and concepts."""
    left: Term | None
    right: Term | None
    """The two relations. `None` for evidence that is about no relation in particular."""
    compared: str
    """How their values are compared, or what the evidence is."""
    odds: tuple[float, ...]
    """How many times likelier it makes a link, in seven steps from unlike to equal, or from none to most."""
    conflicts: float | None = None
    """The share of true pairs whose values differ outright."""
    share: float = 1.0
    """The share of the matched pairs that it applies to, in a sample of them."""


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A pair that is, or could be, linked."""

    left: Term
    right: Term
    score: float
    linked: bool
    reason: str
    link: Link | None = None
    """For a suggestion about classes or properties: the link that is meant, with its kind and direction."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation(Displayed):
    """Why two entities, classes or relations are linked, or why they are not."""

    name: str
    """The alignment."""
    kind: Literal["entity", "class", "relation"]
    left: Term | None
    right: Term | None
    """One of the two is `None` where the term asked about has no candidate at all."""
    linked: bool
    score: float
    reason: str
    premises: tuple[Premise, ...] = ()
    facts: tuple[MatchedFacts, ...] = ()
    """Strongest first. For relations, examples: the `other` terms are objects of `subjects`."""
    subjects: tuple[tuple[Term, Term], ...] = ()
    """For relations: the left and the right subject of each example in `facts`."""
    rivals: tuple[Candidate, ...] = ()
    links: tuple[Link, ...] = ()
    """The published relation and subclass links that the terms asked about take part in."""
    evidence: tuple[Evidence, ...] = ()
    """What the default method weighed, from the strongest for the pair to the strongest against it."""
    path: tuple[Candidate, ...] = ()
    """For two members of a cluster: the links from one to the other, each with its sources as its reason."""
    cluster: tuple[Term, ...] = ()
    """The members of the cluster of the entity asked about, up to 100, unless links are one to one."""
    method: Literal["default", "paper"] = "default"
    suggestions: tuple[Candidate, ...] = ()
    """The class and property links of the terms asked about that were too doubtful to publish."""

    def _headline(self) -> str:
        names = " and ".join(f"“{shortened(term.label)}”" for term in (self.left, self.right) if term)
        if self.linked:
            return f"{names} are linked, with score {self.score:.2f}"
        return f"{names} {'are' if self.left and self.right else 'is'} not linked"

    def _details(self) -> Iterator[str | Table]:
        yield self.reason
        weighed = [
            (
                times(each.odds),
                each.finding,
                _listed(one for one, _ in each.facts),
                _listed(other for _, other in each.facts),
            )
            for each in self.evidence
        ]
        yield Table("For (×) and against (÷)", ("odds", "finding", "left", "right"), weighed)
        matched = [(_listed([each.left]), _listed([each.right]), each.head_score) for each in self.facts]
        yield Table("Facts that agree", ("left", "right", "score"), matched)
        yield Table("Premises", ("score", "premise"), [(each.score, each.meaning) for each in self.premises])
        yield link_table("Published links", self.links)
        for title, pairs in (
            ("Path", self.path if self.path[1:] else ()),
            ("Rivals", self.rivals),
            ("Suggestions", self.suggestions),
        ):
            rows = [(each.left.label, each.right.label, each.score, each.reason) for each in pairs]
            yield Table(title, ("left", "right", "score", ""), rows)


def _listed(facts: Iterable[Fact]) -> str:
    return "; ".join(
        f"{'← ' * each.incoming}{each.relation.label}: {shortened(each.other.label)}" for each in facts
    )
