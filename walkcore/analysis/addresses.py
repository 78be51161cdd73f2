"""Reading an address, however it is spelled. The published site's `finder.js` does the same."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from string import ascii_lowercase

SHORT_WORDS = {
    "street": "st", "saint": "st", "avenue": "ave", "av": "ave", "road": "rd", "drive": "dr",
    "boulevard": "blvd", "crescent": "cres", "court": "crt", "ct": "crt", "place": "pl",
    "lane": "ln", "square": "sq", "terrace": "ter", "gardens": "gdns", "trail": "trl",
    "circle": "crcl", "parkway": "pkwy", "highway": "hwy", "gate": "gt", "grove": "grv",
    "north": "n", "south": "s", "east": "e", "west": "w",
    "sankt": "st", "doktor": "dr", "bd": "blvd", "avenida": "ave", "avda": "ave",
}  # fmt: skip
JOINING_WORDS = ("and", "at", "of", "near", "corner", "homes", "by")
COMMON_WORDS = frozenset(SHORT_WORDS.values())
LONGEST_RANGE = 100  # "4-1200" is a unit and a house

_HOUSE = r"\d+(?: ?[a-z])?\b"
_MORE = r"(?: ?[-/,;&+] ?(?:\d+[a-z]?|[a-z])\b)*"
_NO_POSTCODE = r"(?:,(?! ?\d[\d -]{3,5} [a-z]{2}))?[ #]*(?:n[ro]\.? ?)?(?!\d{5})"
_UNIT = (
    r"\b(?:apt|apartment|unit|suite|ste|flat|floor|room|whg|wohnung|etage|appt?|apto|piso)"
    r"[.# ]*\d+[a-z]?\b|\b\d+\. ?(?:og|stock|etage)\b"
)
_ENDING = r"(?<=st)(?:rasse|raat|r)$|(?<=pl)atz$|(?<=k)atu$|(?<=g)atan$"  # of a compound too
# Where a typed number stands, the likeliest first. "@" is the street.
_TYPED = (
    rf"\b(?!\d{{5}})({_HOUSE}{_MORE}) ?@",
    rf"@\.?{_NO_POSTCODE}({_HOUSE}{_MORE})",
    rf"\b({_HOUSE}{_MORE}),? ?@",
)
# Numbers, street, numbers. In "4 E Elm St" the letter may be the number's or the street's.
_STORED = (
    rf"^(\d+[a-z]?{_MORE}),? ([^,]+)()",
    r"^(\d+ [a-z]),? ([^,]+)()",
    rf"^()([^,\d][^,]*?),? ({_HOUSE}{_MORE})(?: \d+)? ?(?:,|$)",
)
_STORED_READERS = [re.compile(pattern, re.IGNORECASE) for pattern in _STORED]
# For the site's script, so the patterns keep to what both languages read alike.
SPELLING = {
    "short": SHORT_WORDS, "joining": JOINING_WORDS, "longestRange": LONGEST_RANGE,
    "house": _HOUSE, "unit": _UNIT, "ending": _ENDING, "typed": _TYPED, "stored": _STORED,
}  # fmt: skip


def plain(text: str) -> str:
    """Without case, accents or a unit. An umlaut leaves an "E", for `spellings`."""
    text = text.casefold()
    if not text.isascii():
        text = re.sub("(?=[¹²³¼½¾])", "/", re.sub(r"[\u2010-\u2015]", "-", text))
        text = unicodedata.normalize("NFKD", text).replace("\N{COMBINING DIAERESIS}", "E")
        marks = {ord(sign): None for sign in set(text) if unicodedata.category(sign)[0] == "M"}
        text = text.translate(marks)
    text = re.sub(_UNIT, ",", re.sub("['’@]", "", text))
    return " ".join(text.split()).strip(" ,-")


def spellings(text: str) -> tuple[str, ...]:
    """An ü is typed as u or as ue. A name's own "ue" stays, as in Rue."""
    return (text.replace("E", ""), text.lower()) if "E" in text else (text,)


def words_in(text: str) -> list[re.Match[str]]:
    found = re.finditer(r"[^\W\d_]+|\d[^\W_]*", text)
    return [word for word in found if word[0] not in JOINING_WORDS]


def short_words(text: str) -> list[str]:
    """With the kinds of street spelled one way."""
    return [_short(word[0]) for word in words_in(text)]


def is_telling(word: str) -> bool:
    return word.isalpha() and word not in COMMON_WORDS


def can_lose_last(words: Sequence[str]) -> bool:
    """Elm St is known as Elm, and Elm St W as Elm St. But Leeds West is not Leeds."""
    if not any(map(is_telling, words)) or words[-1] not in COMMON_WORDS:
        return False
    return len(words[-1]) > 1 or words[-2] in COMMON_WORDS


def name_key(words: Sequence[str]) -> str:
    """The same whether a name is written as one word or as several."""
    return "".join(word if word.isalpha() else f" {word} " for word in words)


def readings(address: str) -> list[tuple[str, frozenset[str]]]:
    """The street and the houses that an address may mean."""
    found = filter(None, (pattern.match(address) for pattern in _STORED_READERS))
    return [(parts[2], _houses((parts[1] or parts[3]).replace(" ", ""))) for parts in found]


def typed_houses(before: str, after: str) -> list[str]:
    """What the number beside a street may mean, the likeliest first."""
    text = f"{before}@{after}"
    for pattern in _TYPED:
        if found := re.search(pattern, text):
            each = re.findall(_HOUSE, found[1])
            # The other number of "4-12 Elm St" or "Ringweg 12/4" is a unit.
            houses = [found[1], each[-1] if found[0].endswith("@") else each[0]]
            if re.match(r"[ -]\d{1,3}\b", text[found.end() :]) and " " in houses[1]:
                houses.append(houses[1].split()[0])  # "12 A 5" is a staircase and a flat
            return [house.replace(" ", "") for house in houses]
    return []


@lru_cache(maxsize=16384)
def _short(word: str) -> str:
    return SHORT_WORDS.get(word) or re.sub(_ENDING, "", word)


@lru_cache(maxsize=4096)
def _houses(numbers: str) -> frozenset[str]:
    """A range whose ends are both odd, or both even, keeps to that side of the street."""
    houses, number, letter = {numbers}, 0, ""
    for joint, digits, last in re.findall(r"([-/]?)(?=\w)(\d{0,9})([a-z]?)", numbers):
        end = int(digits or number)
        if joint == "/" and end < number:  # "21/1" is a part of 21
            continue
        if joint == "-" and end == number:
            houses.update(
                f"{end}{between}" for between in ascii_lowercase if letter < between < last
            )
        elif joint == "-" and end - number <= LONGEST_RANGE:
            houses.update(map(str, range(number, end, 2 - (end - number) % 2)[1:]))
        houses.add(f"{end}{last}")
        number, letter = end, last
    return frozenset(houses)
