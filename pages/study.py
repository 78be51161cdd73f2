from walkcore.ui.pages.study import case_study
from walkcore.ui.widgets.page import page

with page("Case study"):
    case_study()
