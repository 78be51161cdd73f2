"""The case study as one HTML file, which needs no network."""

from html import escape

from plotly.offline import get_plotlyjs

from walkcore.study.findings import Findings
from walkcore.viz.html.markup import CONTENT_CSS, chart_title_html, section_html
from walkcore.viz.palette import INK
from walkcore.viz.study import words
from walkcore.viz.study.sections import STUDY_CSS, Chart, sections

_PAGE_CSS = f"""
html {{ font: 14px/1.4 Arial, Helvetica, sans-serif; color: {INK}; print-color-adjust: exact; }}
body {{ max-width: 1100px; margin: 1.5rem auto; padding: 0 1rem; }}
body > div {{ margin: 0.8rem 0; }}
.row {{ display: grid; gap: 1.5rem; break-inside: avoid; }}
.row > div {{ min-width: 0; }}
@media (min-width: 700px) {{ .row {{ grid-auto-flow: column; grid-auto-columns: 1fr; }} }}
"""
# A chart is drawn before its neighbours have taken their share of the row.
_REFIT = "addEventListener('load', () => dispatchEvent(new Event('resize')))"


def study_html(found: Findings) -> str:
    parts = [words.opening_html(found), _block(words.paragraph_html(words.coverage(found.study)))]
    for section in sections(found):
        parts += [section_html(section.title, section.lead), *map(_block, section.blocks)]
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>Case study: {escape(found.study.region)}</title>"
        f"<style>{CONTENT_CSS}{STUDY_CSS}{_PAGE_CSS}</style><script>{get_plotlyjs()}</script>"
        f"<body>{''.join(parts)}<script>{_REFIT}</script></body></html>"
    )


def _block(block: str | list[Chart]) -> str:
    if isinstance(block, str):
        return f"<div>{block}</div>"
    return f'<div class="row">{"".join(map(_chart, block))}</div>'


def _chart(chart: Chart) -> str:
    config = {"displayModeBar": False}
    drawn = chart.figure.to_html(full_html=False, include_plotlyjs=False, config=config)
    return f"<div>{chart.title and chart_title_html(chart.title)}{drawn}{chart.below_html}</div>"
