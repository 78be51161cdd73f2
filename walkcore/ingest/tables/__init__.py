"""From a table, whatever it was read from, to one of the Layers."""
