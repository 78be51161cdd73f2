"""Where a short new path would help."""
