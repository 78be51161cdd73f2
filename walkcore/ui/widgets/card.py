"""The card of the picked home, site or amenity, and the changes that can be made there."""

from functools import partial

import streamlit as st

from walkcore.analysis.finder import Place
from walkcore.analysis.outcome import Outcome
from walkcore.model.categories import category
from walkcore.model.changes import Change, changes_in
from walkcore.model.edits import DEVELOPMENT, OPENED
from walkcore.model.limits import MOST_MONEY
from walkcore.model.offer import allowed_sites
from walkcore.text.words import capitalised
from walkcore.ui.widgets.bound import among, bound, key_for, once
from walkcore.ui.widgets.changes import make_change, undo_change
from walkcore.ui.widgets.picking import pick
from walkcore.viz.html.cards import card_html, reach_html

_WAYS_TO_PUT = {
    "pins": ("Pin it", "Pin another", "Fix it in the plan, and optimise the rest around it."),
    "own": (
        "Try my own",
        "Try another",
        "Make a plan by hand, and compare it with the optimiser’s.",
    ),
    "opened": ("It is there today", "Another is there", "Add an amenity that the data lacks."),
}


def picked_card(outcome: Outcome, place: Place, *, with_plan: bool) -> None:
    with st.container(border=True, gap="xsmall", key="card"):
        st.html(card_html(outcome, place, with_plan=with_plan))
        with st.container(horizontal=True, gap="xsmall"):
            if place.kind != "home":
                _main_button(outcome, place)
            st.button("Done", "card:done", on_click=pick, args=(outcome.instance, None))
        if place.kind == "site" and place.id not in outcome.scenario.excluded:
            _put_buttons(outcome, place)
            _site_cost(outcome, place)
        if reach := reach_html(outcome, place, with_plan=with_plan):
            st.html(reach)
        if place.kind == "home" and not place.id.startswith(DEVELOPMENT):
            _put_buttons(outcome, place)


def _main_button(outcome: Outcome, place: Place) -> None:
    instance, scenario = outcome.instance, outcome.scenario
    make, row = partial(make_change, instance), instance.sites.row(place.id)
    if place.kind == "amenity" and place.id.startswith(OPENED):
        name, at = scenario.opened[int(place.id.removeprefix(OPENED))]
        label, action = "Remove it", partial(undo_change, Change("opened", at, name))
    elif place.kind == "amenity" and place.id in scenario.closed:
        label, action = "Reopen it", partial(undo_change, Change("closed", place.id))
    elif place.kind == "amenity":
        label, action = "Close it", partial(make, Change("closed", place.id))
    elif place.id in scenario.excluded:
        label, action = "Allow it again", partial(undo_change, Change("excluded", place.id))
    elif row is not None and allowed_sites(instance, scenario)[:, row].any():
        label, action = "Rule it out", partial(make, Change("excluded", place.id))
    else:
        label, action = "Add it as a site", partial(make, Change("added_sites", place.id))
    once(label, "card:own", action, (place.id, label), type="primary")


def _put_buttons(outcome: Outcome, place: Place) -> None:
    categories = outcome.scenario.categories
    here = [p for p in outcome.result.placements if p.site == place.id]
    likeliest = [
        st.session_state.get("picked_category"),
        *(placement.category for placement in sorted(here, key=lambda p: p.pinned)),
        st.session_state.get("last_category"),
        *categories,
    ]
    shown = next(str(name) for name in likeliest if name in categories)

    def choose(name: str) -> None:
        st.session_state.update(picked_category=name, last_category=name)

    def put(change: Change) -> None:
        st.session_state["picked_category"] = change.category
        make_change(outcome.instance, change)

    titles = {name: capitalised(category(name).singular) for name in categories}
    bound(st.selectbox, "Put here", "card:category", shown, choose, **among(titles))
    with st.container(horizontal=True, gap="xsmall"):
        for kind, (first, another, explanation) in _WAYS_TO_PUT.items():
            if place.kind == "site" or kind == "opened":
                change = Change(kind, place.id, shown)
                label = another if change in changes_in(outcome.scenario, [kind]) else first
                once(label, f"card:put:{kind}", partial(put, change), change, help=explanation)


def _site_cost(outcome: Outcome, place: Place) -> None:
    instance, scenario = outcome.instance, outcome.scenario
    if scenario.money is None or (row := instance.sites.row(place.id)) is None:
        return
    bound(
        partial(st.number_input, min_value=0.0, max_value=MOST_MONEY, step=1.0),
        "This site’s own cost",
        key_for("card:cost", place.id),
        float(scenario.site_costs.get(place.id, instance.sites.cost[row])),
        lambda cost: make_change(instance, Change("site_costs", place.id, value=cost)),
    )
