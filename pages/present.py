from walkcore.ui.pages.present import present
from walkcore.ui.widgets.page import page

with page("Present"):
    present()
