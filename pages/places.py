from walkcore.ui.page import page
from walkcore.ui.places import places

with page("Add a place"):
    places()
