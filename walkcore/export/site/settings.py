"""What the organiser says about a site, checked before anything is solved or drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

from walkcore.errors import ScenarioError
from walkcore.export.web_addresses import feedback_address
from walkcore.model.saved import LONGEST_NAME
from walkcore.text.language import ENGLISH, Language


@dataclass(frozen=True)
class SiteSettings:
    title: str = ""
    feedback: str = ""  # a form's address or an e-mail address; none gives no links
    languages: Sequence[Language] = (ENGLISH,)  # a page each; the site opens in the first
    cost_unit: str = ""  # a scenario's prices have none

    def __post_init__(self) -> None:
        if len(self.title) > LONGEST_NAME:
            raise ScenarioError(f"The title must have at most {LONGEST_NAME} characters.")
        if len(self.cost_unit) > LONGEST_NAME:
            raise ScenarioError(f"The unit of cost must have at most {LONGEST_NAME} characters.")
        if not self.languages:
            raise ScenarioError("Choose at least one language.")
        if self.feedback.strip():
            object.__setattr__(self, "feedback", feedback_address(self.feedback))
        else:
            object.__setattr__(self, "feedback", "")
        by_tag = {language.tag.lower(): language for language in self.languages}
        object.__setattr__(self, "languages", tuple(by_tag.values()))

    def page_of(self, language: Language) -> str:
        return "index.html" if language is self.languages[0] else f"{language.tag.lower()}.html"
