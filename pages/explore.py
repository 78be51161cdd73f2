from walkcore.ui.pages.explore import explore
from walkcore.ui.widgets.page import page

with page("Explore"):
    explore()
