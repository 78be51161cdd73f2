from walkcore.ui.pages.options import options
from walkcore.ui.widgets.page import page

with page("Options"):
    options()
