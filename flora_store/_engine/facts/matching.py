"""Pairs up the facts of two entities."""

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, subkernel
from flora_store._arrays.rows import LOW
from flora_store._engine.core.context import (
    Context,
    Scratch,
    Weights,
    counterpart,
    counterpart_count,
    guess,
    similarity,
)
from flora_store._engine.core.parameters import FULL, LARGEST_CLASS, UNIT
from flora_store._engine.core.search import find_run


@inlined
def fact_weight(weights: Weights, literal: bool, head_score: int, relation_score: int, size: int) -> int:
    """How much a matched fact says: `(h ≡ h') · (r ≅ r') / √(the larger group)`."""
    head = weights.of_literal[head_score] if literal else head_score / FULL
    return int(UNIT / FULL * head * relation_score * weights.of_size[min(size, LARGEST_CLASS)] + 1e-6) + 1


@inlined
def match_facts(context: Context, scratch: Scratch, one: int, other: int) -> tuple[int, int, int, int, int]:
    """Return the weight of the facts that two entities share, of those among them that lead to neighbours,
    and of the best value; the scores of the neighbours that point to them alone; and how many
    matches are left in `scratch.matches`, best first.

    Each fact counts once, with its best match. The cost is that of the entity with fewer facts.
    """
    graph, facts = context.graph, context.graph.by_tail
    if facts.size[one] > facts.size[other]:
        one, other = other, one
    total = linked = best_value = singling_out = seen = kept = 0
    for position in range(facts.start[one], facts.start[one] + facts.size[one]):
        head, relation = facts.values[position] >> 32, (facts.values[position] & LOW) ^ 1
        best = size = pointing = 0
        for index in range(counterpart_count(context.heads, head) if head != one else 0):
            head2, head_score = counterpart(context.heads, head, index)
            first, end = find_run(facts, other, head2)
            for position2 in range(first, end if head2 != other else first):
                relation2 = (facts.values[position2] & LOW) ^ 1
                relation_score = similarity(context.similar, relation, relation2)
                if relation_score < 0:
                    relation_score = min(guess(context, relation), guess(context, relation2))
                if relation_score == 0:
                    continue
                if size == 0:
                    start, stop = find_run(graph.by_relation, head, relation)
                    size = stop - start
                start, stop = find_run(graph.by_relation, head2, relation2)
                literal, larger = graph.slot[head] == 0, max(size, stop - start)
                weight = fact_weight(context.weights, literal, head_score, relation_score, larger)
                best = max(best, weight)
                if larger == 1 and not literal and not relation & relation2 & 1:
                    pointing = max(pointing, head_score * (2 * relation_score > FULL))
                offset = position2 - facts.start[other]
                if scratch.fact_weights[offset] == 0:
                    scratch.facts_seen[seen] = offset
                    seen += 1
                scratch.fact_weights[offset] = max(scratch.fact_weights[offset], weight)
                if len(scratch.matches) == 0:
                    continue
                names = graph.digest[head] + graph.digest[head2]
                names += graph.relation_digest[relation] + graph.relation_digest[relation2]
                match = scratch.matches[kept]
                match.order = min(head_score, relation_score) << 48 | weight << 32 | int(names) & LOW
                match.weight, match.head_score, match.relation_score = weight, head_score, relation_score
                match.left_head, match.right_head = (head2, head) if graph.side[one] else (head, head2)
                match.left_relation = relation2 if graph.side[one] else relation
                match.right_relation = relation if graph.side[one] else relation2
                kept = _sort_in(scratch.matches, kept)
        total, singling_out = total + best, singling_out + pointing
        linked += best * (graph.slot[head] > 0)
        best_value = max(best_value, best * (graph.slot[head] == 0))
    total2 = linked2 = 0
    for index in range(seen):
        offset = scratch.facts_seen[index]
        total2 += scratch.fact_weights[offset]
        linked2 += scratch.fact_weights[offset] * (
            graph.slot[facts.values[facts.start[other] + offset] >> 32] > 0
        )
        scratch.fact_weights[offset] = 0
    return (
        min(total, total2, 1 << 30),
        min(linked, linked2, 1 << 30),
        best_value,
        singling_out,
        _drop_repeats(scratch.matches, kept),
    )


@subkernel
def _sort_in(matches: Array, count: int) -> int:
    """Move the match at `count` to its place. The last two items of the array are spare."""
    spare = len(matches) - 1
    matches[spare] = matches[count]
    place = count
    while place > 0 and matches[place - 1].order < matches[spare].order:
        matches[place] = matches[place - 1]
        place -= 1
    matches[place] = matches[spare]
    return min(count + 1, spare - 1)


@subkernel
def _drop_repeats(matches: Array, count: int) -> int:
    """Keep the first match of each fact."""
    kept = 0
    for index in range(count):
        new, repeated = matches[index], False
        for earlier in range(kept):
            old = matches[earlier]
            repeated |= old.left_head == new.left_head and old.left_relation == new.left_relation
            repeated |= old.right_head == new.right_head and old.right_relation == new.right_relation
        if not repeated:
            matches[kept] = new
            kept += 1
    return kept
