from walkcore.ui.pages.lab import lab
from walkcore.ui.widgets.page import page

with page("Solver lab"):
    lab()
