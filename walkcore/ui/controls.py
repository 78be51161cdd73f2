"""The controls that make a Scenario: everyday ones first, expert ones folded away."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from walkcore import regions
from walkcore.analysis.words import capitalised
from walkcore.errors import ScenarioError
from walkcore.jobs import Question
from walkcore.model.categories import DEFAULT_CATEGORIES, category, in_catalogue_order
from walkcore.model.checks import MOST_K
from walkcore.model.instance import Instance
from walkcore.model.scenario import Choice, Scenario
from walkcore.paths import cache_file
from walkcore.solvers.method import SOLVER_NAMES, SOLVERS, Method
from walkcore.store.instances import Area, load_instance
from walkcore.ui.areas import pick_area
from walkcore.ui.page import plain
from walkcore.viz.provenance import METHOD_NAMES
from walkcore.viz.sentences import CHOICE_NAMES, CHOICES_EXPLAINED

SLIDER_K = 15

_METHODS = {
    "search": "Starts with greedy and improves on it.",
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


def kept(key: str) -> dict[str, Any]:
    """Arguments for a widget whose value lasts from page to page, and goes with a solve."""
    st.session_state.setdefault("control_keys", set()).add(key)
    return {"key": key, "persist_state": "session"}


def control_values() -> dict[str, Any]:
    keys = st.session_state.get("control_keys", ())
    return {key: st.session_state[key] for key in keys if key in st.session_state}


def starting_value(key: str, default: Any) -> Any:
    """What a control had before the page was reloaded, if a solve remembers that."""
    return st.session_state.get("restored", {}).get(key, default)


class Controls:
    """One set of controls. A set with a `prefix` starts as a copy of the main one."""

    def __init__(self, prefix: str = "") -> None:
        self._prefix = prefix

    def ask(
        self, areas: Sequence[Area], *, choice: Choice | None = None, with_method: bool = True
    ) -> Question:
        """Draw every control, then check them, so that a mistake never hides its own remedy."""
        area = pick_area(areas, self._prefix, like=self._start("area", ""))
        st.session_state[kept(f"{self._prefix}area")["key"]] = area
        everyday, amounts, weighting, expert = (
            st.container(),
            st.expander("Kinds of amenity"),
            st.expander("Weights"),
            st.expander("For experts"),
        )
        with expert:
            method = self._method() if with_method else Method()
            rules = self._radio("Rules", "rules", _RULES, lambda name: f"{name.title()} rules")
            sites = self._sites() if rules == "planner" else {}
        instance = load_instance(cache_file(), regions.find_area(areas, area, rules).digest)
        with amounts:
            names = self._categories(instance)
        with everyday:
            k = self._budget(names)
            if choice is None:
                choice = self._radio(
                    "What counts", "choice", CHOICES_EXPLAINED, CHOICE_NAMES.__getitem__
                )
        with weighting:
            weights = self._weights(names)
        with expert:
            typed = self._rank_weights(names)
        scenario = Scenario(
            area,
            rules=rules,
            choice=choice,
            k=k,
            categories=names,
            weights=weights,
            rank_weights={name: _numbers(name, text) for name, text in typed.items()},
            **sites,
        )
        return Question(instance, scenario, method)

    def _start(self, name: str, default: Any) -> Any:
        return (
            st.session_state.get(name, default) if self._prefix else starting_value(name, default)
        )

    def _kept(self, name: str) -> dict[str, Any]:
        return kept(self._prefix + name)

    def _radio(
        self, label: str, name: str, captions: dict[str, str], title: Callable[[str], str]
    ) -> Any:
        options = list(captions)
        return st.radio(
            label,
            options,
            options.index(self._start(name, options[0])),
            title,
            captions=list(captions.values()),
            **self._kept(name),
        )

    def _method(self) -> Method:
        name = self._radio("Method", "method", _METHODS, METHOD_NAMES.__getitem__)
        if not (solvers := SOLVERS[name]):
            return Method(name)
        solver = st.selectbox(
            "Solver",
            solvers,
            solvers.index(self._start(f"solver:{name}", solvers[0])),
            lambda key: SOLVER_NAMES[key] + " (licensed)" * (key != solvers[0]),
            **self._kept(f"solver:{name}"),
        )
        start = self._start("limit", 30)
        limit = st.number_input("Time limit, in seconds", 1, 3600, start, **self._kept("limit"))
        return Method(name, solver, time_limit=limit)

    def _categories(self, instance: Instance) -> tuple[str, ...]:
        st.caption("Tick the kinds that count in the score and can be added.")
        return tuple(
            name
            for name in in_catalogue_order([*DEFAULT_CATEGORIES, *instance.facts.categories])
            if st.checkbox(
                _title(name),
                self._start(f"counts:{name}", name in DEFAULT_CATEGORIES),
                **self._kept(f"counts:{name}"),
            )
        )

    def _budget(self, names: Sequence[str]) -> int | dict[str, int]:
        numbers = st.container()
        apart = st.toggle(
            "A number for each kind", self._start("apart", False), **self._kept("apart")
        )
        with numbers:
            if not apart:
                label = "New amenities of each kind (k)"
                return int(st.slider(label, 0, SLIDER_K, self._start("k", 3), **self._kept("k")))
            together = st.session_state.get(self._prefix + "k", 3)
            return {
                name: int(
                    st.number_input(
                        f"New {plain(category(name).plural)}",
                        0,
                        MOST_K,
                        self._start(f"k:{name}", together),
                        **self._kept(f"k:{name}"),
                    )
                )
                for name in names
            }

    def _weights(self, names: Sequence[str]) -> dict[str, float]:
        st.caption("How much each kind matters. Only the proportions count.")
        return {
            name: st.slider(
                _title(name),
                0.0,
                10.0,
                self._start(f"weight:{name}", round(math.fsum(category(name).ranks), 9)),
                0.5,
                "%.1f",
                **self._kept(f"weight:{name}"),
            )
            for name in names
        }

    def _sites(self) -> dict[str, Any]:
        kinds = list(_SITES)
        start = kinds.index(self._start("sites", "auto"))
        return {
            "sites": st.selectbox("Sites", kinds, start, _SITES.__getitem__, **self._kept("sites")),
            "every_lot": st.checkbox(
                "Also underground, rooftop, kerbside and school car parks",
                self._start("every_lot", False),
                **self._kept("every_lot"),
            ),
        }

    def _rank_weights(self, names: Sequence[str]) -> dict[str, str]:
        st.markdown("Weights by rank")
        st.caption("For MultiChoice: the nearest first, with spaces between. They never increase.")
        return {
            name: st.text_input(
                _title(name),
                self._start(
                    f"ranks:{name}",
                    " ".join(f"{w:g}".removeprefix("0") for w in category(name).ranks),
                ),
                **self._kept(f"ranks:{name}"),
            )
            for name in names
        }


def _title(name: str) -> str:
    return plain(capitalised(category(name).plural))


def _numbers(name: str, text: str) -> list[float]:
    """Commas separate, as on the command line, unless spaces or semicolons do: "0,5; 0,25"."""
    words = [word.rstrip(",") for word in text.replace(";", " ").split()]
    if len(words) == 1 or "." in text:
        words = [part for word in words for part in word.split(",")]
    try:
        return [float(word.replace(",", ".")) for word in words if word]
    except ValueError:
        raise ScenarioError(
            f"The rank weights of {name} must be numbers with spaces between, such as 0.5 0.25."
        ) from None
