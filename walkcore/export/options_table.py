"""A shortlist's figures as a table: a row for today, and one for each option."""

from walkcore.analysis.shortlist import Shortlist
from walkcore.export.spreadsheet import csv_text
from walkcore.text.explanations import credit
from walkcore.text.notes import note_columns
from walkcore.text.option_figures import main_figures, who_gains_figures
from walkcore.text.options import TODAY, what_it_builds, what_it_gives_up
from walkcore.text.yardstick import yardstick_sentence

Row = dict[str, str | float | None]


def option_rows(shortlist: Shortlist) -> list[Row]:
    figures = [*main_figures(shortlist), *who_gains_figures(shortlist)]
    words: list[Row] = [{"option": TODAY, "name": "", "builds": "", "sites": "", "gives_up": ""}]
    words += [
        {
            "option": option.letter,
            "name": option.name,
            "builds": str(what_it_builds(option)),
            "sites": "; ".join(f"{p.category}: {p.label}" for p in option.placements),
            "gives_up": str(what_it_gives_up(shortlist, option)),
        }
        for option in shortlist.options
    ]
    about: Row = {
        "area": shortlist.today.instance.area,
        "within": shortlist.yardstick.within,
        "yardstick": str(yardstick_sentence(shortlist)),
        "credit": credit(shortlist.today.instance.facts),
    }
    notes = [shortlist.today.result.note_codes, *(option.notes for option in shortlist.options)]
    return [
        {"option": said["option"], "name": said["name"]}
        | {figure.column: figure.values[side] for figure in figures}
        | said
        | about
        | note_columns(notes[side])
        for side, said in enumerate(words)
    ]


def options_csv(shortlist: Shortlist) -> bytes:
    import pandas as pd  # here, since every command loads this module

    frame = pd.DataFrame(option_rows(shortlist))
    rounded = frame.round({name: 4 for name in frame if name != "cost"})
    return csv_text(rounded.convert_dtypes()).encode("utf-8-sig")
