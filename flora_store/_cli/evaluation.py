"""The command `evaluate`, and its result as a person would read it."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

from typer import Argument, Option

from flora_store import Evaluation, Measures, Mistake
from flora_store._cli import options
from flora_store._cli.terminal import counted, local_time, say, say_json, say_prose, say_table, warn
from flora_store._formats.tabular.names import own_id
from flora_store._results.display import shortened
from flora_store._results.estimates import Estimate
from flora_store.errors import SettingsError

_LONGEST_LABEL = 70


def evaluate(
    gold: Annotated[
        str | None, Argument(help="The right links, as TSV, CSV, SSSOM, Alignment or RDF.")
    ] = None,
    store: options.StoreOption = None,
    name: options.NameOption = None,
    complete: Annotated[
        bool, Option("--complete", help="The gold has every right link, so any other is wrong.")
    ] = False,
    wrong: Annotated[bool, Option("--wrong", help="List the links that the gold says are wrong.")] = False,
    missed: Annotated[bool, Option("--missed", help="List the gold's pairs that have no link.")] = False,
    near_misses: Annotated[
        bool, Option("--near-misses", help="List the pairs that were nearly linked.")
    ] = False,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1252.")] = None,
    json: options.JsonOption = False,
) -> None:
    """Score the links against a gold file, or with none, estimate how good they are."""
    if gold is None:
        if complete or wrong or missed or near_misses or encoding:
            raise SettingsError(
                "That option needs a gold file. Without one, `queue` lists the doubtful pairs."
            )
        with options.existing_store(store) as opened:
            estimate = opened.evaluate(name=name)
        warn(estimate.warnings)
        say_json(estimate) if json else _show_estimate(estimate)
        return
    with options.existing_store(store) as opened:
        result = opened.evaluate(gold, name=name, complete=complete, encoding=encoding)
    warn(result.warnings)
    if json:
        say_json(result)
        return
    _show_evaluation(result, near_misses=near_misses, wrong=wrong, missed=missed)


def _show_estimate(result: Estimate) -> None:
    if not (result.links or result.missed or result.sample):
        say(f"{result.name} has no links to judge.")
        return
    say_prose(
        f"{result.name}: of {counted(result.links, 'link')}, about {_are(result.wrong)} wrong, and about "
        f"{_are(result.missed)} missed. "
        f"It expects precision {result.precision:.2f} and recall {result.recall:.2f}."
    )
    say_prose(
        "This is the model's own view, from its scores. It knows nothing of the mistakes that it is sure of, "
        "or of the pairs that it never came near."
    )
    say()
    if not (sample := result.sample):
        say_prose(
            "To measure precision, answer `flora-store queue --sample --output sample.xlsx`, and import it."
        )
        return
    say(f"Sample: {sample}.")
    say_prose(
        f"{sample.wrong:,} of {counted(sample.answered, 'answer')} said no. The sample is about the "
        f"{counted(sample.links, 'link')} of {local_time(sample.time)}, before its answers corrected them."
    )


def _show_evaluation(result: Evaluation, *, near_misses: bool, wrong: bool, missed: bool) -> None:
    only_properties = result.properties is not None and result.pooled is None
    noun = "pairs within clusters" if result.clusters is not None else "property " * only_properties + "links"
    say(f"{result.name}: {_figures(result)}")
    if not only_properties:
        say(
            f"Hits@1 {result.hits_at_1:.3f}, Hits@5 {result.hits_at_5:.3f}, Hits@10 {result.hits_at_10:.3f},"
            f" MRR {result.mrr:.3f}"
        )
    say_prose(_counts(result, noun))
    if result.properties and result.pooled:
        say()
        say(f"Properties: {_figures(result.properties)}")
        say_prose(_counts(result.properties, "property links"))
        say(f"Both together: {_figures(result.pooled)}")
    if (result.wrong or result.missed) and not (wrong or missed):
        say("--wrong and --missed list the mistakes.")
    _show_bands(result, "By score:" if only_properties else "By score, to help pick --threshold:")
    _show_near_misses(result, every=near_misses)
    for is_asked, title, mistakes in ((wrong, "Wrong", result.wrong), (missed, "Missed", result.missed)):
        if is_asked:
            _show_mistakes(title, mistakes)


def _figures(measures: Evaluation | Measures) -> str:
    return f"precision {measures.precision:.3f}, recall {measures.recall:.3f}, F1 {measures.f1:.3f}"


def _counts(measures: Evaluation | Measures, noun: str) -> str:
    return (
        f"Of {measures.links:,} {noun}, {_are(measures.correct)} right, "
        f"{measures.judged - measures.correct:,} wrong and {measures.unjudged:,} not judged by the gold. "
        f"Of its {measures.gold:,} pairs, {_are(measures.gold - measures.correct)} missed."
    )


def _are(count: int) -> str:
    return f"{count:,} {'is' if count == 1 else 'are'}"


def _show_bands(result: Evaluation, title: str) -> None:
    rows = [("score", "links", "judged", "precision", "cumulative precision", "cumulative recall")]
    correct = judged = 0
    for band in result.bands:
        correct, judged = correct + band.correct, judged + band.judged
        rows.append(
            (
                f"{band.low:.1f} to {band.high:.1f}",
                f"{band.links:,}",
                f"{band.judged:,}",
                "-" if band.precision is None else f"{band.precision:.3f}",
                f"{correct / judged:.3f}" if judged else "-",
                f"{correct / result.gold:.3f}",
            )
        )
    if result.bands:
        say()
        say(title)
        # Bands count links, which say nothing of the recall of pairs within clusters.
        say_table((row if result.clusters is None else row[:-1] for row in rows), indent="  ")


def _show_mistakes(title: str, mistakes: Sequence[Mistake]) -> None:
    say()
    say(f"{title} links:" if mistakes else f"{title} links: none.")
    for each in mistakes:
        labels = (shortened(label, _LONGEST_LABEL) for label in (each.left_label, each.right_label))
        score = "   -" if each.score is None else f"{each.score:.2f}"
        say_table([(score, "“{}” and “{}”".format(*labels))], indent="  ")
        for text in (f"{own_id(each.left)}  {own_id(each.right)}", each.reason):
            say_prose(text, indent=" " * 8)


def _show_near_misses(result: Evaluation, *, every: bool) -> None:
    if not result.near_misses:
        return
    say()
    if every:
        say("Near misses:")
        verdicts = {True: "right", False: "wrong", None: "unjudged"}
        say_table(
            ((f"{m.score:.2f}", m.left, m.right, verdicts[m.correct], m.reason) for m in result.near_misses),
            indent="  ",
        )
        return
    say("Near misses, which were not published (--near-misses lists them):")
    right = Counter(miss.reason for miss in result.near_misses if miss.correct)
    reasons = Counter(miss.reason for miss in result.near_misses).most_common()
    rows = [(f"{count:,}", f"{right[reason]:,}", reason) for reason, count in reasons]
    say_table([("pairs", "in the gold", "reason"), *rows], indent="  ")
