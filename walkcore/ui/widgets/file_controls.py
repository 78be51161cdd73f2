"""The controls that say how a file is read: its columns, a filter, its labels and its groups."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from walkcore.model.categories import CATALOGUE
from walkcore.sources.own import Opened, OwnFile
from walkcore.sources.own.census import MOST_GUESSED_GROUPS, group_choices
from walkcore.sources.own.fields import FIELDS, LAYER_FIELDS, POSITIONS
from walkcore.sources.own.kinds import Label, labels_of
from walkcore.sources.table import Table, as_text, column_key
from walkcore.sources.units import unit_in
from walkcore.text.words import capitalised
from walkcore.ui.widgets.page import as_literal, small_print

FIELD_PX = 180
# By the setting that a ChoiceError names.
CONTROLS = {name: field.label for name, field in FIELDS.items()} | {
    "position": "Position is in",
    "kind": "Every row is a",
    "unit": "Unit",
    "crs": "Coordinate system",
    "where": "Keep only rows where",
    "labels": "What each label is taken for",
    "groups": "Groups of people",
}
_POSITION_NAMES = dict(zip(POSITIONS, ("Two columns", "One column", "A shape’s text"), strict=True))
_MOST_FILTERS = 4
_MOST_VALUES = 1000
_LABELS_SHOWN = 10

Value = TypeVar("Value")


def remembered(key: str, inputs: object, work: Callable[[], Value]) -> Value:
    """The last result for this key, while its inputs stay the same."""
    known: dict[str, tuple[str, Any]] = st.session_state.setdefault("file_results", {})
    if key not in known or known[key][0] != repr(inputs):
        known[key] = repr(inputs), work()
    value: Value = known[key][1]
    return value


def chosen(opened: Opened, own: OwnFile, key: str) -> OwnFile:
    """Each control is drawn before anything that it could mend is checked."""
    guess = remembered(f"{key}:guess", own, partial(opened.settled, own))
    with st.container(horizontal=True):
        own = _columns(opened, guess, key)
    if opened.is_grid:
        return own
    own = replace(own, where=_filters(opened.table, key))
    has_labels, has_groups = own.columns.get("category"), own.columns.get("people")
    if not (has_labels or has_groups):
        return own
    rows = remembered(f"{key}:rows", own, lambda: opened.rows(opened.settled(own)))
    if has_labels:
        labels = remembered(f"{key}:labels", own, partial(labels_of, rows, own))
        return replace(own, labels=_label_kinds(labels, f"{key}:{own.columns['category']}"))
    likely, others = remembered(f"{key}:groups", own, partial(group_choices, rows, own))
    return replace(own, groups=_groups(likely, others, key))


def _columns(opened: Opened, guess: OwnFile, key: str) -> OwnFile:
    names, columns = list(opened.table.values.columns), dict.fromkeys(guess.columns, "")
    fields = [name for name in LAYER_FIELDS[guess.layer] if name in columns]
    kind = unit = ""
    for field in fields:
        columns[field] = _box(FIELDS[field].label, names, guess.columns[field], f"{key}:{field}")
        if field == "category" and not columns[field]:
            kind = st.selectbox(
                CONTROLS["kind"],
                ["", *CATALOGUE],
                index=["", *CATALOGUE].index(guess.kind),
                format_func=lambda name: _kind_title(name) if name else "Choose",
                key=f"{key}:kind",
                width=FIELD_PX,
            )
        if FIELDS[field].units and columns[field]:
            unit = _unit(field, columns[field], key)
    for field in _position(guess, key):
        columns[field] = _box(FIELDS[field].label, names, guess.columns[field], f"{key}:{field}")
    declared = opened.table.geometry.crs
    crs = st.text_input(
        CONTROLS["crs"],
        placeholder=declared.name if declared else "Longitude and latitude",
        help="If this is wrong, give the file’s EPSG code, such as EPSG:26917.",
        key=f"{key}:crs",
        width=FIELD_PX,
    )
    return replace(guess, columns=columns, kind=kind, unit=unit, crs=crs)


def _position(guess: OwnFile, key: str) -> Sequence[str]:
    """The fields that place a sheet's rows."""
    if "wkt" not in guess.columns:
        return ()
    guessed = [way for way in POSITIONS if guess.columns[way[0]]] or POSITIONS
    way: Sequence[str] = st.selectbox(
        CONTROLS["position"],
        POSITIONS,
        index=POSITIONS.index(guessed[0]),
        format_func=_POSITION_NAMES.__getitem__,
        key=f"{key}:position",
        width=FIELD_PX,
    )
    return way


def _box(label: str, names: list[str], first: str, key: str, none: str = "No column") -> str:
    return st.selectbox(
        label,
        ["", *names],
        index=names.index(first) + 1 if first else 0,
        format_func=lambda name: name or none,
        key=key,
        width=FIELD_PX,
    )


def _unit(field: str, column: str, key: str) -> str:
    units = FIELDS[field].units
    return st.selectbox(
        CONTROLS["unit"],
        list(units),
        index=list(units).index(unit_in(column, units) or next(iter(units))),
        format_func=lambda unit: units[unit].label,
        help="For cells that do not give their own.",
        key=f"{key}:unit:{column}",
        width=FIELD_PX,
    )


def _filters(table: Table, key: str) -> dict[str, list[str]]:
    """Each one that is set brings up another."""
    where: dict[str, list[str]] = {}
    with st.container(horizontal=True):
        for number in range(_MOST_FILTERS):
            label, none = ("And where", "No more") if number else (CONTROLS["where"], "Keep all")
            names = [name for name in table.values if name not in where]
            if not (column := _box(label, names, "", f"{key}:where:{number}", none)):
                break
            counts = as_text(table.values[column]).value_counts()[:_MOST_VALUES].to_dict()
            values = st.multiselect(
                "Is one of",
                list(counts),
                format_func=partial(_with_count, counts),
                placeholder="Choose values",
                key=f"{key}:values:{column}",
                width=2 * FIELD_PX + 16,
            )
            if not values:
                break
            where[column] = values
    return where


def _with_count(counts: dict[str, int], value: str) -> str:
    return f"{value or 'Empty'} ({counts[value]:,})"


def _label_kinds(labels: list[Label], key: str) -> dict[str, str]:
    """The labels whose kinds the user has changed."""
    small_print(f"{CONTROLS['labels']}:")
    shown, rarer = labels[:_LABELS_SHOWN], {label.text: label for label in labels[_LABELS_SHOWN:]}
    boxes = st.container(horizontal=True, vertical_alignment="bottom")
    if rarer:
        picked = st.multiselect(
            "Rarer labels",
            list(rarer)[:_MOST_VALUES],
            format_func=lambda text: f"{text or 'Empty'}: {_kind_title(rarer[text].kind)}",
            placeholder="See what they are taken for, and choose any to change",
            key=f"{key}:rarer",
        )
        shown += [rarer[text] for text in picked]
    changed = {}
    for label in shown:
        kind = boxes.selectbox(
            as_literal(_with_count({label.text: label.rows}, label.text)),
            list(dict.fromkeys([label.kind, *CATALOGUE, ""])),
            format_func=_kind_title,
            key=f"{key}:label:{label.text}:{label.kind}",
            width=FIELD_PX,
        )
        if kind != label.kind:
            changed[label.text] = kind
    return changed


def _kind_title(kind: str) -> str:
    if kind in CATALOGUE:
        return capitalised(CATALOGUE[kind].singular)
    return "A kind of its own" if kind else "Left out"


def _groups(likely: dict[str, str], others: list[str], key: str) -> dict[str, str]:
    """Each picked column's name as a group."""
    names = {column: name for name, column in likely.items()}
    if not names and not others:
        return {}
    are_few = len(names) <= MOST_GUESSED_GROUPS
    picked = st.multiselect(
        CONTROLS["groups"],
        [*names, *others],
        list(names) if are_few else [],
        placeholder=f"Pick those that matter, of {len(names) + len(others):,} columns",
        help="A group counts some of the people, such as seniors. Plans can be weighed by one.",
        key=f"{key}:groups:{len(names)}",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        return {
            column: st.text_input(
                as_literal(f"Call {column}"),
                names.get(column, column_key(column)),
                key=f"{key}:group:{column}",
                width=FIELD_PX,
            )
            for column in picked
        }
