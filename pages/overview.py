from walkcore.ui.pages.overview import overview
from walkcore.ui.widgets.page import page

with page("Overview"):
    overview()
