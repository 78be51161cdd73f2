from walkcore.ui.compare import compare
from walkcore.ui.page import page

with page("Compare"):
    compare()
