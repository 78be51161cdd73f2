"""Work in the background: queue, progress, cancel and turns between visitors."""
