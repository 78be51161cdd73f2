"""The widgets of one side's scenario."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from walkcore.model.scenario import Scenario
from walkcore.ui.state.draft import Draft
from walkcore.ui.state.session import Side, session
from walkcore.ui.widgets.bound import Widget, bound


@dataclass(frozen=True)
class DraftControls:
    side: Side

    @property
    def draft(self) -> Draft:
        return session().drafts[self.side]

    @property
    def scenario(self) -> Scenario:
        return self.draft.scenario

    def key(self, name: str) -> str:
        return name if self.side == "a" else f"{self.side}:{name}"

    def variant(
        self,
        widget: Widget,
        label: str,
        name: str,
        value: Any,
        vary: Callable[[Scenario, Any], Scenario],
        **looks: Any,
    ) -> None:
        """A widget whose new value makes a variant of the scenario."""

        def change(new: Any) -> None:
            session().vary(lambda scenario: vary(scenario, new), self.side)

        bound(widget, label, self.key(name), value, change, **looks)

    def field(self, widget: Widget, label: str, name: str, **looks: Any) -> None:
        """A widget for the scenario's field `name`."""

        def vary(scenario: Scenario, new: Any) -> Scenario:
            return replace(scenario, **{name: new})

        self.variant(widget, label, name, getattr(self.scenario, name), vary, **looks)

    def of_category(
        self,
        widget: Widget,
        label: str,
        name: str,
        category: str,
        value: Any,
        vary: Callable[[Scenario, str, Any], Scenario],
        **looks: Any,
    ) -> None:
        def of_this_one(scenario: Scenario, new: Any) -> Scenario:
            return vary(scenario, category, new)

        self.variant(widget, label, f"{name}:{category}", value, of_this_one, **looks)
