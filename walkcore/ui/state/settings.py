"""What a visitor's controls are set to, and the Scenario that this makes. No widgets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from walkcore import regions
from walkcore.analysis.changes import as_fields
from walkcore.errors import ScenarioError
from walkcore.hosting import longest_solve
from walkcore.model.categories import CATALOGUE, DEFAULT_CATEGORIES, category, in_catalogue_order
from walkcore.model.changes import Change, changes_in
from walkcore.model.edits import edited
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.model.score import WALKING_SPEED
from walkcore.paths import cache_file
from walkcore.planning.request import Request
from walkcore.solvers.method import METHODS, Method
from walkcore.store.instances import Area, load_instance
from walkcore.ui.widgets.areas import chosen_area, go_to_area

SLIDER_K = 15
SLIDER_WEIGHT = 10.0

_DEFAULTS: Mapping[str, Any] = {
    "rules": "planner", "choice": "multi", "method": "search", "limit": 30,
    "budget": "k", "k": 3, "apart": False, "total": 4, "money": 4.0, "target": 80.0,
    "sites": "auto", "every_lot": False,
    "weigh_by": "auto", "favour": 1.0, "speed": WALKING_SPEED,
    "with_changes": True, "name": "", "notes": "",
}  # fmt: skip


class Settings:
    """One set of controls. A set with a `prefix` starts as a copy of the main one."""

    def __init__(self, prefix: str = "") -> None:
        self.prefix = prefix

    def __getitem__(self, name: str) -> Any:
        if (value := st.session_state.get(self.prefix + name)) is not None:
            return value
        return Settings()[name] if self.prefix else self._default(name)

    def __setitem__(self, name: str, value: Any) -> None:
        st.session_state[self.prefix + name] = value
        st.session_state.setdefault("setting_keys", set()).add(self.prefix + name)

    def widget(self, name: str, default: Any = None) -> dict[str, Any]:
        """Arguments for the widget of a setting, whose value then lasts from page to page."""
        key = self.prefix + name
        if st.session_state.get(key) is None:
            self[name] = self[name] if default is None else default
        return {"key": key, "persist_state": "session"}

    def instance(self, areas: Sequence[Area]) -> Instance:
        area = regions.find_area(areas, chosen_area(areas, self.prefix), self["rules"])
        return load_instance(cache_file(), area.digest)

    def known_categories(self, instance: Instance) -> tuple[str, ...]:
        ticked = (name for name in CATALOGUE if self[f"counts:{name}"])
        return in_catalogue_order([*DEFAULT_CATEGORIES, *instance.facts.categories, *ticked])

    def categories(self, instance: Instance) -> tuple[str, ...]:
        return tuple(name for name in self.known_categories(instance) if self[f"counts:{name}"])

    def budget_kind(self) -> str:
        return str(self["budget"]) if self["rules"] == "planner" else "k"

    def question(self, instance: Instance, **fixed: Any) -> Request:
        scenario = replace(self.scenario(instance), **fixed)
        return Request(edited(instance, scenario), scenario, self.method())

    def method(self) -> Method:
        if not METHODS[name := self["method"]].solvers:
            return Method(name)
        return Method(name, self[f"solver:{name}"], min(self["limit"], longest_solve()))

    def scenario(self, instance: Instance, changes: Sequence[Change] | None = None) -> Scenario:
        names, kind = self.categories(instance), self.budget_kind()

        def each(setting: str) -> dict[str, Any]:
            return {name: self[f"{setting}:{name}"] for name in names}

        def changed(setting: str) -> dict[str, Any]:
            values = each(setting).items()
            return {name: v for name, v in values if v != self._default(f"{setting}:{name}")}

        ranks = {name: _numbers(name, text) for name, text in changed("ranks").items()}
        fields: dict[str, Any] = {
            name: self[name] for name in ("rules", "choice", "favour", "speed", kind)
        }
        fields["weights"] = changed("weight") | {name: self[f"weight:{name}"] for name in ranks}
        if self["weigh_by"] in ("people", "equally", *instance.homes.groups):
            fields["weigh_by"] = self["weigh_by"]
        if kind == "k" and self["apart"]:
            fields["k"] = each("k")
        if kind == "money":
            fields["costs"] = each("cost")
        if self["rules"] == "planner":
            fields |= {"sites": self["sites"], "least_lot_m2": changed("lot")}
        fields["every_lot"] = self["every_lot"]
        if self["with_changes"]:
            fields |= as_fields(changes_here(instance) if changes is None else changes)
        return Scenario(instance.area, categories=names, rank_weights=ranks, **fields)

    def restore(self, scenario: Scenario) -> None:
        """Set every control to this scenario. Call it before any is drawn."""
        go_to_area(scenario.area)
        values = _settings_of(scenario)
        for name in list(st.session_state.get("setting_keys", ())):
            if name in _DEFAULTS or name.partition(":")[0] in ("k", "cost", "weight", "lot"):
                self[name] = self._default(name)
            elif name.partition(":")[0] in ("counts", "ranks"):
                self[name] = name.startswith("ranks") and self._default(name)
        for name, value in values.items():
            self[name] = value
        _all_changes()[scenario.area, scenario.rules] = changes_in(scenario)

    def _default(self, name: str) -> Any:
        setting, _, of = name.partition(":")
        if not of:
            return _DEFAULTS[name]
        if setting == "solver":
            return METHODS[of].solvers[0]
        return {
            "counts": of in DEFAULT_CATEGORIES,
            "k": self["k"],
            "cost": 1.0,
            "weight": round(math.fsum(category(of).ranks), 9),
            "ranks": _rank_text(category(of).ranks),
            "lot": float(category(of).least_lot_m2),
        }[setting]


def changes_here(instance: Instance) -> list[Change]:
    """The visitor's what-ifs in this area, oldest first. Changing the list changes them."""
    return _all_changes().setdefault((instance.area, instance.rules), [])


def all_settings() -> dict[str, Any]:
    """For `set_all`, after a reload."""
    keys = st.session_state.get("setting_keys", ())
    values = {key: st.session_state[key] for key in keys if key in st.session_state}
    return values | {"changes": {area: [*made] for area, made in _all_changes().items()}}


def set_all(values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if name == "changes":
            _all_changes().update({area: [*made] for area, made in value.items()})
        else:
            Settings()[name] = value


def _all_changes() -> dict[tuple[str, str], list[Change]]:
    changes: dict[tuple[str, str], list[Change]] = st.session_state.setdefault("changes", {})
    return changes


def _settings_of(scenario: Scenario) -> dict[str, Any]:
    plain = ("rules", "choice", "sites", "every_lot", "weigh_by", "favour", "speed")
    values = {name: getattr(scenario, name) for name in plain}
    for kind in ("total", "money", "target"):
        if (amount := getattr(scenario, kind)) is not None:
            values |= {"budget": kind, kind: amount}
    together = isinstance(scenario.k, int) and scenario.k <= SLIDER_K
    values |= {"k": scenario.k} if together else {"apart": True}
    values |= {f"counts:{name}": False for name in DEFAULT_CATEGORIES}
    totals = {name: math.fsum(scenario.ranks(name)) for name in scenario.categories}
    scale = min(SLIDER_WEIGHT / max(totals.values()), 1)  # only the proportions count
    for name in scenario.categories:
        values[f"counts:{name}"] = True
        values[f"weight:{name}"] = min(float(f"{totals[name] * scale:.12g}"), SLIDER_WEIGHT)
        values[f"ranks:{name}"] = _rank_text(scenario.rank_weights.get(name, category(name).ranks))
        values[f"cost:{name}"] = scenario.costs.get(name, 1.0)
        values[f"lot:{name}"] = float(scenario.least_lot_m2.get(name, category(name).least_lot_m2))
        values[f"k:{name}"] = None if together else scenario.budget(name)
    return values


def _rank_text(ranks: Sequence[float]) -> str:
    return " ".join(f"{w:.12g}".removeprefix("0") or "0" for w in ranks)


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
