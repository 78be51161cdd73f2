from walkcore.ui.overview import overview
from walkcore.ui.page import page

with page("Overview"):
    overview()
