"""Many scenarios at once: solving them on all cores, and reading back what is stored."""
