"""How a page shows its scenario. Each field is a parameter of the page's address."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self, TypeVar, get_args

from walkcore.errors import ScenarioError, quoted
from walkcore.features.map.views import VIEWS
from walkcore.features.objectives.display import View
from walkcore.features.publish.settings import SiteSettings, feedback_address, site_address
from walkcore.model.saved import sound_part

Value = TypeVar("Value")
Whose = Literal["yours", "optimised"]


def limited_to(allowed: Collection[Any], default: Value) -> Value:
    """A field of `PageState`. One that is declared without this holds any text."""
    return field(default=default, metadata={"allowed": allowed})


def switch(default: bool) -> bool:
    return limited_to((True, False), default)


@dataclass(frozen=True)
class PageState:
    @classmethod
    def parameters(cls) -> list[str]:
        return [entry.name for entry in fields(cls)]

    def to_query(self) -> dict[str, str]:
        values = ((entry, getattr(self, entry.name)) for entry in fields(self))
        return {entry.name: _spelled(value) for entry, value in values if value != entry.default}

    @classmethod
    def from_query(cls, query: Mapping[str, str], dropped: list[str]) -> Self:
        """`dropped` gains a sentence for each parameter that is left out."""
        given = {name: query[name] for name in cls.parameters() if name in query}
        return sound_part(cls.parsed, given, dropped)

    @classmethod
    def parsed(cls, query: Mapping[str, str]) -> Self:
        values: dict[str, Any] = {}
        for entry in fields(cls):
            if (text := query.get(entry.name)) is None:
                continue
            allowed = {_spelled(value): value for value in entry.metadata.get("allowed", [text])}
            if text not in allowed:
                raise ScenarioError(f"It cannot be {quoted(text)}.")
            values[entry.name] = allowed[text]
        return cls(**values)


@dataclass(frozen=True)
class MapState(PageState):
    view: View = limited_to(VIEWS, "plan")
    help: str = ""  # the category of a view that is about one
    whose: Whose = limited_to(get_args(Whose), "yours")  # where there is a plan by hand
    show_sites: bool = switch(True)
    show_amenities: bool = switch(True)
    show_corners: bool = switch(False)

    def help_category(self, categories: Collection[str]) -> str:
        return self.help if self.help in categories else next(iter(categories))

    def to_query(self) -> dict[str, str]:
        query = super().to_query()
        if not VIEWS[self.view].of_category:
            query.pop("help", None)
        return query

    @classmethod
    def parsed(cls, query: Mapping[str, str]) -> Self:
        """A link that names a category is about that view."""
        return super().parsed({"view": "help", **query} if query.get("help") else query)


def _spelled(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)


@dataclass(frozen=True)
class Outreach(PageState):
    handout_language: str = "en"
    site_languages: str = "en"  # with commas between; the site opens in the first
    site_address: str = ""
    feedback: str = ""
    cost_unit: str = ""

    def __post_init__(self) -> None:
        if self.site_address:
            site_address(self.site_address)
        SiteSettings(cost_unit=self.cost_unit)
        if self.feedback:
            feedback_address(self.feedback)
