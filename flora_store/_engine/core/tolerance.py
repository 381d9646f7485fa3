"""What a warm run of the paper's method may leave slightly out of date, so as to cost only the change.

Functionalities and relation scores move a little with every triple, and so does the evidence of a
hub. Each is measured from the value that was last passed on, so drift cannot add up. A run that is
cold, on small graphs, or after a large change tolerates nothing.
"""

FUNCTIONALITY = 0.05
"""Relative."""

SIMILARITY = 50
"""In thousandths."""

HUB_FACTS = 0.002
"""The share of any entity's facts that may have changed. It spares a large class a visit for each
instance."""

_SMALL = 5000
_LARGE_SHARE = 0.02


def is_tolerant(facts: int, changed_facts: int) -> bool:
    return facts > _SMALL and changed_facts < _LARGE_SHARE * facts
