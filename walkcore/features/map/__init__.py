"""A plan on the map: its views, its key and its cards, on the screen and as a picture."""
