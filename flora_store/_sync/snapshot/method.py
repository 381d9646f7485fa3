"""What each method makes of an alignment's settings."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from flora_store._engine.core.parameters import FULL, PAPER, Parameters
from flora_store._settings import Settings, roles_in


class Method(NamedTuple):
    """Everything that decides which links two graphs get, but for the matcher."""

    parameters: Parameters
    threshold: float
    theta_s: float
    literal_candidates: int
    """How many counterparts a string keeps."""
    keys: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    only_classes: tuple[str, ...] = ()
    roles: Mapping[str, str] = MappingProxyType({})
    """By predicate, as the user gave them."""
    class_threshold: float = 0.5
    schema_threshold: float = 0.5
    """For two equivalent classes, and for the other links of classes and relations."""

    @property
    def has_copies(self) -> bool:
        return any(self.parameters.has_copies)

    @property
    def learns(self) -> bool:
        """It is the default method, which also reads ontologies, usual forms and values a step away."""
        return not self.parameters.paper


_PAPER = Method(PAPER, 0.1, 0.7, 1)
_DEFAULT = Method(Parameters(), 0.5, 0.4, 5)


def method_for(settings: Settings, graphs: tuple[str, str] = ("left", "right")) -> Method:
    left, right = (graph in settings.duplicates for graph in graphs)
    is_reflexive = left and graphs[0] == graphs[1]
    method = _PAPER if settings.method == "paper" else _DEFAULT
    threshold = method.threshold if settings.threshold is None else settings.threshold
    schema_threshold = settings.schema_threshold if settings.schema_links else math.inf
    return method._replace(
        parameters=method.parameters._replace(
            theta_r=round(settings.theta_r * FULL),
            alpha=float(settings.alpha),
            epsilon=float(settings.epsilon),
            max_list=settings.max_list,
            minimum=settings.aggregation == "min",
            max_rounds=settings.max_rounds,
            has_copies=(left, right),
            is_reflexive=is_reflexive,
        ),
        class_threshold=threshold if schema_threshold is None else schema_threshold,
        schema_threshold=method.schema_threshold if schema_threshold is None else schema_threshold,
        keys=settings.key,
        ignored=settings.ignore,
        roles=roles_in(settings),
        only_classes=settings.only_class,
        threshold=threshold,
        theta_s=method.theta_s if settings.theta_s is None else settings.theta_s,
    )
