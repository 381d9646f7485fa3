"""Decisions to and from SSSOM."""

from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from flora_store._aligner import Aligner
from flora_store._formats.mappings import read_decisions
from flora_store._formats.sssom import write_decisions
from flora_store._results.imports import DecisionImport
from flora_store._results.links import ONE_TO_ONE
from flora_store._review import claims
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.ledger import Ledger
from flora_store._store import decisions
from flora_store._store.database import Database
from flora_store.errors import InputError, NotFoundError, SettingsError


def export_sssom(db: Database, name: str, output: BinaryIO) -> int:
    """Write the decisions in force, and return how many there are."""
    made = decisions.read(db, name)
    output.write(write_decisions(made, name))
    return len(made)


def import_sssom(db: Database, aligner: Aligner, name: str, source: Path | bytes) -> DecisionImport:
    """Add a file's decisions in one transaction, but for rows that name no link between the two graphs.

    Raises:
        InputError: the file cannot be read, or none of its rows is about these graphs.
        ConflictError: a row contradicts a decision, a seed or another row. Nothing is added.
    """
    graphs, usable = AlignedGraphs(db, name), []
    problems: list[str] = []
    for row in read_decisions(source, left_out=problems):
        try:
            claim = claim_for(graphs, aligner, claims.Claim.of(row), row.verdict)
        except (NotFoundError, SettingsError) as error:
            problems.append(str(error))
        else:
            usable.append(replace(row, **claim._asdict()))
    if problems and not usable:
        raise InputError(f"No row of the file names a link of {name}. The first: {problems[0]}")
    with db.write_lock:
        ledger = Ledger(graphs)
        for decision in usable:
            ledger.add(decision)
        added = ledger.commit()
    skipped = [f"Left out {len(problems)} of the rows. The first: {problems[0]}"] if problems else []
    return DecisionImport(added=added, unchanged=len(usable) - added, skipped=tuple(skipped))


def claim_for(graphs: AlignedGraphs, aligner: Aligner, written: claims.Claim, verdict: str) -> claims.Claim:
    """Return the link that a file's row means. Raises `NotFoundError` or `SettingsError`."""
    # Other tools write one predicate, such as skos:exactMatch, for every kind of equivalence.
    kind = None if written.kind in ONE_TO_ONE else written.kind
    part = graphs.part_for(written.subject, written.object)
    claim = claims.find(part, aligner, written.subject, written.object, kind, written.inverse)
    if verdict == "accept":
        claims.check_publishable(part, claim)
    return claim
