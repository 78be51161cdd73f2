"""What the names of a census table's columns tell: the people, the year, margins and codes."""

import re
from collections.abc import Sequence
from datetime import date

from walkcore.sources.table import column_key, column_words

_YEAR = r"(?:19|20)[0-9]{2}"
# Likeliest first. The last are the United States census's codes for the total.
_PEOPLE = (
    "people|population|residents",
    "persons|inhabitants|einwohner|habitants|poblaci[oó]n|inwoners",
    r"(total|tot|db|da)?pop(ulation|n)?(total|tot|count)?(e|est|estimate)?([0-9]{2}|100)?",
    "p0010001|p001001|p1001n|b01003001e|b01001001e",
)
_MARGIN = re.compile(r"\b(moe|margin|stderr|error)\b|(moe| se| cv)$")


def people_columns(names: Sequence[str]) -> list[str]:
    """Those that seem to count everybody: those with no year, then the latest, then forecasts."""

    def rank(name: str) -> int | None:
        plain = re.sub(rf"{_YEAR}(?![0-9])| ", "", column_words(name))
        return next((n for n, each in enumerate(_PEOPLE) if re.fullmatch(each, plain)), None)

    def order(name: str) -> tuple[bool, bool, int, int | None]:
        year = year_in(name)
        return bool(year), year > date.today().year, -year, rank(name)

    counts = [name for name in names if not re.search("[%+<>]", name)]
    return sorted((name for name in counts if rank(name) is not None), key=order)


def year_in(name: str) -> int:
    """As in POP2021 or POP20, or else 0."""
    words = column_words(name)
    if found := re.search(rf"(?<![0-9]){_YEAR}(?![0-9])", words):
        return int(found[0])
    if found := re.search(r"pop[a-z]* ?([0-9]{2})$", words):
        year = 2000 + int(found[1])
        return year if year <= date.today().year + 25 else year - 100
    return 0


def is_margin(name: str, names: Sequence[str]) -> bool:
    """As in total_moe, or in povertyM beside povertyE."""
    return bool(_MARGIN.search(column_words(name))) or _has_twin(name, "m", "e", names)


def is_superseded(name: str, names: Sequence[str], year: int) -> bool:
    """Whether the table has the same count for the people's `year`, or else for a later one."""
    if not (own := year_in(name)):
        return False
    rest = column_key(name).replace(str(own), "")
    years = {year_in(n) for n in names if column_key(n).replace(str(year_in(n)), "") == rest}
    return own != (year if year and year in years else max(years))


def group_name(name: str, names: Sequence[str]) -> str:
    """Without the E that marks an estimate beside its margin."""
    key = column_key(name)
    return key[:-1].rstrip("_") if _has_twin(name, "e", "m", names) and key[:-1] else key


def _has_twin(name: str, ending: str, other: str, names: Sequence[str]) -> bool:
    key = column_key(name)
    return key.endswith(ending) and key[:-1] + other in map(column_key, names)
