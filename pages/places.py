from walkcore.ui.pages.places import places
from walkcore.ui.widgets.page import page

with page("Add a place"):
    places()
