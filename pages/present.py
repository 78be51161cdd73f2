from walkcore.ui.page import page
from walkcore.ui.present import present

with page("Present"):
    present()
