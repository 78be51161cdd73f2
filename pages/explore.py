from walkcore.ui.explore import explore
from walkcore.ui.page import page

with page("Explore"):
    explore()
