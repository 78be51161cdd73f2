"""What became of the rows that an area was built from, in words."""

from walkcore.model.data_report import LayerCount
from walkcore.model.instance import Facts
from walkcore.text.saying import say, say_count
from walkcore.text.words import capitalised

_LAYERS = {
    "network": "Street segments",
    "homes": "Homes",
    "amenities": "Amenities",
    "sites": "Lots",
}
_PLACES = {"homes": "Home", "amenities": "Amenity", "sites": "Lot"}
COUNTS = ["Read", "Used", "Merged", "Left out"]
MERGED = (
    "Merged rows still count, as part of a used one: neighbouring homes, or an amenity or lot "
    "that is mapped twice."
)
_NAMED_IN_TEXT = 10


def report_title(facts: Facts) -> str:
    if not (count := len(facts.report.warnings)):
        return say("Data report")
    return say_count("Data report: {count} warning", "Data report: {count} warnings", count)


def tally_rows(facts: Facts) -> list[list[str]]:
    return [[_LAYERS[tally.layer], *_counts(tally)] for tally in facts.report.tallies]


def reasons_left_out(facts: Facts) -> list[str]:
    return [f"{_LAYERS[t.layer]}: {_reasons(t)}." for t in facts.report.tallies if t.reasons]


def stranded_rows(facts: Facts) -> list[dict[str, str | float]]:
    return [
        {
            "What": _PLACES[place.layer],
            "Name": place.label,
            "Id": place.id,
            "Latitude": place.lat,
            "Longitude": place.lon,
            "Why": capitalised(place.reason),
        }
        for place in facts.report.stranded
    ]


def report_text(facts: Facts) -> str:
    def line(name: str, cells: list[str]) -> str:
        return f"{name:16}{''.join(f'{cell:>10}' for cell in cells)}"

    report = facts.report
    lines = [*reading_notes(facts), "", line("", COUNTS)]
    lines += [line(_LAYERS[tally.layer], _counts(tally)) for tally in report.tallies]
    lines += [MERGED, ""]
    lines += [f"{_LAYERS[t.layer]} left out: {_reasons(t)}." for t in report.tallies if t.reasons]
    lines += [
        f"  {' '.join(filter(None, [_PLACES[p.layer], p.id, p.label]))} "
        f"at {p.lat:.5f}, {p.lon:.5f}: {p.reason}"
        for p in report.stranded[:_NAMED_IN_TEXT]
    ]
    if (more := len(report.stranded) - _NAMED_IN_TEXT) > 0:
        lines.append(f"  The dashboard's data report lists {more:,} more.")
    lines += [f"Warning: {text}" for text in report.warnings]
    return "\n".join(lines).strip("\n")


def _counts(tally: LayerCount) -> list[str]:
    return [f"{count:,}" for count in (tally.read, tally.used, tally.merged, tally.left_out)]


def _reasons(tally: LayerCount) -> str:
    return "; ".join(f"{count:,} {reason}" for reason, count in tally.reasons)


def reading_notes(facts: Facts) -> list[str]:
    if facts.people_estimated:
        return [*facts.notes, say("The numbers of people are estimates, not counts.")]
    return list(facts.notes)
