from walkcore.ui.lab import lab
from walkcore.ui.page import page

with page("Solver lab"):
    lab()
