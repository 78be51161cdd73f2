"""The sidebar's controls: everyday ones first, expert ones folded away."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from walkcore.hosting import longest_solve
from walkcore.model.categories import category
from walkcore.model.instance import Instance
from walkcore.model.limits import LEAST_COST, MOST_K, MOST_LOT_M2, MOST_MONEY
from walkcore.model.score import WALKING_SPEED
from walkcore.solvers.method import METHODS, SOLVER_NAMES
from walkcore.store.instances import Area
from walkcore.text.explanations import CHOICES_EXPLAINED
from walkcore.text.names import CHOICE_NAMES
from walkcore.text.provenance import METHOD_NAMES
from walkcore.text.words import capitalised, group_name
from walkcore.ui.state.settings import SLIDER_K, SLIDER_WEIGHT, Settings
from walkcore.ui.widgets.areas import pick_area
from walkcore.ui.widgets.page import plain

_METHODS = {
    "search": "Improves on greedy. If a better plan is stored, that is shown.",
    "greedy": "The paper’s quick method: the best next site, one at a time.",
    "milp": "Finds the best plan and proves it, usually in seconds.",
    "cp": "The paper’s constraint model. It is slow to prove.",
}
_RULES = {
    "planner": "Count people, and amenities across the boundary.",
    "paper": "As the paper did: nothing beyond the boundary, and all home locations alike.",
}
_SITES = {
    "auto": "Lots, or corners if lots are few",
    "lots": "Parking lots",
    "corners": "Street corners",
    "both": "Lots and corners",
}
_BUDGETS = {
    "k": "So many of each kind",
    "total": "So many in all",
    "money": "A sum of money",
    "target": "As few as reach a score",
}
_SPEEDS = {WALKING_SPEED: "Average", 0.8: "Slower"}
_FAVOURS = (1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0)


def draw_controls(
    settings: Settings, areas: Sequence[Area], *, with_choice: bool = True, with_method: bool = True
) -> Instance:
    """All are drawn before any is checked, so that a mistake never hides its own remedy."""
    pick_area(areas, settings.prefix)
    everyday, kinds, weights, equity, expert = (
        st.container(),
        st.expander("Kinds of amenity"),
        st.expander("Weights"),
        st.expander("Who counts"),
        st.expander("For experts"),
    )
    with expert:
        if with_method:
            _method(settings)
        _radio(settings, "Rules", "rules", _RULES, lambda name: f"{name.title()} rules")
    instance = settings.instance(areas)
    with kinds:
        st.caption("Tick the kinds that count in the score and can be added.")
        for name in settings.known_categories(instance):
            st.checkbox(_title(name), **settings.widget(f"counts:{name}"))
    names = settings.categories(instance)
    with everyday:
        _budget(settings, names)
        if with_choice:
            _radio(settings, "What counts", "choice", CHOICES_EXPLAINED, CHOICE_NAMES.__getitem__)
    with weights:
        st.caption("How much each kind matters. Only the proportions count.")
        for name in names:
            widget = settings.widget(f"weight:{name}")
            st.slider(_title(name), 0.0, SLIDER_WEIGHT, step=0.5, format="%.1f", **widget)
    with equity:
        _who_counts(settings, instance)
    with expert:
        if settings["rules"] == "planner":
            _sites(settings, names)
        st.markdown("Weights by rank")
        st.caption("For MultiChoice: the nearest first, with spaces between. They never increase.")
        for name in names:
            st.text_input(_title(name), **settings.widget(f"ranks:{name}"))
    return instance


def _radio(
    settings: Settings,
    label: str,
    name: str,
    captions: Mapping[str, str],
    title: Callable[[str], str],
) -> None:
    options = {"format_func": title, "captions": list(captions.values())}
    st.radio(label, list(captions), **options, **settings.widget(name))  # type: ignore[call-overload]


def _select(settings: Settings, label: str, name: str, titles: Mapping[Any, str]) -> None:
    if settings[name] not in titles:
        settings[name] = next(iter(titles))
    st.selectbox(label, list(titles), format_func=titles.__getitem__, **settings.widget(name))


def _method(settings: Settings) -> None:
    _radio(settings, "Method", "method", _METHODS, METHOD_NAMES.__getitem__)
    if solvers := METHODS[settings["method"]].solvers:
        titles = {key: SOLVER_NAMES[key] + " (licensed)" * (key != solvers[0]) for key in solvers}
        _select(settings, "Solver", f"solver:{settings['method']}", titles)
        st.number_input("Time limit, in seconds", 1, longest_solve(), **settings.widget("limit"))


def _budget(settings: Settings, names: Sequence[str]) -> None:
    if settings["rules"] == "planner":
        _select(settings, "Budget", "budget", _BUDGETS)
    kind = settings.budget_kind()
    if kind == "total":
        st.number_input("New amenities, of any kind", 0, MOST_K, **settings.widget("total"))
    elif kind == "target":
        st.number_input(
            "Score to reach", 0.0, 100.0, step=1.0, format="%g", **settings.widget(kind)
        )
    elif kind == "money":
        sums: dict[str, Any] = {"max_value": MOST_MONEY, "step": 1.0, "format": "%.2f"}
        st.number_input("Money to spend", 0.0, **sums, **settings.widget("money"))
        st.caption("Enter your own costs, in the same unit, such as millions.")
        for name in names:
            label = f"Cost of one {plain(category(name).singular)}"
            st.number_input(label, LEAST_COST, **sums, **settings.widget(f"cost:{name}"))
    else:
        if settings["apart"]:
            for name in names:
                label = f"New {plain(category(name).plural)}"
                st.number_input(label, 0, MOST_K, **settings.widget(f"k:{name}"))
        else:
            st.slider("New amenities of each kind (k)", 0, SLIDER_K, **settings.widget("k"))
        st.toggle("A number for each kind", **settings.widget("apart"))


def _who_counts(settings: Settings, instance: Instance) -> None:
    people = "Their people" + " (estimated)" * instance.facts.people_estimated
    equally = "Nothing: all locations alike"
    ways = {"auto": people, "equally": equally}
    if instance.rules == "paper":
        ways = {"auto": equally, "people": people}
    ways |= {group: f"Group: {group_name(group)}" for group in instance.homes.groups}
    _select(settings, "Weigh homes by", "weigh_by", ways)
    st.select_slider(
        "Favour those worst off today",
        sorted({*_FAVOURS, settings["favour"]}),
        format_func=lambda times: "No" if times == 1 else f"{times:g} times",
        help="How many times the worst-off home counts as much as the best-off. "
        "The rest lie evenly between.",
        **settings.widget("favour"),
    )
    speeds = {settings["speed"]: "Other"} | _SPEEDS
    titles = {speed: f"{speeds[speed]}: {speed:g} m/s" for speed in sorted(speeds, reverse=True)}
    _select(settings, "Walking speed", "speed", titles)
    st.caption("The speed changes the minutes shown, not the scores.")


def _sites(settings: Settings, names: Sequence[str]) -> None:
    _select(settings, "Sites", "sites", _SITES)
    label = "Also underground, rooftop, kerbside and school car parks"
    st.checkbox(label, **settings.widget("every_lot"))
    st.markdown("Least lot size, in m²")
    for name in names:
        widget = settings.widget(f"lot:{name}")
        st.number_input(_title(name), 0.0, MOST_LOT_M2, step=100.0, format="%.0f", **widget)


def _title(name: str) -> str:
    return plain(capitalised(category(name).plural))
