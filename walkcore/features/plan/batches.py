"""How work on many plans ended, in words."""

from collections import Counter
from collections.abc import Sequence

from walkcore.model.result import Note, Result, note
from walkcore.render.i18n import ngettext
from walkcore.service.jobs.batches import BatchReport


def is_cut_short(result: Result) -> bool:
    """Whether a public server's cap ended search or greedy early."""
    return result.solver is None and result.stopped is not None


def cut_short_notes(are_cut_short: Sequence[bool]) -> list[Note]:
    """For plans that are compared, as on a curve."""
    count = sum(are_cut_short)
    return [note("curve_cut_short", count=count, total=len(are_cut_short))] if count else []


def plans_stored(batch: BatchReport, *, with_proofs: bool = True) -> str:
    results, total = batch.results.values(), batch.total
    proven = sum(result.status == "optimal" for result in results)
    parts = {
        "already there": sum(result.cached for result in results),
        "proven best": proven if with_proofs else 0,
        "cut short by the time limit": sum(result.stopped is not None for result in results),
    }
    counts = ", ".join(f"{count:,} {label}" for label, count in parts.items() if count)
    fields = {"stored": len(results), "details": f" ({counts})" if counts else ""}
    if len(results) == total:
        one, many = "1 plan is stored{details}.", "{count:,} plans are stored{details}."
    else:
        one, many = "The plan is not stored.", "{stored:,} of {count:,} plans are stored{details}."
    return ngettext(one, many, total, **fields)


def plans_failed(batch: BatchReport) -> str:
    """The commonest reasons; nothing if no task failed."""
    failures = [(task.scenario.area, reason) for task, reason in batch.failures.items()]
    if not failures:
        return ""
    first_area = {reason: area for area, reason in reversed(failures)}
    commonest = Counter(reason for _, reason in failures).most_common(3)
    examples = " ".join(f"In {first_area[reason]}: {reason}" for reason, _ in commonest)
    return f"{len(failures):,} could not be solved. {examples}"
