"""The scenario on screen, and its address."""
