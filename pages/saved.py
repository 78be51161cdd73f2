from walkcore.ui.pages.saved import saved
from walkcore.ui.widgets.page import page

with page("Saved"):
    saved()
