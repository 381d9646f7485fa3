"""An explanation, as a person would read it."""

from collections.abc import Iterable, Iterator, Sequence

from flora_store._cli.terminal import say, say_prose, say_table
from flora_store._formats.tabular.names import own_id
from flora_store._results.display import shortened
from flora_store._results.explanations import Candidate, Evidence, Explanation, Fact, MatchedFacts, Term
from flora_store._results.links import Link
from flora_store._results.odds import times

_LONGEST_LABEL = 70
_LONGEST_VALUE = 110
_LONGEST_REPEATED_LABEL = 28
_MOST_OTHER_FACTS = 6
_MOST_MEMBERS = 10
_MOST_SUGGESTIONS = 5
_LEAST_RIVAL_SCORE = 0.1


def show_explanation(explanation: Explanation) -> None:
    left, right = explanation.left, explanation.right
    if left and right:
        say_prose(f"“{_named(left)}” and “{_named(right)}” {_verdict(explanation, left, right)}.")
    elif alone := left or right:
        say_prose(f"“{_named(alone)}” is not linked.")
    say_table([(side, term.value) for side, term in (("left", left), ("right", right)) if term], indent="  ")
    say()
    say_prose(_capitalised(explanation.reason))

    is_weighed = explanation.method == "default" and explanation.kind != "relation"
    if explanation.path[1:]:
        _show_path(explanation.path)
    if is_weighed:
        _show_evidence(explanation)
    elif left and right:
        _show_rule(explanation, left, right)
    _section("Published links:", [link_row(link) for link in explanation.links])
    _show_suggestions(explanation.suggestions, explanation.reason)
    _show_rivals(explanation, always=is_weighed and bool(explanation.premises))
    if explanation.cluster[2:]:
        _section(
            "Its cluster:",
            [(_named(term), own_id(term.value)) for term in explanation.cluster[:_MOST_MEMBERS]],
        )
        if more := len(explanation.cluster[_MOST_MEMBERS:]):
            say(f"  and {more} or more others, which `clusters MEMBER` lists")


def _show_suggestions(suggestions: Sequence[Candidate], said: str) -> None:
    if suggestions:
        say()
        say("Suggested, and not published until `accept` says so:")
    for each in suggestions[:_MOST_SUGGESTIONS]:
        say_table([link_row(each.link)] if each.link else [], indent="  ")
        if each.reason not in said:
            say_prose(each.reason, indent=" " * 8)
    if more := len(suggestions[_MOST_SUGGESTIONS:]):
        say(f"  and {more} more, which --json lists")


def _show_path(path: Sequence[Candidate]) -> None:
    say()
    say("The path between them:")
    for step in path:
        say_table(
            [(f"{step.score:.2f}", f"“{_named(step.left)}” and “{_named(step.right)}”, {step.reason}")],
            indent="  ",
        )
        say_prose(f"{own_id(step.left.value)}  {own_id(step.right.value)}", indent=" " * 8)


def _show_evidence(explanation: Explanation) -> None:
    evidence = explanation.evidence

    def rows(pairs: Iterable[tuple[Fact, Fact]]) -> Iterator[tuple[str, str]]:
        for one, other in pairs:
            yield from (("left", _statement(one)), ("right", _statement(other)))

    def show(title: str, findings: Sequence[Evidence]) -> None:
        """Two values are shown once, with the first finding that is about them."""
        if findings:
            say()
            say_prose(title)
        shown = set[tuple[Term, Term]]()
        for each in findings:
            say_table([(f"{times(each.odds):>8}", _capitalised(each.finding))], indent="  ")
            say_table(rows(pair for pair in each.facts if _values(*pair) not in shown), indent=" " * 14)
            shown.update(_values(*pair) for pair in each.facts)

    show("For the link (×10 makes it ten times as likely):", [each for each in evidence if each.odds >= 1])
    show("Against it (÷10 makes it a tenth as likely):", [each for each in evidence[::-1] if each.odds < 1])
    weighed = {_values(*pair) for each in evidence for pair in each.facts}
    more = [
        (each.left, each.right) for each in explanation.facts if _values(each.left, each.right) not in weighed
    ]
    _section("More facts that agree:", list(rows(more[:_MOST_OTHER_FACTS])))
    if more[_MOST_OTHER_FACTS:]:
        say(f"  and {len(more) - _MOST_OTHER_FACTS} more, which --json lists")
    _section(
        "How sure it is:", [(f"{each.score:4.0%}", f"that {each.meaning}") for each in explanation.premises]
    )


def _values(one: Fact, other: Fact) -> tuple[Term, Term]:
    return one.other, other.other


def _show_rule(explanation: Explanation, left: Term, right: Term) -> None:
    if explanation.subjects:
        examples = zip(explanation.subjects, explanation.facts, strict=True)
        _section("Facts that bear it out:", [row for ends, pair in examples for row in _rows(pair, *ends)])
    else:
        _show_facts("The strongest rule rests on these facts:", explanation, left, right, in_rule=True)
    premises = [
        (f"{premise.score:.2f}", premise.name, premise.meaning + ("  <- set the result" * premise.decisive))
        for premise in explanation.premises
    ]
    _section("Its premises:", premises)
    if not explanation.subjects:
        _show_facts("More facts that agree:", explanation, left, right, in_rule=False)


def _show_rivals(explanation: Explanation, *, always: bool) -> None:
    rivals = [rival for rival in explanation.rivals if rival.score >= _LEAST_RIVAL_SCORE]
    title = "Other candidates:"
    if always and not rivals:
        rivals, title = list(explanation.rivals[:1]), "The closest rival:"
    if rivals:
        say()
        say(title)
    elif always and explanation.left and explanation.right:
        say()
        say(f"Neither has another candidate{' outside their cluster' * bool(explanation.cluster[2:])}.")
    for rival in rivals:
        _show_rival(rival, explanation.left)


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


def _statement(fact: Fact) -> str:
    return f"{'← ' * fact.incoming}{_named(fact.relation)}: {_named(fact.other, _LONGEST_VALUE)}"


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _sentence(entity: Term, fact: Fact) -> str:
    # The entity's name recurs in every row, so it gets less room.
    ends = _named(entity, _LONGEST_REPEATED_LABEL), _named(fact.other)
    subject, value = ends[::-1] if fact.incoming else ends
    return f"{subject} --{_named(fact.relation)}--> {value}"


def _show_rival(rival: Candidate, asked_left: Term | None) -> None:
    keeps_left = asked_left and rival.left.value == asked_left.value
    other, side = (rival.right, "right") if keeps_left else (rival.left, "left")
    say_table([(f"{rival.score:.2f}", f"“{_named(other)}”, on the {side}")], indent="  ")
    for text in (other.value, rival.reason):
        say_prose(text, indent=" " * 8)


def _named(term: Term, longest: int = _LONGEST_LABEL) -> str:
    label = shortened(term.label, longest)
    return f'"{label}"' if term.kind == "literal" else label
