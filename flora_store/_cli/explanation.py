"""An explanation, as a person would read it."""

from collections.abc import Sequence

from flora_store._cli.terminal import say, say_table
from flora_store._results.explanations import Candidate, Explanation, Fact, MatchedFacts, Term
from flora_store._results.links import Link

_LONGEST_LABEL = 70
_LONGEST_REPEATED_LABEL = 28
_MOST_OTHER_FACTS = 6
_LEAST_RIVAL_SCORE = 0.1


def show_explanation(explanation: Explanation) -> None:
    left, right = explanation.left, explanation.right
    if left and right:
        say(f"“{_named(left)}” and “{_named(right)}” {_verdict(explanation, left, right)}.")
    elif alone := left or right:
        say(f"“{_named(alone)}” is not linked.")
    say_table([(side, term.value) for side, term in (("left", left), ("right", right)) if term], indent="  ")
    say()
    say(explanation.reason[:1].upper() + explanation.reason[1:])

    if explanation.subjects:
        examples = zip(explanation.subjects, explanation.facts, strict=True)
        _section("Facts that bear it out:", [row for ends, pair in examples for row in _rows(pair, *ends)])
    elif left and right:
        _show_facts("The strongest rule rests on these facts:", explanation, left, right, in_rule=True)
    premises = [
        (f"{premise.score:.2f}", premise.name, premise.meaning + ("  <- set the result" * premise.decisive))
        for premise in explanation.premises
    ]
    _section("Its premises:", premises)
    if left and right and not explanation.subjects:
        _show_facts("More facts that agree:", explanation, left, right, in_rule=False)
    _section("Published links:", [link_row(link) for link in explanation.links])
    rivals = [rival for rival in explanation.rivals if rival.score >= _LEAST_RIVAL_SCORE]
    _section("Other candidates:", [row for rival in rivals for row in _rival_rows(rival, left)])


def _verdict(explanation: Explanation, left: Term, right: Term) -> str:
    if explanation.linked:
        return f"are linked, with score {explanation.score:.2f}"
    one_contains_other = any(
        {link.subject, link.object} == {left.value, right.value} for link in explanation.links
    )
    return "are not equivalent, but one contains the other" if one_contains_other else "are not linked"


def link_row(link: Link) -> tuple[str, ...]:
    """Return the columns that show a link."""
    target = f"inverse of {link.object}" if link.inverse else link.object
    support = "" if link.support is None else f"support {link.support:,}"
    return f"{link.score:.2f}", link.subject, link.kind, target, support


def _section(title: str, rows: Sequence[Sequence[str]]) -> None:
    if rows:
        say()
        say(title)
        say_table(rows, indent="  ")


def _show_facts(title: str, explanation: Explanation, left: Term, right: Term, *, in_rule: bool) -> None:
    facts = [pair for pair in explanation.facts if pair.in_rule == in_rule]
    shown = facts if in_rule else facts[:_MOST_OTHER_FACTS]
    _section(title, [row for pair in shown for row in _rows(pair, left, right)])
    if len(shown) < len(facts):
        say(f"  and {len(facts) - len(shown)} more, which --json lists")


def _rows(pair: MatchedFacts, left: Term, right: Term) -> list[tuple[str, str, str]]:
    heads = "values" if pair.left.other.kind == "literal" else "entities"
    scores = f"{heads} {pair.head_score:.2f}, relations {pair.relation_score:.2f}"
    return [("left", _sentence(left, pair.left), ""), ("right", _sentence(right, pair.right), scores)]


def _sentence(entity: Term, fact: Fact) -> str:
    # The entity's name recurs in every row, so it gets less room.
    ends = _named(entity, _LONGEST_REPEATED_LABEL), _named(fact.other)
    subject, value = ends[::-1] if fact.incoming else ends
    return f"{subject} --{_named(fact.relation)}--> {value}"


def _rival_rows(rival: Candidate, asked_left: Term | None) -> list[tuple[str, str]]:
    other = rival.right if asked_left and rival.left.value == asked_left.value else rival.left
    pair = f"“{_named(rival.left)}” and “{_named(rival.right)}”: {other.value}"
    return [(f"{rival.score:.2f}", pair), ("", rival.reason)]


def _named(term: Term, longest: int = _LONGEST_LABEL) -> str:
    label = term.label if len(term.label) <= longest else term.label[: longest - 3] + "..."
    return f'"{label}"' if term.kind == "literal" else label
