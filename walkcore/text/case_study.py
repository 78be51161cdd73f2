"""The case study's sentences. Every figure in them is computed, and handed in."""

from collections.abc import Sequence

from walkcore.text.provenance import method_name
from walkcore.text.saying import joined, say, say_count
from walkcore.text.words import listed

CITATION = (
    "After Huang & Khalil, “Walkability Optimization: Formulations, Algorithms, and a Case Study "
    "of Toronto”, AAAI 2023. Tables and figures are numbered as in the paper."
)
CLAIMS = "Each is worked out from the stored plans, for all 31 areas under paper rules."
ERRORS = (
    "A run’s error is how far its score is below the best of any method here, as a share of that. "
    "It is known only where a second method found a plan, or the plan is proven, so a mean says "
    "how many runs it is over if that is not all. Proven means within 0.01% of the best possible."
)
RULES_DIFFER = (
    "Paper rules ignore amenities across an area’s boundary, count a tower like a bungalow, "
    "and take any lot. Planner rules count those amenities, weigh homes by their people, and "
    "use only sites that fit."
)
RULES_NOT_COMPARED = (
    "To compare them, choose a region whose data reaches past its areas: this one’s does not."
)
NOTHING_STORED = "This appears once its plans are stored. Precompute them first."


def areas(count: int) -> str:
    return say_count("{count:,} area", "{count:,} areas", count)


def run_name(method: str, solver: str, warm_start: bool) -> str:
    name = method_name(method, solver or None)
    return say("{method}, from search’s plan", method=name) if warm_start else name


def error_over(error: str, runs: int) -> str:
    """For a mean error that is not over all of a method's runs."""
    return say_count("{error} over {count:,} run", "{error} over {count:,} runs", runs, error=error)


def headline(rules: str, k: int, solved: int, total: int, today: float, planned: float) -> str:
    covered = areas(total)
    if solved < total:
        covered = say("{solved} of {areas}", solved=solved, areas=covered)
    if total == 1 and rules == "planner":
        pattern = (
            "Adding up to {k} of each category takes the area’s MultiChoice score from "
            "*{today:.1f}* to *{planned:.1f}* out of 100."
        )
    elif total == 1:
        pattern = (
            "Adding {k} of each category takes the area’s MultiChoice score from *{today:.1f}* to "
            "*{planned:.1f}* out of 100."
        )
    elif rules == "planner":
        pattern = (
            "Adding up to {k} of each category takes the mean MultiChoice score of {areas} from "
            "*{today:.1f}* to *{planned:.1f}* out of 100."
        )
    else:
        pattern = (
            "Adding {k} of each category takes the mean MultiChoice score of {areas} from "
            "*{today:.1f}* to *{planned:.1f}* out of 100."
        )
    return say(pattern, k=k, areas=covered, today=today, planned=planned)


def no_headline(k: int, *, any_plans: bool) -> str:
    if any_plans:
        return say("No MultiChoice plans are stored at k = {k} yet.", k=k)
    return say("No plans are stored for this region under these rules yet.")


def caveats(rules: str, cut_areas: int) -> list[str]:
    """`cut_areas` counts those whose data ends at their boundary."""
    if rules == "paper":
        pattern = (
            "Paper rules ignore amenities across each area’s boundary, so today’s scores may be "
            "too low and the gains too high, even by tens of points."
        )
    elif cut_areas:
        pattern = (
            "The data ends at the boundary of {areas}, so today’s scores may be too low and the "
            "gains too high, even by tens of points."
        )
    else:
        return []
    return [say(pattern, areas=areas(cut_areas))]


def coverage(stored: int, expected: int, proven: int, area_count: int, ks: Sequence[int]) -> str:
    if len(ks) > 2 and ks[-1] - ks[0] + 1 == len(ks):
        budgets = say("k from {first} to {last}", first=ks[0], last=ks[-1])
    else:
        budgets = f"k = {listed([str(k) for k in ks])}"
    said = [
        say(
            "{stored:,} of {expected:,} scenarios have a stored plan ({areas}, two choice models, "
            "{budgets}).",
            stored=stored,
            expected=expected,
            areas=areas(area_count),
            budgets=budgets,
        )
    ]
    if stored < expected:
        said.append(say("Missing: {count:,}.", count=expected - stored))
    else:
        said.append(say("None is missing."))
    if stored:
        said.append(say("Proven best: {count:,}.", count=proven))
    return joined(said)


def runs_stored(method: str, stored: int, expected: int, limits_met: Sequence[float]) -> str:
    """`limits_met` has the time limit of each run that it cut short."""
    counts = {"method": method, "stored": stored, "expected": expected}
    if not limits_met:
        return say("{method}: {stored:,} of {expected:,} runs stored.", **counts)
    low, high = min(limits_met), max(limits_met)
    return say(
        "{method}: {stored:,} of {expected:,} runs stored, {stopped:,} of them stopped at "
        "{limit} s.",
        stopped=len(limits_met),
        limit=f"{low:g}" if low == high else say("{low:g} to {high:g}", low=low, high=high),
        **counts,
    )


def differences(ours: Sequence[int], theirs: Sequence[int], *, own_files: bool) -> list[str]:
    """Why we differ from the paper, given the number of areas in each size group."""
    if own_files:
        data = say(
            "*Data.* The paper used OpenStreetMap of 2022. This region was built from other files, "
            "so homes, lots and amenities differ, and figures can agree in kind but not to the "
            "digit."
        )
    else:
        data = say(
            "*Data.* The paper used OpenStreetMap of 2022. Ours is OpenStreetMap of 2025, so "
            "homes, lots and amenities differ, and figures can agree in kind but not to the digit."
        )
    if sum(ours) == sum(theirs) and ours != theirs:
        groups = say(
            "Our size groups hold {ours} areas, and the paper’s {theirs}.",
            ours=listed([str(count) for count in ours]),
            theirs=listed([str(count) for count in theirs]),
        )
        data = joined([data, groups])
    return [
        data,
        say(
            "*Hardware and solvers.* The paper ran Gurobi and CP Optimizer on 8 threads of a 2.1 "
            "GHz Xeon. Our runs name their solvers, and use one thread unless told otherwise."
        ),
        say(
            "*Time limits.* The paper gave each run 5 hours. A method that is stopped sooner finds "
            "and proves less. The line under Table 2 counts any of ours that met their limit."
        ),
        say(
            "*The models.* Our MILP is a much smaller model of the same problem, which is why it "
            "proves more, and sooner. The model as published is listed as “The paper’s MILP” when "
            "it has been run. Our CP model also drops variables that the paper’s has."
        ),
        say(
            "*Diminishing returns.* The score guarantees them in neither choice model: one amenity "
            "can make the next worth more. So whether a curve flattens evenly depends on the data. "
            "The verdict is on the mean curves, which are what the paper drew."
        ),
    ]


def maps_explained(missing: int) -> str:
    said = [say("MultiChoice scores, with each area’s best stored plan.")]
    if missing:
        said.append(say("Plans are missing for {areas}.", areas=areas(missing)))
    return joined(said)


def curves_explained(who: str) -> str:
    return say(
        "The mean of the areas’ scores, with the gain of each step, and the mean walk of all their "
        "{who} that have one within reach at every point of its line. A curve covers only the "
        "areas that have a plan at each of its points.",
        who=who,
    )


def histograms_explained(who: str, area_count: int, k: int) -> str:
    shown = say_count(
        "All {who} of the area, with the MultiChoice plan at k = {k}: minutes to the nearest of "
        "each category, at 1.2 metres a second.",
        "All {who} of {count:,} areas together, with the MultiChoice plans at k = {k}: minutes to "
        "the nearest of each category, at 1.2 metres a second.",
        area_count,
        who=who,
        k=k,
    )
    compared = say(
        "The mean, percentile and longest walk are of the same homes before and after: those that "
        "have one within reach in both."
    )
    return joined([shown, compared])


def sizes_explained(rules: str) -> str:
    groups = say(
        "Areas are grouped by their points in the model. Scenarios are counted for one choice "
        "model."
    )
    if rules == "paper":
        return joined([groups, say("The amenities are the mean number in an area today.")])
    return joined([groups, say("The amenities are the mean number within reach of an area today.")])


def times_explained(shift_s: float, *, uneven: bool) -> str:
    said = [
        say(
            "The shifted geometric mean (shift {shift:g} s) of the time to build and solve each "
            "scenario, on the machine that stored it. A run that met its time limit counts for the "
            "time it had, so it understates what a proof would take.",
            shift=shift_s,
        )
    ]
    if uneven:
        said.append(say("Some runs are missing, so the lines may cover different scenarios."))
    return joined(said)


def scores_by_rules(area_count: int, paper: float, planner: float) -> str:
    return say_count(
        "Today’s score is {paper:.1f} under paper rules and {planner:.1f} under planner rules.",
        "Today’s mean score of {count:,} areas is {paper:.1f} under paper rules and {planner:.1f} "
        "under planner rules.",
        area_count,
        paper=paper,
        planner=planner,
    )


def widest_by_rules(area: str, paper: float, planner: float) -> str:
    return say(
        "They differ most in {area}: {paper:.1f} under paper rules and {planner:.1f} under planner "
        "rules.",
        area=area,
        paper=paper,
        planner=planner,
    )


def gains_by_rules(k: int, solved: int, total: int, paper: float, planner: float) -> str:
    if total == 1:
        pattern = (
            "The gain at k = {k} is {paper:.1f} under paper rules and {planner:.1f} under planner "
            "rules."
        )
    elif solved < total:
        pattern = (
            "The mean gain at k = {k}, over the {areas} with both plans, is {paper:.1f} under "
            "paper rules and {planner:.1f} under planner rules."
        )
    else:
        pattern = (
            "The mean gain at k = {k} is {paper:.1f} under paper rules and {planner:.1f} under "
            "planner rules."
        )
    return say(pattern, k=k, areas=areas(solved), paper=paper, planner=planner)


def plans_missing(k: int, missing: int, total: int) -> str:
    return say(
        "Plans missing at k = {k}: {missing:,} of {total:,}.", k=k, missing=missing, total=total
    )
