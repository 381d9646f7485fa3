"""The settings of an alignment, which the store remembers.

A field of `Settings` is a setting's one declaration. Its flag, keyword, checks, `--reset` and digest follow.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from flora_store._declarations import About, declared_in
from flora_store.errors import SettingsError

Method = Literal["default", "paper"]
Aggregation = Literal["hmean", "min"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How two graphs are aligned. `None` stands for the method's own default.

    Raises:
        SettingsError: a value is out of range.
    """

    method: Annotated[Method, About("paper is FLORA as it was published.")] = "default"
    literals: Annotated[
        str, About("How strings are matched. Default: lexical.", metavar="lexical|exact|MODEL")
    ] = "lexical"
    threshold: Annotated[
        float | None,
        About(
            "Publish entity links that score above it.",
            within=(0, 1),
            flags=("--threshold", "--theta-e"),
            warm="the threshold changed",
        ),
    ] = None
    schema_threshold: Annotated[
        float | None,
        About(
            "Publish class and property links that score above it.",
            within=(0, 1),
            warm="the schema threshold changed",
        ),
    ] = None
    schema_links: Annotated[
        bool,
        About(
            "Publish class and property links too. Default: yes.", warm="schema links were turned on or off"
        ),
    ] = True
    theta_s: Annotated[
        float | None, About("The least similarity at which two strings match.", within=(0, 1))
    ] = None
    theta_r: Annotated[float, About("The similarity of two relations at the start.", within=(0.01, 1))] = 0.1
    alpha: Annotated[
        float, About("How far the subrelation rule allows for missing facts.", within=(1, math.inf))
    ] = 3.0
    epsilon: Annotated[
        float, About("The least gain for which the paper's method goes on.", within=(0, math.inf))
    ] = 0.01
    max_list: Annotated[int, About("The longest relation list in an entity rule.", within=(1, 1000))] = 20
    aggregation: Annotated[Aggregation, About("How the scores within a list combine.")] = "hmean"
    max_rounds: Annotated[int, About("The most rounds of the iteration.", within=(1, 1000))] = 64
    left_query: Annotated[
        str | None, About("A SELECT ?s ?p ?o or CONSTRUCT that picks the left facts.", from_file=True)
    ] = None
    right_query: Annotated[str | None, About("The same for the right graph.", from_file=True)] = None
    data_seeds: Annotated[bool, About("Take the data's own owl:sameAs links as seeds. Default: yes.")] = True
    duplicates: Annotated[
        tuple[str, ...], About("A graph that may hold a thing more than once.", metavar="GRAPH")
    ] = ()
    merge: Annotated[
        bool,
        About(
            "Keep one graph of all sources, with each cluster as one entity.",
            warm="merging was turned on or off",
        ),
    ] = False
    key: Annotated[
        tuple[str, ...],
        About("An identifier: equal values link, and different ones forbid a link.", metavar="P|P=Q"),
    ] = ()
    ignore: Annotated[tuple[str, ...], About("A predicate or column that is no evidence.", metavar="P")] = ()
    role: Annotated[
        tuple[str, ...],
        About("What a column or predicate is, such as name or phone.", metavar="P=ROLE", takes_mapping=True),
    ] = ()
    only_class: Annotated[
        tuple[str, ...], About("Publish links of this class's instances only.", metavar="CLASS")
    ] = ()

    def __post_init__(self) -> None:
        for name, declaration in DECLARED.items():
            object.__setattr__(self, name, declaration.checked(getattr(self, name)))
        if self.method == "paper" and (self.key or self.duplicates or self.role):
            what = "keys" if self.key else "duplicates" if self.duplicates else "roles"
            raise SettingsError(f"The paper's method knows no {what}. Use --method default.")


DECLARED = declared_in(Settings)
FROM_FILES = tuple(name for name, each in DECLARED.items() if each.about.from_file)


def roles_in(settings: Settings) -> dict[str, str]:
    """Return the roles by predicate. Each is stored as `IRI=ROLE`."""
    return {iri: role for iri, _, role in (each.rpartition("=") for each in settings.role)}


def chosen(settings: Settings) -> dict[str, Any]:
    """Return the settings that are not at their default."""
    return {name: value for name, value in vars(settings).items() if value != DECLARED[name].default}
