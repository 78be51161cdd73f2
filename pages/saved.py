from walkcore.ui.page import page
from walkcore.ui.saved import saved

with page("Saved"):
    saved()
