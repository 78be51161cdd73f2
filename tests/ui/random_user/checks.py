"""What must hold whatever a visitor does: no work is lost, and all get the same figures."""

import re
from collections import Counter
from contextlib import closing
from urllib.parse import urlsplit

from playwright.sync_api import TimeoutError as TimedOut

from tests.ui.random_user.stage import Fault, Tab
from walkcore.model.saved import OPTION_PARAMETERS, from_link, query_of, scenarios_in
from walkcore.service.cache.scenarios import saved_scenarios

WIDE = {"width": 1100, "height": 700}
JOBS_S = 30  # a solve that was asked for may take minutes, and then the figures are not compared
_FIGURES = "[data-testid=stMain] :is(h1, .headline, .figures dd, .side, table td)"
_ALERT = "[data-testid=stMain] [data-testid=stAlert]"
# By page: the figures that a file must repeat, and the buttons that lead to it.
_FILES = {
    "explore": (".st-key-summary .figures > :first-child :is(b, .was)", "Share", "Handout"),
    "options": (".st-key-two-parts table td", None, "Staff report"),
}


def page_of(address):
    return urlsplit(address).path.strip("/") or "explore"


def scenarios_at(address):
    """A page's own parameters, such as the case study's `k`, are no part of them."""
    links = {"s", "b_s", *OPTION_PARAMETERS}
    return scenarios_in({name: text for name, text in query_of(address).items() if name in links})


class Work:
    """The saved scenarios and each area's options, as they were last seen."""

    def __init__(self, cache, checks):
        self._cache, self._checks = cache, checks
        self._saved, self._written = {}, None
        self._options, self._setting, self._listed = {}, None, None
        self._asked = Counter()  # for losses that have yet to be seen
        self._typed = None  # an option's name

    def expect(self, action):
        name, is_typed = action.control.get("name", ""), action.text is not None
        if re.match("Delete it|Replace", name) or action.control.get("in_dialog"):
            self._asked["unsave"] += 1
        if name == "Remove":
            self._asked["remove"] += 1
        if is_typed and re.fullmatch("Option [A-E]", name):
            self._asked["rename"] += 1
            self._typed = name, action.text
        elif re.match("Add .*(options|plan)|Start from", name):  # one that is there takes the name
            self._asked["rename"] += 5 if action.page == "saved" else 1
        if self._typed and (not action.control or name == "Remove"):  # which may discard it
            self._typed = self._typed[0], ""
        if action.kind in ("back", "forward"):
            self._asked["undo"] += 1
        if action.page == "options" or action.kind == "reload":
            self._asked["restore"] += 1

    def check(self, seen):
        """On a page that has settled."""
        self._check_saved()
        query, is_options = query_of(seen["address"]), page_of(seen["address"]) == "options"
        undone, restored = self._asked.pop("undo", 0), self._asked.pop("restore", 0)
        if undone and (restored or is_options):
            self._options.clear()
        if not is_options and (opened := scenarios_at(seen["address"])):
            self._setting = opened[0].scenario.area, opened[0].scenario.rules
        if is_options:
            options = [from_link(query[name]) for name in OPTION_PARAMETERS if query.get(name)]
            self._check_options(options, seen["focus"])
        elif self._asked["remove"] or self._typed:  # the page was left before it had settled
            self._options.clear()
            self._typed = None

    def _check_saved(self):
        asked = self._asked.pop("unsave", 0)
        if (written := self._cache.stat().st_mtime_ns) != self._written:
            now = {entry.name: entry for entry in saved_scenarios(self._cache)}
            lost = [name for name, entry in self._saved.items() if now.get(name) != entry]
            self._saved, self._written = now, written
            if len(lost) > asked:
                raise Fault(f"Saved scenarios were lost or changed: {lost}")
        self._checks["saved scenarios kept"] += bool(self._saved)

    def _check_options(self, options, focus):
        setting = (
            (options[0].scenario.area, options[0].scenario.rules) if options else self._setting
        )
        if self._typed and setting != self._listed:  # the name went unseen to another area's option
            self._options.pop(self._listed, None)
            self._typed = None
        self._listed = setting
        before, self._options[setting] = self._options.get(setting, []), options
        lost = renamed = 0
        for old in before:
            same = [new for new in options if new.scenario == old.scenario]
            same = [new for new in same if old.plan is None or set(new.plan or ()) == set(old.plan)]
            lost += not same
            renamed += bool(same and old.name) and all(new.name != old.name for new in same)
        was, now = ([each.name for each in listed] for listed in (before, options))
        if lost > self._asked.pop("remove", 0):
            raise Fault(f"Options were lost.\n{setting} had {was}, and has {now}")
        if renamed > self._asked["rename"]:
            raise Fault(f"Options lost their names.\n{setting} had {was}, and has {now}")
        self._checks["options kept"] += bool(before)
        if self._typed and focus != self._typed[0]:
            (_, name), self._typed = self._typed, None
            if name and name not in now:
                raise Fault(f"A name that was typed is lost.\n{name!r} is not among {now}")
            self._checks["typed names kept"] += bool(name)
        if not self._typed:
            del self._asked["rename"]


def check_link(tab, url, checks):
    """The page's address gives a new visitor the same figures."""
    if not tab.finish_jobs(JOBS_S):
        checks["links not compared, as a job ran on"] += 1
        return
    address, size = tab.page.url, tab.page.viewport_size
    if tab.ask("figures", _ALERT) and not tab.ask("figures", _shared_part(address)):
        checks["links not compared, as the page says why it has no plan"] += 1
        return
    with closing(Tab(tab.context.browser, url, address, size, has_maps=False)) as other:
        other.settle()
        if not (other.finish_jobs(JOBS_S) and tab.finish_jobs(JOBS_S)):
            checks["links not compared, as a job ran on"] += 1
            return
        other.look()
        ours, theirs = (each.ask("figures", _shared_part(address)) for each in (tab, other))
        if ours != theirs:
            differences = [(a, b) for a, b in zip(ours, theirs, strict=False) if a != b][:3]
            raise Fault(
                f"The link to {page_of(address)} gives other figures.\n{address}\n"
                f"{len(ours)} here and {len(theirs)} there; {differences}"
            )
        checks["links compared"] += bool(ours)
        checks["figures compared"] += len(ours)


def _shared_part(address):
    """A link does not open folds and cards or arrange a grid. Other pages' hold no figures."""
    if page_of(address) in ("explore", "compare", "options", "present", "overview"):
        own = "details, .st-key-edits, [data-testid=stTabs], [data-testid=stDataFrame]"
        return f"{_FIGURES}:not(:is({own}) *)"
    return "[data-testid=stMain] h1"


def check_file(tab, checks):
    """The page's document has the figures that are on screen."""
    if (page := page_of(tab.page.url)) not in _FILES or not tab.finish_jobs(JOBS_S):
        return
    query = query_of(tab.page.url)
    if page == "explore" and (query.get("view") == "help" or "whose" in query):
        checks["files not compared, as the view shows another plan"] += 1
        return
    selector, menu, label = _FILES[page]
    button = tab.page.get_by_role("button", name=label, exact=True)
    tab.page.keyboard.press("Escape")
    tab.settle()
    if not tab.ask("figures", selector):  # the page says why there is no plan
        return
    if menu and not button.is_visible():
        tab.page.get_by_role("button", name=menu).press("Enter")
        tab.settle()
    shown = _numbers(" ".join(tab.ask("figures", selector)))
    try:
        with tab.page.expect_download() as download:
            button.press("Enter")
    except TimedOut:
        raise Fault(f"{label} gave no file.") from None
    document = download.value.path().read_text("utf-8")
    text = re.sub(r"(?s)<(style|script|svg).*?</\1>|<[^>]*>", " ", document)
    if missing := shown - _numbers(text):
        raise Fault(f"{label} lacks figures that are on screen.\n{sorted(missing)}")
    checks["files compared"] += 1
    checks["figures compared"] += len(shown)


def _numbers(text):
    """As digits alone, since a handout may be in another language."""
    return {re.sub(r"\D", "", each) for each in re.findall(r"\d(?:[.,\xa0\u202f]?\d)*", text)}
