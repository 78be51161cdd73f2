"""An area's data report, as HTML and as plain text."""

from html import escape

from walkcore.model.data_report import LayerCount
from walkcore.model.instance import Facts
from walkcore.text.words import capitalised
from walkcore.viz.html.tables import table

_LAYERS = {
    "network": "Street segments",
    "homes": "Homes",
    "amenities": "Amenities",
    "sites": "Lots",
}
_PLACES = {"homes": "Home", "amenities": "Amenity", "sites": "Lot"}
_COUNTS = ["Read", "Used", "Merged", "Left out"]
_MERGED = (
    "Merged rows still count, as part of a used one: neighbouring homes, or a place that is "
    "mapped twice."
)
_NAMED_IN_TEXT = 10


def report_title(facts: Facts) -> str:
    count = len(facts.report.warnings)
    return "Data report" + f": {count} warning{'s' * (count != 1)}" * bool(count)


def report_html(facts: Facts) -> str:
    """All but the list of stranded places."""
    warnings = "".join(f'<p class="caveat">{escape(text)}</p>' for text in facts.report.warnings)
    rows = [[_LAYERS[t.layer], *_counts(t)] for t in facts.report.tallies]
    reasons = [f"{_LAYERS[t.layer]}: {_reasons(t)}." for t in facts.report.tallies if t.reasons]
    return (
        f'{warnings}<div style="max-width: 40rem; overflow-x: auto; margin: 0.5rem 0">'
        f'{table(["", *_COUNTS], rows, {1, 2, 3, 4})}</div><p class="small-print">{_MERGED}</p>'
        + _list_html("Why rows are left out", reasons)
        + _list_html(f"On reading {facts.origin}", _reading(facts))
    )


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
    lines = [*_reading(facts), "", line("", _COUNTS)]
    lines += [line(_LAYERS[tally.layer], _counts(tally)) for tally in report.tallies]
    lines += [_MERGED, ""]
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


def _reading(facts: Facts) -> list[str]:
    estimated = "The numbers of people are estimates, not counts."
    return [*facts.notes, *[estimated] * facts.people_estimated]


def _list_html(title: str, items: list[str]) -> str:
    entries = "".join(f"<li>{escape(item)}</li>" for item in items)
    heading = f'<h3 class="chart-title" style="margin-top: 1rem">{escape(title)}</h3>'
    return f'{heading}<ul style="margin: 0; padding-left: 1.2rem">{entries}</ul>' * bool(items)
