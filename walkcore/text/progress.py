"""How work on many plans ended, in words."""

from collections import Counter
from collections.abc import Collection, Sequence

from walkcore.model.notes import Note, note
from walkcore.model.result import Result
from walkcore.text.saying import say_count


def is_cut_short(result: Result) -> bool:
    """Whether a public server's cap ended search or greedy early."""
    return result.solver is None and result.stopped is not None


def cut_short_notes(are_cut_short: Sequence[bool]) -> list[Note]:
    """For plans that are compared, as on a curve."""
    count = sum(are_cut_short)
    return [note("curve_cut_short", count=count, total=len(are_cut_short))] if count else []


def plans_stored(results: Collection[Result], total: int, *, with_proofs: bool = True) -> str:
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
    return say_count(one, many, total, **fields)


def plans_failed(failures: Sequence[tuple[str, str]]) -> str:
    """The commonest reasons among these (area, reason) pairs; nothing if there are none."""
    if not failures:
        return ""
    first_area = {reason: area for area, reason in reversed(failures)}
    commonest = Counter(reason for _, reason in failures).most_common(3)
    examples = " ".join(f"In {first_area[reason]}: {reason}" for reason, _ in commonest)
    return f"{len(failures):,} could not be solved. {examples}"
