"""Reports that no single run makes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from flora_store._results.links import Mode, SyncReport
from flora_store._store.catalog import AlignmentRecord

_MODES: tuple[Mode, ...] = ("cold", "warm", "unchanged")
_COUNTS = ("seconds", "added", "removed", "rescored", "entity_links", "class_links", "relation_links")


def idle(record: AlignmentRecord) -> SyncReport:
    entities, classes, relations = record.state["counts"]
    return SyncReport(
        name=record.name,
        mode="unchanged",
        reason="nothing has changed since the last sync",
        started=datetime.now(UTC),
        seconds=0.0,
        entity_links=entities,
        class_links=classes,
        relation_links=relations,
        hints=tuple(record.state["hints"]),
    )


def total(reports: Sequence[SyncReport]) -> SyncReport:
    """Of several alignments."""
    return SyncReport(
        name=", ".join(report.name for report in reports),
        mode=min((report.mode for report in reports), key=_MODES.index),
        reason="; ".join(f"{report.name}: {report.reason}" for report in reports),
        started=reports[0].started,
        stages={
            f"{report.name}: {stage}": time for report in reports for stage, time in report.stages.items()
        },
        warnings=tuple(warning for report in reports for warning in report.warnings),
        unsettled=tuple(file for report in reports for file in report.unsettled),
        gone=tuple(file for report in reports for file in report.gone),
        hints=tuple(hint for report in reports for hint in report.hints),
        coverage=tuple(each for report in reports for each in report.coverage),
        relation_pairs=sum(report.relation_pairs for report in reports),
        **{count: sum(getattr(report, count) for report in reports) for count in _COUNTS},
    )


def of_whole(record: AlignmentRecord, parts: Sequence[SyncReport]) -> SyncReport:
    """Of its parts, whose names are the pairs of sources. The counts are left to the whole's own commit."""
    report = total(parts)
    ran = [part for part in parts if part.mode != "unchanged"] or parts
    reasons = {part.reason for part in ran}
    stages: dict[str, float] = {}
    for part in parts:
        stages |= {stage: stages.get(stage, 0) + time for stage, time in part.stages.items()}
    return replace(
        report,
        name=record.name,
        reason=reasons.pop() if len(reasons) == 1 and len(ran) == len(parts) else total(ran).reason,
        stages=stages,
        warnings=tuple(dict.fromkeys(report.warnings)),
        hints=tuple(f"{part.name}: {hint}" for part in parts for hint in part.hints),
    )
