"""An area's data report, as HTML."""

from markupsafe import Markup

from walkcore.model.instance import Facts
from walkcore.text import data_report as words
from walkcore.text.saying import say
from walkcore.viz.html.markup import table_html
from walkcore.viz.html.templating import macros


def report_html(facts: Facts) -> Markup:
    """All but the list of what could not be joined to the streets."""
    table = table_html(["", *words.COUNTS], words.tally_rows(facts), {1, 2, 3, 4})
    lists = [
        (say("Why rows are left out"), words.reasons_left_out(facts)),
        (say("On reading {origin}", origin=facts.origin), words.reading_notes(facts)),
    ]
    report = macros(__package__, "data_report.html").report
    return Markup(report(facts.report.warnings, table, words.MERGED, lists))
