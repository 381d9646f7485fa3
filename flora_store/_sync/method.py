"""What each method makes of an alignment's settings."""

from typing import NamedTuple

from flora_store._engine.parameters import FULL, PAPER, Parameters
from flora_store._settings import Settings


class Method(NamedTuple):
    """Everything that decides which links two graphs get, but for the matcher."""

    parameters: Parameters
    threshold: float
    theta_s: float
    literal_candidates: int
    """How many counterparts a string keeps."""

    @property
    def learns(self) -> bool:
        """It is the default method, which also reads ontologies, usual forms and values a step away."""
        return not self.parameters.paper


_PAPER = Method(PAPER, 0.1, 0.7, 1)
_DEFAULT = Method(Parameters(), 0.5, 0.3, 10)


def method_for(settings: Settings) -> Method:
    method = _PAPER if settings.method == "paper" else _DEFAULT
    return method._replace(
        parameters=method.parameters._replace(
            theta_r=round(settings.theta_r * FULL),
            alpha=float(settings.alpha),
            epsilon=float(settings.epsilon),
            max_list=settings.max_list,
            minimum=settings.aggregation == "min",
            max_rounds=settings.max_rounds,
        ),
        threshold=method.threshold if settings.threshold is None else settings.threshold,
        theta_s=method.theta_s if settings.theta_s is None else settings.theta_s,
    )
