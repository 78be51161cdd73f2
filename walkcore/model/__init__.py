"""Categories, the score, and the values that the other layers exchange. Arrays only."""
