"""What became of the rows that an area was built from, and whether a rebuild would improve it."""

from collections.abc import Sequence

from markupsafe import Markup

from walkcore.model.instance import Facts, LayerCount
from walkcore.render.html import macros, table_html
from walkcore.render.i18n import gettext, ngettext
from walkcore.render.words import capitalised, listed, plural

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
        return gettext("Data report")
    return ngettext("Data report: {count} warning", "Data report: {count} warnings", count)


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
        return [*facts.notes, gettext("The numbers of people are estimates, not counts.")]
    return list(facts.notes)


def report_html(facts: Facts) -> Markup:
    """All but the list of what could not be joined to the streets."""
    table = table_html(["", *COUNTS], tally_rows(facts), {1, 2, 3, 4})
    lists = [
        (gettext("Why rows are left out"), reasons_left_out(facts)),
        (gettext("On reading {origin}", origin=facts.origin), reading_notes(facts)),
    ]
    report = macros(__package__, "data_report.html").report
    return Markup(report(facts.report.warnings, table, MERGED, lists))


def would_improve(title: str) -> str:
    return gettext(
        "The region {region} was built by an earlier walkcore, or with other categories. It works "
        "as it is, but a rebuild would improve it.",
        region=title,
    )


def what_a_rebuild_does() -> str:
    return gettext(
        "Builds the region again from the same files. Saved scenarios are kept. Figures may "
        "change, and stored results are worked out again."
    )


def still_lacking(names: Sequence[str]) -> str:
    return gettext(
        "Its sources folder was written before walkcore looked for {amenities}. To count those, "
        "add the place again from OpenStreetMap data.",
        amenities=listed([plural(name) for name in names], "or"),
    )
