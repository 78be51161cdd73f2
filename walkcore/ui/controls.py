"""The controls that make a Scenario: everyday ones first, expert ones folded away."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from walkcore import regions
from walkcore.analysis.words import capitalised
from walkcore.errors import ScenarioError
from walkcore.model.categories import DEFAULT_CATEGORIES, category, in_catalogue_order
from walkcore.model.instance import Instance
from walkcore.model.scenario import MOST_K, Choice, Scenario
from walkcore.paths import cache_file
from walkcore.store.instances import Area, load_instance
from walkcore.ui.areas import pick_area
from walkcore.ui.page import plain
from walkcore.viz.sentences import CHOICE_NAMES, METHOD_NAMES

SLIDER_K = 15

_CHOICES = {
    "multi": "Variety counts: the ten nearest restaurants, not just one.",
    "single": "Only the nearest of each kind counts.",
}
_METHODS = {
    "search": "Starts with greedy and improves on it.",
    "greedy": "The paper’s quick method: the best next site, one at a time.",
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


@dataclass(frozen=True, eq=False)
class Question:
    instance: Instance
    scenario: Scenario
    method: str


class Controls:
    """One set of controls. A set with a `prefix` starts as a copy of the main one."""

    def __init__(self, prefix: str = "") -> None:
        self._prefix = prefix

    def ask(
        self, areas: Sequence[Area], *, choice: Choice | None = None, like: str = ""
    ) -> Question:
        """Draw every control, then check them, so that a mistake never hides its own remedy."""
        area = pick_area(areas, self._prefix, like)
        everyday, amounts, weighting, expert = (
            st.container(),
            st.expander("Kinds of amenity"),
            st.expander("Weights"),
            st.expander("For experts"),
        )
        with expert:
            method = self._radio("Method", "method", _METHODS, METHOD_NAMES.__getitem__)
            rules = self._radio("Rules", "rules", _RULES, lambda name: f"{name.title()} rules")
            sites = self._sites() if rules == "planner" else {}
        instance = load_instance(cache_file(), regions.find_area(areas, area, rules).digest)
        with amounts:
            names = self._categories(instance)
        with everyday:
            k = self._budget(names)
            if choice is None:
                choice = self._radio("What counts", "choice", _CHOICES, CHOICE_NAMES.__getitem__)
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
        return st.session_state.get(name, default) if self._prefix else default

    def _kept(self, name: str) -> dict[str, Any]:
        return {"key": self._prefix + name, "persist_state": "session"}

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
                self._start(f"ranks:{name}", " ".join(f"{w:g}" for w in category(name).ranks)),
                **self._kept(f"ranks:{name}"),
            )
            for name in names
        }


def _title(name: str) -> str:
    return plain(capitalised(category(name).plural))


def _numbers(name: str, text: str) -> list[float]:
    """Reads "0.5 0.25", "0.5, 0.25" and "0,5; 0,25" alike."""
    words = (word.rstrip(",") for word in text.replace(";", " ").split())
    try:
        return [float(word.replace(",", ".")) for word in words if word]
    except ValueError:
        raise ScenarioError(
            f"The rank weights of {name} must be numbers with spaces between, such as 0.5 0.25."
        ) from None
