"""Where in a region the same budget does the most."""
