"""Small pieces of plain English."""

from collections.abc import Sequence

from walkcore.model.categories import category
from walkcore.model.instance import Instance


def listed(items: Sequence[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def counted(count: int, name: str) -> str:
    """Such as "1 grocery" or "3 groceries"."""
    return f"{count} {category(name).singular if count == 1 else category(name).plural}"


def who(*instances: Instance) -> str:
    """What the home weights count."""
    nouns = ("people" if i.rules == "planner" else "home locations" for i in instances)
    return " or ".join(dict.fromkeys(nouns))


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
