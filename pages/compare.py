from walkcore.ui.pages.compare import compare
from walkcore.ui.widgets.page import page

with page("Compare"):
    compare()
