from walkcore.ui.page import page
from walkcore.ui.study import case_study

with page("Case study"):
    case_study()
