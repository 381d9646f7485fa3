"""The paper's entity rule.

    R(H, t) ∧ R'(H', t') ∧ H ≡ H' ∧ R ≅ R' ∧ fun(R) ∧ fun(R, H) ∧ fun(R') ∧ fun(R', H')  =min⇒  t ≡ t'

The lists tried are each matched fact alone, and the best two, three, … of them together.
"""

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, subkernel
from flora_store._arrays.rows import LOW, RowsView
from flora_store._engine.core.context import Context, Functionalities
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.search import find_run, holds


@subkernel
def strongest_rule(context: Context, matches: Array, count: int) -> tuple[float, int, int]:
    """Return the strength of the strongest rule, and the span of `matches` that is its list."""
    best, best_start, best_end = 0.0, 0, 0
    longest = min(count, context.parameters.max_list)
    for attempt in range(count + longest - 1):
        start, end = (attempt, attempt + 1) if attempt < count else (0, attempt - count + 2)
        # Facts that nothing tells apart enter a list together, or their order would matter.
        if end - start > 1 and end < longest and matches[end].order == matches[end - 1].order:
            continue
        heads, relations = list_scores(matches, start, end, context.parameters.minimum)
        strength = min(heads, relations)
        for side in range(2):
            if strength > best:
                strength = min(strength, functionality(context.functionalities, matches, start, end, side))
        for side in range(2):
            if strength > best:
                facts, limit = context.graph.by_relation, context.parameters.largest_group
                strength = min(strength, local_functionality(facts, matches, start, end, side, limit))
        if strength > best:
            best, best_start, best_end = strength, start, end
    return best, best_start, best_end


@subkernel
def list_scores(matches: Array, start: int, end: int, minimum: bool) -> tuple[float, float]:
    """Return `H ≡ H'` and `R ≅ R'`: the harmonic means, or the minima, of their members' scores."""
    heads = relations = 0.0
    for index in range(start, end):
        head, relation = FULL / matches[index].head_score, FULL / matches[index].relation_score
        heads = max(heads, head) if minimum else heads + head
        relations = max(relations, relation) if minimum else relations + relation
    length = 1 if minimum else end - start
    return length / heads, length / relations


@subkernel
def functionality(of: Functionalities, matches: Array, start: int, end: int, side: int) -> float:
    """`fun(R) = |{H | ∃t: R(H, t)}| / |{(H, t) | R(H, t)}|`, with the relations taken as independent."""
    surplus, crowding = 1e18, 1.0
    for index in range(start, end):
        relation = _fact(matches, index, side)[1]
        surplus = min(surplus * of.crowding[relation], of.surplus[relation] * crowding)
        crowding *= of.crowding[relation]
    return 1 / (1 + surplus)


@subkernel
def local_functionality(
    facts: RowsView, matches: Array, start: int, end: int, side: int, limit: int
) -> float:
    """`fun(R, H) = 1 / |{t | R(H, t)}|`. Where every group is over `limit`, the smallest stands for all."""
    first, last = 0, 1 << 62
    for index in range(start, end):
        head, relation = _fact(matches, index, side)
        group_first, group_last = find_run(facts, head, relation)
        if group_last - group_first < last - first:
            first, last = group_first, group_last
    if end - start == 1 or last - first == 1 or last - first > limit:
        return 1 / min(last - first, 2 * limit)
    tails = 0
    for position in range(first, last):
        index = start
        while index < end:
            head, relation = _fact(matches, index, side)
            if not holds(facts, facts.values[position] & LOW, (relation ^ 1) << 32 | head):
                break
            index += 1
        tails += index == end
    return 1 / tails


@inlined
def _fact(matches: Array, index: int, side: int) -> tuple[int, int]:
    match = matches[index]
    return (match.right_head, match.right_relation) if side else (match.left_head, match.left_relation)
