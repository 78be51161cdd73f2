"""The case study as one HTML file, which needs no network."""

from walkcore.export.case_study.sections import STUDY_CSS, sections
from walkcore.export.case_study.summaries import coverage, opening_html
from walkcore.study.findings import Findings
from walkcore.viz.html.markup import CONTENT_CSS
from walkcore.viz.html.templating import macros


def study_html(found: Findings) -> str:
    return str(
        macros(__package__, "document.html").document(
            region=found.study.region,
            css=CONTENT_CSS + STUDY_CSS,
            opening=opening_html(found),
            coverage=coverage(found.study),
            sections=sections(found),
        )
    )
