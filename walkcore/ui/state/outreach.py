"""How residents are reached: in which languages, at which address, and where they respond."""

from dataclasses import dataclass

from walkcore.export.site.settings import SiteSettings
from walkcore.export.web_addresses import feedback_address, site_address
from walkcore.ui.state.page_state import PageState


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
