"""Small pieces of plain English."""

from collections.abc import Sequence

from walkcore.model.categories import category
from walkcore.model.instance import Instance
from walkcore.text.saying import joined, say


def listed(items: Sequence[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    if len(items) < 2:
        return joined(items)
    pattern = {"and": "{others} and {last}", "or": "{others} or {last}"}[last]
    return say(pattern, others=joined(items[:-1], ", "), last=items[-1])


def counted(count: int, name: str) -> str:
    """Such as "1 grocery" or "3 groceries"."""
    return f"{count} {category(name).singular if count == 1 else category(name).plural}"


def who(*instances: Instance) -> str:
    """What the home weights count."""
    nouns = ("people" if i.rules == "planner" else "home locations" for i in instances)
    return " or ".join(dict.fromkeys(nouns))


def head_count(instance: Instance, weight: float) -> str:
    """An amount of home weight, such as "1,200" or "about 1,200"."""
    if weights_are_estimates(instance):
        return say("about {weight:,.0f}", weight=weight)
    return f"{weight:,.0f}"


def weights_are_estimates(instance: Instance) -> bool:
    return instance.rules == "planner" and instance.facts.people_estimated


def one_of(name: str) -> str:
    """A category's amenity, such as "a grocery"."""
    return with_article(category(name).singular)


def category_title(name: str) -> str:
    return capitalised(category(name).singular)


def group_name(column: str) -> str:
    return column.replace("_", " ")


def with_article(noun: str) -> str:
    return f"an {noun}" if noun[:1].lower() in "aeiou" else f"a {noun}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def percent(share: float) -> str:
    """A whole percentage that says 0% or 100% only when that is so."""
    if 0 < share < 0.005:
        return "under 1%"
    if 0.995 <= share < 1 - 1e-9:
        return "over 99%"
    return f"{share:.0%}"


def shown_gain(before: float, after: float) -> float:
    """The difference of two scores as they are shown, so that a reader's own sum agrees."""
    return round(round(float(after), 1) - round(float(before), 1), 1)
