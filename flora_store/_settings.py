"""The settings of an alignment, which the store remembers."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from flora_store.errors import SettingsError

Method = Literal["default", "paper"]
Aggregation = Literal["hmean", "min"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How two graphs are aligned. `None` stands for the method's own default.

    Raises:
        SettingsError: a value is out of range.
    """

    method: Method = "default"
    literals: str = "lexical"
    """The string matcher: `lexical`, `exact`, a plugin, or a sentence-transformers model."""
    threshold: float | None = None
    """θe: entity links are published where their score exceeds it."""
    theta_s: float | None = None
    """θs: the least similarity at which two strings match."""
    theta_r: float = 0.1
    """θr: the similarity of any two relations in the first round."""
    alpha: float = 3.0
    """α: the benefit of the doubt in the subrelation rule."""
    epsilon: float = 0.01
    """ε: the paper's method stops when a round adds less than this to the total score."""
    max_list: int = 20
    """The longest relation list in an entity rule."""
    aggregation: Aggregation = "hmean"
    """How the scores within a list combine."""
    max_rounds: int = 64
    left_query: str | None = None
    """The text of a `SELECT ?s ?p ?o` or `CONSTRUCT` that picks the left graph's facts."""
    right_query: str | None = None
    data_seeds: bool = True
    """Whether an `owl:sameAs` that the data holds between the two graphs is a seed."""

    def __post_init__(self) -> None:
        for name, choices in (("method", get_args(Method)), ("aggregation", get_args(Aggregation))):
            if getattr(self, name) not in choices:
                raise SettingsError(f"{name} must be {' or '.join(choices)}, not {getattr(self, name)!r}.")
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if value is None and name in ("threshold", "theta_s"):
                continue
            whole = name in ("max_list", "max_rounds")
            is_number = isinstance(value, int if whole else (int, float)) and math.isfinite(value)
            if not (is_number and least <= value <= most):
                kind = "a whole number" if whole else "a number"
                bounds = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
                raise SettingsError(f"{name.replace('_', '-')} must be {kind} {bounds}, not {value!r}.")


_RANGES = {
    "threshold": (0, 1),
    "theta_s": (0, 1),
    "theta_r": (0.01, 1),
    "alpha": (1, math.inf),
    "epsilon": (0, math.inf),
    "max_list": (1, 1000),
    "max_rounds": (1, 1000),
}
